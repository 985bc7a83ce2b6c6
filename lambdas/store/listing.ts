import { digest, timeCode } from '../domain/ids.ts';
import { referenceKey } from '../domain/transaction.ts';
import { shardOf } from './shards.ts';
import type { Attributes } from './table.ts';

/** Records are stored under the provider's id. These indexes list them by time, and by reference. */

type Kind = 'txn' | 'msg' | 'expected';

export const timeLog = (kind: Kind, appId: number): string => `${kind}#${appId}`;
export const referenceLog = (appId: number, reference: string): string => `${appId}#${digest(referenceKey(reference))}`;

export const positionOf = (createdAt: number, id: number | string): string =>
  timeCode(createdAt) + digest(id).slice(0, 16);

export const positionOfRecord = (record: { id: number; created_at: string }): string =>
  positionOf(Date.parse(record.created_at), record.id);

export function listingAttributes(
  kind: Kind,
  appId: number,
  position: string,
  reference: string | null = null,
): Attributes {
  return {
    timeSk: position,
    timePk: shardOf(timeLog(kind, appId), position),
    refPk: reference ? shardOf(referenceLog(appId, reference), position) : undefined,
  };
}
