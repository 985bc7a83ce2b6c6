import { type Contribution, contributionOf, type RecordAddress } from '../domain/rollup.ts';
import { takeAsync } from '../platform/async.ts';
import { decodeItem } from './collection.ts';
import { timePartition } from './listing.ts';
import { mergeByPosition } from './pages.ts';
import { ENTRY_SORT_KEY, listedIn, type PaymentEntry } from './payments.ts';
import { shardsOf } from './shards.ts';
import { type ReadOptions, stateTable } from './table.ts';

/** The records of the transaction log whose positions are above `after`, and at most `upTo`. Oldest first. */
export async function listAddresses(
  appId: number,
  { after, upTo, limit }: { after: string; upTo?: string; limit: number },
): Promise<RecordAddress[]> {
  const partitions = shardsOf(timePartition('txn', appId));
  const range = { from: `${after}!`, to: upTo, pageSize: Math.ceil((2 * limit) / partitions.length) };
  const shards = partitions.map((partition) => stateTable.query({ index: 'byTime', partition, ...range }));
  const hits = await takeAsync(mergeByPosition(shards, 'oldest first'), limit);
  return hits.map(({ pk, timeSk }) => ({ key: pk, position: timeSk as string }));
}

/** What each record contributes now. Null for one that is no longer at its address, as after a merge. */
export async function readContributions(
  addresses: readonly RecordAddress[],
  options?: ReadOptions,
): Promise<(Contribution | null)[]> {
  const keys = addresses.map(({ key }) => ({ pk: key, sk: ENTRY_SORT_KEY }));
  return (await stateTable.getAll(keys, options)).map((item, index) => {
    const entry = item?.timeSk === addresses[index]?.position ? decodeItem<PaymentEntry>(item) : undefined;
    const listed = listedIn(entry?.value);
    return listed ? contributionOf(listed) : null;
  });
}
