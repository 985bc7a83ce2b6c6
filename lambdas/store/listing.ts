import { digest, timeCode } from '../domain/ids.ts';
import { referenceKey } from '../domain/transaction.ts';
import { shardOf } from './shards.ts';
import type { Attributes } from './table.ts';

/** Records are stored under the provider's id. These indexes list them by time, and by reference. */

type Kind = 'txn' | 'msg' | 'expected';

export const timeLog = (kind: Kind, appId: number): string => `${kind}#${appId}`;
/** Linked payments are listed apart, so that a new order does not read them. Format 1 listed all as unlinked. */
export const referenceLog = (appId: number, reference: string, isLinked = false): string =>
  `${appId}#${digest(referenceKey(reference))}${isLinked ? '#linked' : ''}`;

export const positionOf = (createdAt: number, id: number | string): string =>
  timeCode(createdAt) + digest(id).slice(0, 16);

export const positionOfRecord = (record: { id: number; created_at: string }): string =>
  positionOf(Date.parse(record.created_at), record.id);

export const listingAttributes = (kind: Kind, appId: number, position: string): Attributes => ({
  timeSk: position,
  timePk: shardOf(timeLog(kind, appId), position),
});

export function referenceAttributes(
  appId: number,
  position: string,
  reference: string | null,
  isLinked: boolean,
): Attributes {
  return reference ? { timeSk: position, refPk: shardOf(referenceLog(appId, reference, isLinked), position) } : {};
}
