import { awaitAll, chunks } from '../platform/async.ts';
import { copyConfigPartition, listConfigPartitions, readBackfill, saveBackfill } from '../store/config-backfill.ts';
import { copyCounters } from '../store/counters.ts';
import type { HasTime } from './requeue.ts';

const PARTITIONS_AT_ONCE = 10;

/** Copies every configuration item and id counter to the log table. Once that is done, it costs one read. */
export async function backfillConfigCopies(hasTime: HasTime): Promise<void> {
  const { nextPartition } = await readBackfill();
  if (nextPartition === null) return;
  await copyCounters();
  const remaining = (await listConfigPartitions()).filter((partition) => partition >= nextPartition);
  for (const partitions of chunks(remaining, PARTITIONS_AT_ONCE)) {
    if (!hasTime()) return saveBackfill({ nextPartition: partitions[0] as string });
    await awaitAll(partitions.map(copyConfigPartition));
  }
  await saveBackfill({ nextPartition: null });
}
