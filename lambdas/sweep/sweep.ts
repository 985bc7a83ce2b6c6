import type { Callback } from '../domain/callback.ts';
import { parseLogId } from '../domain/ids.ts';
import { HOUR, MINUTE, SECOND } from '../domain/time.ts';
import { awaitAll, chunks } from '../platform/async.ts';
import { environment } from '../platform/environment.ts';
import { recordMetric } from '../platform/metrics.ts';
import { type Job, parseJob, requeueTarget } from '../queues/jobs.ts';
import { deleteMessages, type QueueMessage, receiveMessages } from '../queues/receive.ts';
import { enqueueAll } from '../queues/send.ts';
import { restoreCallback } from '../store/callbacks.ts';
import { readEmbedded } from '../store/collection.ts';
import {
  advanceWatermark,
  nextActiveHour,
  type Overdue,
  overdueStreams,
  readWatermark,
  unfinishedStreams,
} from '../store/overdue.ts';

/** Fresh work is left to the queues for this long, and every write of an entry that old has landed. */
const SETTLED_AFTER = 2 * MINUTE;
/** With the minute between sweeps, this tries work again within five minutes. */
const LOOK_AGAIN_AFTER = 3 * MINUTE;
/** Short enough to be re-read in one sweep at any load, so that a sweeper that has fallen behind catches up. */
const SPAN = 5 * MINUTE;
const APPS_AT_ONCE = 4;
const RESERVE = 10 * SECOND;

type HasTime = () => boolean;

/** Queues again whatever the tables show to be overdue. What one sweep has no time for, the next one finds. */
export async function sweep(remainingTime: () => number): Promise<void> {
  const hasTime = (): boolean => remainingTime() > RESERVE;
  const wakeOverdue = (): Promise<unknown> =>
    awaitAll(overdueStreams(Date.now()).map((stream) => requeueStream(stream, hasTime)));
  await awaitAll([rescueCallbacks(hasTime), wakeOverdue(), rereadLogs(hasTime)]);
}

/** False if time ran out before the stream did. */
async function requeueStream(stream: AsyncGenerator<Overdue>, hasTime: HasTime): Promise<boolean> {
  let found: Overdue[] = [];
  for await (const overdue of stream) {
    if (found.push(overdue) < 10) continue;
    await requeue(found);
    found = [];
    if (!hasTime()) return false;
  }
  await requeue(found);
  return true;
}

async function requeue(found: Overdue[]): Promise<void> {
  if (found.length === 0) return;
  const byQueue = Map.groupBy(found, ({ job }) => requeueTarget(job));
  await awaitAll([...byQueue].map(([queue, some]) => enqueueAll(queue, some)));
  await awaitAll(found.map((overdue) => overdue.defer(Date.now() + LOOK_AGAIN_AFTER)));
  recordMetric('Swept', found.length);
}

/** Moves the watermark over the logs, putting each unfinished entry that it passes in the `due` index. */
async function rereadLogs(hasTime: HasTime): Promise<void> {
  const end = Date.now() - SETTLED_AFTER;
  let watermark = await readWatermark();
  while (watermark < end && hasTime()) {
    const active = await nextActiveHour(watermark);
    const from = Math.max(watermark, active?.hour ?? end);
    const before = active ? Math.min(from + SPAN, active.hour + HOUR, end) : end;
    for (const appIds of chunks(active && from < before ? active.appIds : [], APPS_AT_ONCE)) {
      const streams = appIds.flatMap((appId) => unfinishedStreams(appId, from, before));
      if ((await awaitAll(streams.map((stream) => requeueStream(stream, hasTime)))).includes(false)) return;
    }
    await advanceWatermark(before);
    watermark = before;
  }
}

/** A long outage of the table sends callbacks that only the queue has to its dead letters. */
async function rescueCallbacks(hasTime: HasTime): Promise<void> {
  const url = environment('MATCH_DEAD_LETTERS_URL');
  const seen = new Set<string>();
  while (hasTime()) {
    const messages = (await receiveMessages(url, 1)).filter(({ id }) => !seen.has(id));
    if (messages.length === 0) return;
    for (const { id } of messages) seen.add(id);
    const rescued = messages.flatMap((message) => callbackIn(message) ?? []);
    await awaitAll(rescued.map(({ callback }) => restoreCallback(callback, Date.now())));
    await enqueueAll(
      'match',
      rescued.map(({ callback }) => ({ job: { kind: 'callback', id: callback.id } })),
    );
    await deleteMessages(
      url,
      rescued.map(({ message }) => message),
    );
  }
}

/** Any other message is left for the operator to see. */
function callbackIn(message: QueueMessage): { message: QueueMessage; callback: Callback } | undefined {
  try {
    const job = parseJob<Job>(message.body);
    const callback = job.kind === 'callback' && job.embedded ? readEmbedded<Callback>(job.embedded).value : undefined;
    return callback && parseLogId('cb', callback.id) && { message, callback };
  } catch {
    return undefined;
  }
}
