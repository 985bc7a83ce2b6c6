import type { Account, ApiKey } from '../domain/account.ts';
import { awaitAll, chunks } from '../platform/async.ts';
import { unseal } from '../platform/crypto.ts';
import { listAppIds } from './apps.ts';
import { encodeItem } from './collection.ts';
import { ConfigCollection } from './config-collection.ts';
import { createSubscriberList } from './notice-subscribers.ts';
import { KEY_MAX, type Key } from './table.ts';

const ACCOUNTS_AT_ONCE = 25;

export const ACCOUNTS = 'accounts';
export const accountPartition = (id: number): string => `account#${id}`;
const accountKey = (id: number): Key => ({ pk: ACCOUNTS, sk: String(id) });
const keyKey = (accountId: number, id: number): Key => ({ pk: accountPartition(accountId), sk: `key#${id}` });

const accounts = new ConfigCollection<Account>({ key: ({ id }) => accountKey(id) });
const keys = new ConfigCollection<ApiKey>({ key: ({ accountId, id }) => keyKey(accountId, id) });

export async function createAccount(account: Account): Promise<boolean> {
  await createSubscriberList(account.id);
  return accounts.create(encodeItem(account));
}

export const listAccounts = (): Promise<Account[]> => Array.fromAsync(accounts.query({ partition: ACCOUNTS }));

/** The apps of all accounts, in ascending order. */
export async function listEveryAppId(): Promise<number[]> {
  const appIds: number[][] = [];
  for (const some of chunks(await listAccounts(), ACCOUNTS_AT_ONCE)) {
    appIds.push(...(await awaitAll(some.map(({ id }) => listAppIds(id)))));
  }
  return appIds.flat().sort((a, b) => a - b);
}

export const getAccount = (id: number): Promise<Account | undefined> => accounts.get(accountKey(id));

/** Never cached, so that an old key stops working as soon as a new one is made. */
export async function getSigningKey(accountId: number): Promise<string> {
  const account = await getAccount(accountId);
  if (!account) throw new Error(`Account ${accountId} is missing`);
  return unseal(account.signingKey, `account/${accountId}`);
}

export async function changeAccount(id: number, apply: (account: Account) => Account): Promise<void> {
  await accounts.change(accountKey(id), (account) => account && apply(account));
}

export const createKey = (key: ApiKey): Promise<boolean> => keys.create(encodeItem(key));
export const getKey = (accountId: number, id: number): Promise<ApiKey | undefined> => keys.get(keyKey(accountId, id));
export const deleteKey = (key: ApiKey): Promise<void> => keys.delete(keyKey(key.accountId, key.id));
export const listKeys = (accountId: number): Promise<ApiKey[]> =>
  Array.fromAsync(keys.query({ partition: accountPartition(accountId), from: 'key#', to: `key#${KEY_MAX}` }));
