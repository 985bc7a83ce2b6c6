import { SECOND } from '../domain/time.ts';
import { awaitAll } from '../platform/async.ts';
import { recordMetric } from '../platform/metrics.ts';
import { dueIndexStreams } from '../store/overdue.ts';
import { backfillConfigCopies } from './backfill-config.ts';
import { rescueDeadLetteredCallbacks } from './dead-letters.ts';
import { type HasTime, requeueStream } from './requeue.ts';
import { rereadLogs } from './reread-logs.ts';
import { rollUpApps } from './roll-up-apps.ts';

/** Enough to finish the requests under way and save the watermark. */
const TIME_TO_FINISH = 10 * SECOND;

/** Queues again whatever the tables show to be overdue. The next sweep continues where this one ran out of time. */
export async function sweep(remainingTime: () => number): Promise<void> {
  const hasTime = (): boolean => remainingTime() > TIME_TO_FINISH;
  const lags = await awaitAll([
    rereadLogs(hasTime),
    requeueDueItems(hasTime),
    rescueDeadLetteredCallbacks(hasTime).then(() => 0),
  ]);
  recordMetric('SweeperLag', Math.max(...lags));
  // Last, because overdue payments matter more than these.
  await backfillConfigCopies(hasTime);
  await rollUpApps(hasTime);
}

/** Returns how long the oldest item that there was no time for has been overdue. */
async function requeueDueItems(hasTime: HasTime): Promise<number> {
  const now = Date.now();
  const leftOver = await awaitAll(dueIndexStreams(now).map((stream) => requeueStream(stream, hasTime)));
  return Math.max(...leftOver.map((item) => now - (item?.overdueSince ?? now)));
}
