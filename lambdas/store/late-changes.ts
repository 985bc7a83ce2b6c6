import { isDeepStrictEqual } from 'node:util';
import { digest, timeCode } from '../domain/ids.ts';
import { contributionOf, type ListedRecord, type RecordAddress } from '../domain/rollup.ts';
import { awaitAll, takeAsync } from '../platform/async.ts';
import { Collection, encodeItem } from './collection.ts';
import { positionOfRecord } from './listing.ts';
import { type Key, stateTable } from './table.ts';
import { isAheadOfSweep } from './unfinished.ts';

/** A note that a record's money is about to change, when the rollup may have counted it already. */
export interface LateChange extends RecordAddress {
  appId: number;
  notedAt: number;
}

const partitionOf = (appId: number): string => `late#${appId}`;

/** Every change has a key of its own, so deleting one note never loses a newer one about the same record. */
const keyOf = ({ appId, notedAt, position, key }: LateChange): Key => ({
  pk: partitionOf(appId),
  sk: timeCode(notedAt) + digest(position, key),
});

const lateChanges = new Collection<LateChange>({ table: stateTable, key: keyOf });

/**
 * Must finish before the record is written: a note without a change is harmless, but a change without a note would
 * leave the totals wrong. A fresh record needs none, because its write lands before the rollup reaches it.
 */
export async function storeLateChange({ pk }: Key, before?: ListedRecord, after?: ListedRecord): Promise<void> {
  const versions = [before, after].map((listed) => listed && { ...listed, position: positionOfRecord(listed.record) });
  const late = versions.flatMap((version) => (version && !isAheadOfSweep(version.position) ? version : []));
  if (late.length === 0) return;
  const [counted, toCount] = versions.map((version) => version && [version.position, contributionOf(version)]);
  if (isDeepStrictEqual(counted, toCount)) return;
  const appIds = new Map(late.map(({ position, record }) => [position, record.app_id]));
  await awaitAll(
    [...appIds].map(([position, appId]) =>
      lateChanges.create(encodeItem({ appId, notedAt: Date.now(), position, key: pk })),
    ),
  );
}

/** Oldest first. */
export function listLateChanges(appId: number, limit: number, before?: number): Promise<LateChange[]> {
  const to = before === undefined ? undefined : timeCode(before);
  return takeAsync(lateChanges.query({ partition: partitionOf(appId), to, pageSize: limit }), limit);
}

export async function deleteLateChanges(changes: readonly LateChange[]): Promise<void> {
  await awaitAll(changes.map((change) => lateChanges.delete(keyOf(change))));
}
