import type { Callback, CallbackStatus } from '../domain/callback.ts';
import { digest, parseLogId } from '../domain/ids.ts';
import { awaitAll } from '../platform/async.ts';
import { Collection, type Encoded, encodeItem, type Stored, ttlAt } from './collection.ts';
import { type Page, type PageRequest, readPage } from './pages.ts';
import { shardOf } from './shards.ts';
import { markForSweep } from './sweep-markers.ts';
import { type Attributes, type Key, logTable } from './table.ts';
import { dueAttributes, firstRunAttributes } from './unfinished.ts';

export const callbackLog = (appId: number): string => `cb#${appId}`;
const statusLog = (appId: number, status: CallbackStatus): string => `cb#${appId}#${status}`;
const subjectPartition = (appId: number, subject: string): string => `cb#${appId}#${digest(subject)}`;

/** A callback that succeeds never has these statuses, so indexing them adds nothing to its cost. */
const isIndexed = (status: CallbackStatus): boolean => status !== 'received' && status !== 'processed';

function keyOf(id: string): Key {
  const parsed = parseLogId('cb', id);
  if (!parsed) throw new Error('Not the id of a callback');
  return { pk: shardOf(callbackLog(parsed.appId), parsed.position), sk: parsed.position };
}

export function callbackAttributes(callback: Callback): Attributes {
  const { id, appId, status, subject } = callback;
  const { sk } = keyOf(id);
  const job = { kind: 'callback', id } as const;
  return {
    ...ttlAt(callback.expiresAt),
    ...(status === 'received' &&
      (callback.dueAt ? dueAttributes(job, callback.dueAt) : firstRunAttributes(job, sk, callback.receivedAt))),
    statusPk: isIndexed(status) ? shardOf(statusLog(appId, status), sk) : undefined,
    subjectPk: subject ? subjectPartition(appId, subject) : undefined,
  };
}

const callbacks = new Collection<Callback>({
  table: logTable,
  key: ({ id }) => keyOf(id),
  attributes: callbackAttributes,
});

export const readCallback = (id: string): Promise<Stored<Callback> | undefined> => callbacks.read(keyOf(id));
export const getCallbacks = (ids: readonly string[]): Promise<Callback[]> => callbacks.getAll(ids.map(keyOf));

/** Does nothing if the callback is there already. */
export async function storeCallback(callback: Encoded<Callback>): Promise<void> {
  const { id, appId, status } = callback.value;
  await awaitAll<unknown>([
    callbacks.create(callback),
    ...(status === 'received' ? [markForSweep(appId, keyOf(id))] : []),
  ]);
}

/** For a callback that has no copy in the queue to fall back on: the sweeper learns of it before it exists. */
export async function markAndStoreCallback(callback: Callback): Promise<void> {
  await markForSweep(callback.appId, keyOf(callback.id));
  await callbacks.create(encodeItem(callback));
}

/** Also stores a callback that only the queue had. False if another worker got there first. */
export const advanceCallback = (from: Stored<Callback>, next: Callback): Promise<boolean> =>
  callbacks.replace(from.revision, encodeItem(next), { orMissing: true });

export const changeCallback = (id: string, apply: (callback: Callback) => Callback): Promise<Callback | undefined> =>
  callbacks.change(keyOf(id), (callback) => callback && apply(callback));

/** Makes sure that a callback from the queue is in the table and, if it is unfinished, due. */
export async function restoreCallback(callback: Callback, now: number): Promise<void> {
  await callbacks.change(keyOf(callback.id), (current = callback) =>
    current.status === 'received' ? { ...current, dueAt: now } : current,
  );
}

export function listCallbacks(
  appId: number,
  status: CallbackStatus | undefined,
  page: PageRequest,
): Promise<Page<Callback>> {
  const select = (callback: Callback): Callback | undefined =>
    !status || callback.status === status ? callback : undefined;
  const log =
    status && isIndexed(status)
      ? ({ index: 'byStatus', name: statusLog(appId, status) } as const)
      : { name: callbackLog(appId) };
  return readPage({ table: logTable, ...log, select, bytesOf: ({ bytes }) => bytes.length }, page);
}

/** The callbacks about a payment or message that its journal does not list: repeats and validations. */
export function callbacksBySubject(appId: number, subject: string, page: PageRequest): Promise<Page<Callback>> {
  const log = { table: logTable, index: 'bySubject', name: subjectPartition(appId, subject), unsharded: true } as const;
  return readPage({ ...log, select: (callback: Callback) => callback, bytesOf: ({ bytes }) => bytes.length }, page);
}
