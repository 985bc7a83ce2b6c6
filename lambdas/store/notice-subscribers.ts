import { type Webhook, wantsHealthNotices } from '../domain/webhook.ts';
import { awaitAll, chunks } from '../platform/async.ts';
import { listApps, webhooks } from './apps.ts';
import { Collection } from './collection.ts';
import { type Key, stateTable } from './table.ts';

/**
 * The apps of an account that have, or once had, a webhook which asks for `webhook.*` events. With it, a health
 * notice does not have to read every app.
 */
interface Subscribers {
  accountId: number;
  appIds: number[];
  /** False for an account from format 1, until its existing webhooks have been searched once. */
  complete: boolean;
}

const APPS_AT_ONCE = 25;

const keyOf = (accountId: number): Key => ({ pk: `account#${accountId}`, sk: 'subscribers' });
const lists = new Collection<Subscribers>({ table: stateTable, key: ({ accountId }) => keyOf(accountId) });

function addToList(accountId: number, appIds: number[], complete: boolean): Promise<Subscribers> {
  return lists.change(keyOf(accountId), (current) => {
    const next = {
      accountId,
      appIds: [...new Set([...(current?.appIds ?? []), ...appIds])],
      complete: complete || (current?.complete ?? false),
    };
    return current?.appIds.length === next.appIds.length && current.complete === next.complete ? current : next;
  });
}

/** A new account has no webhooks, so its empty list is complete. */
export async function createSubscriberList(accountId: number): Promise<void> {
  await addToList(accountId, [], true);
}

/** Call this before the webhook is saved. An app listed needlessly costs a read, but one left out misses notices. */
export async function addIfSubscriber(webhook: Webhook): Promise<void> {
  if (wantsHealthNotices(webhook)) await addToList(webhook.accountId, [webhook.appId], false);
}

export async function subscribedAppIds(accountId: number): Promise<number[]> {
  const list = await lists.get(keyOf(accountId));
  if (list?.complete) return list.appIds;
  const found: number[] = [];
  for (const apps of chunks(await listApps(accountId), APPS_AT_ONCE)) {
    const existing = (await awaitAll(apps.map(({ id }) => webhooks.list(id)))).flat();
    found.push(...existing.filter(wantsHealthNotices).map(({ appId }) => appId));
  }
  return (await addToList(accountId, found, true)).appIds;
}
