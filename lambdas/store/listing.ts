import { digest, timeCode } from '../domain/ids.ts';
import { referenceKey } from '../domain/transaction.ts';
import { shardOf } from './shards.ts';
import type { Attributes } from './table.ts';

// Records are stored under the provider's id. These are the keys of the indexes that list them by time and by reference.

type Kind = 'txn' | 'msg' | 'expected';

export const timePartition = (kind: Kind, appId: number): string => `${kind}#${appId}`;
/** Linked payments are listed apart, so that a new order does not read them. Format 1 listed all as unlinked. */
export const referencePartition = (appId: number, reference: string, isLinked = false): string =>
  `${appId}#${digest(referenceKey(reference))}${isLinked ? '#linked' : ''}`;

/** A record's sort key in both indexes, which is also the API's cursor: its time, then a hash of its id. */
export const listPosition = (createdAt: number, id: number | string): string =>
  timeCode(createdAt) + digest(id).slice(0, 16);

export const positionOfRecord = (record: { id: number; created_at: string }): string =>
  listPosition(Date.parse(record.created_at), record.id);

export const listingAttributes = (kind: Kind, appId: number, position: string): Attributes => ({
  timeSk: position,
  timePk: shardOf(timePartition(kind, appId), position),
});

export function referenceAttributes(
  appId: number,
  position: string,
  reference: string | null,
  isLinked: boolean,
): Attributes {
  return reference
    ? { timeSk: position, refPk: shardOf(referencePartition(appId, reference, isLinked), position) }
    : {};
}
