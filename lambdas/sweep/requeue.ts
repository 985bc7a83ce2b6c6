import { MINUTE } from '../domain/time.ts';
import { awaitAll } from '../platform/async.ts';
import { recordMetric } from '../platform/metrics.ts';
import { requeueTarget } from '../queues/jobs.ts';
import { enqueueAll } from '../queues/send.ts';
import type { OverdueItem, OverdueStream } from '../store/overdue.ts';

/** Added to the minute between sweeps, this still tries lost work again within five minutes. */
const RECHECK_AFTER = 3 * MINUTE;
const BATCH_SIZE = 10;

/** Whether the sweep has time left to start more work. */
export type HasTime = () => boolean;

/** Queues the jobs of a stream again. If time runs out, returns the first item that it had to leave. */
export async function requeueStream(stream: OverdueStream, hasTime: HasTime): Promise<OverdueItem | undefined> {
  let batch: OverdueItem[] = [];
  for await (const item of stream) {
    if (batch.length === BATCH_SIZE) {
      await requeue(batch);
      batch = [];
      if (!hasTime()) return item;
    }
    batch.push(item);
  }
  await requeue(batch);
  return undefined;
}

/** The new messages can be lost too, so each item stays in the `due` index until a worker finishes it. */
async function requeue(items: OverdueItem[]): Promise<void> {
  if (items.length === 0) return;
  const byQueue = Map.groupBy(items, ({ job }) => requeueTarget(job));
  await awaitAll([...byQueue].map(([queue, envelopes]) => enqueueAll(queue, envelopes)));
  await awaitAll(items.map((item) => item.recheckAt(Date.now() + RECHECK_AFTER)));
  recordMetric('Swept', items.length);
}
