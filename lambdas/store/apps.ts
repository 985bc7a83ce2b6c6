import type { App } from '../domain/app.ts';
import type { AutoResponse, Webhook } from '../domain/webhook.ts';
import { awaitAll } from '../platform/async.ts';
import { decodeItem, encodeItem } from './collection.ts';
import { ConfigCollection, type ConfigLayout } from './config-collection.ts';
import { KEY_MAX, type Key, stateTable } from './table.ts';
import { dueAttributes } from './unfinished.ts';

/** An app shares its partition with its webhooks and auto-responses, so that one query reads them all. */
export const appPartition = (appId: number): string => `app#${appId}`;
const appKey = (id: number): Key => ({ pk: appPartition(id), sk: 'app' });
const listingKey = ({ accountId, id }: Listing): Key => ({ pk: `account#${accountId}`, sk: `app#${id}` });

type Listing = Pick<App, 'id' | 'accountId'>;

const apps = new ConfigCollection<App>({ key: ({ id }) => appKey(id) });
const listings = new ConfigCollection<Listing>({ key: listingKey });

export const getApp = (id: number): Promise<App | undefined> => apps.get(appKey(id));

/** Pointers are written first and removed last: one that leads nowhere is harmless. */
export async function createApp(app: App): Promise<void> {
  await listings.create(encodeItem({ id: app.id, accountId: app.accountId }));
  await apps.create(encodeItem(app));
}

export const changeApp = (id: number, apply: (app: App) => App | Promise<App>): Promise<App | undefined> =>
  apps.change(appKey(id), (app) => app && apply(app));

export function listAppIds(accountId: number): Promise<number[]> {
  const listed = listings.query({ partition: `account#${accountId}`, from: 'app#', to: `app#${KEY_MAX}` });
  return Array.fromAsync(listed, ({ id }) => id);
}

export const listApps = async (accountId: number): Promise<App[]> =>
  apps.getAll((await listAppIds(accountId)).map(appKey));

/** The app's records and logs stay in the tables. */
export async function deleteApp(app: App): Promise<void> {
  const config = await readAppConfig(app.id);
  await awaitAll([
    ...(config?.webhooks ?? []).map((webhook) => webhooks.delete(webhook)),
    ...(config?.autoResponses ?? []).map((response) => autoResponses.delete(response)),
  ]);
  await apps.delete(appKey(app.id));
  await listings.delete(listingKey(app));
}

type Address = { appId: number; id: number };

/** An app's webhooks or auto-responses, which the API also finds by their own id. */
class AppParts<Part extends Address> {
  readonly #kind: string;
  readonly #parts: ConfigCollection<Part>;
  readonly #pointers: ConfigCollection<Address>;

  constructor(kind: string, layout?: Omit<ConfigLayout<Part>, 'key'>) {
    this.#kind = kind;
    this.#parts = new ConfigCollection({ ...layout, key: (part) => this.#key(part) });
    this.#pointers = new ConfigCollection({ key: ({ id }) => this.#pointerKey(id) });
  }

  get(address: Address): Promise<Part | undefined> {
    return this.#parts.get(this.#key(address));
  }

  async find(id: number): Promise<Part | undefined> {
    const address = await this.#pointers.get(this.#pointerKey(id));
    return address && this.get(address);
  }

  list(appId: number): Promise<Part[]> {
    const range = { from: `${this.#kind}#`, to: `${this.#kind}#${KEY_MAX}` };
    return Array.fromAsync(this.#parts.query({ partition: appPartition(appId), ...range }));
  }

  /** Returns false if the app is at its limit. The count is checked again after the write, since requests can race. */
  async create(part: Part, most: number): Promise<boolean> {
    const others = async (): Promise<number> => (await this.list(part.appId)).filter(({ id }) => id !== part.id).length;
    if ((await others()) >= most) return false;
    await this.#pointers.create(encodeItem({ appId: part.appId, id: part.id }));
    await this.#parts.create(encodeItem(part));
    if ((await others()) < most) return true;
    await this.delete(part);
    return false;
  }

  change(address: Address, apply: (part: Part) => Part | Promise<Part>): Promise<Part | undefined> {
    return this.#parts.change(this.#key(address), (part) => part && apply(part));
  }

  async delete(address: Address): Promise<void> {
    await this.#parts.delete(this.#key(address));
    await this.#pointers.delete(this.#pointerKey(address.id));
  }

  #key({ appId, id }: Address): Key {
    return { pk: appPartition(appId), sk: `${this.#kind}#${id}` };
  }

  #pointerKey(id: number): Key {
    return { pk: `${this.#kind}#${id}`, sk: 'pointer' };
  }
}

export const webhooks = new AppParts<Webhook>('webhook', {
  attributes: ({ appId, id, owed: [first], listeningUntil = null }) =>
    dueAttributes({ kind: 'notices', appId, id }, first ? Date.parse(first.timestamp) : listeningUntil),
  // These change with every failed attempt, and with every minute of listening.
  worthCopying: (webhook) => ({ ...webhook, health: null, owed: null, listeningUntil: null }),
});
export const autoResponses = new AppParts<AutoResponse>('response');

export interface AppConfig {
  app: App;
  webhooks: Webhook[];
  autoResponses: AutoResponse[];
  /** Set by a restore: an event from before this time may have been sent already. See sent-events.ts. */
  replayUntil?: number;
}

export const replayKey = (appId: number): Key => ({ pk: appPartition(appId), sk: 'replay' });

export async function readAppConfig(appId: number): Promise<AppConfig | undefined> {
  const items = await Array.fromAsync(stateTable.query({ partition: appPartition(appId) }));
  const under = <Value>(prefix: string): Value[] =>
    items.filter(({ sk }) => sk.startsWith(prefix)).flatMap((item) => decodeItem<Value>(item)?.value ?? []);
  // The second read tells an app that never existed, or was deleted, from one that the table has lost.
  const app = under<App>('app')[0] ?? (await getApp(appId));
  const replayUntil = under<{ until: number }>('replay')[0]?.until;
  return app && { app, webhooks: under('webhook#'), autoResponses: under('response#'), replayUntil };
}
