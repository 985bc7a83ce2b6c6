import { HOUR, MINUTE } from '../domain/time.ts';
import { awaitAll } from '../platform/async.ts';
import { type MarkedRange, markedRanges, nextMarkedTime, type Span } from '../store/overdue.ts';
import { startOfHour } from '../store/sweep-markers.ts';
import { lagOf, moveWatermark, readWatermark, SWEEP_DELAY, type Watermark } from '../store/watermark.ts';
import { type HasTime, requeueStream } from './requeue.ts';

/**
 * A long span takes no more queries than a short one, which is how a sweeper that is behind catches up. The limit
 * keeps the busiest partition's share of a span small enough for one sweep.
 */
const LONGEST_SPAN = 15 * MINUTE;
const QUERIES_AT_ONCE = 64;
/** Progress within a span is saved this often, so a sweep that is killed loses little. */
const BATCHES_PER_CHECKPOINT = 10;

/** Moves the watermark over the logs, and queues each unfinished entry that it passes. Returns the lag that is left. */
export async function rereadLogs(hasTime: HasTime): Promise<number> {
  const startedAt = Date.now();
  const end = startedAt - SWEEP_DELAY;
  let saved = await readWatermark();
  let watermark = resumeFrom(saved);
  while (watermark.time < end && hasTime()) {
    for await (watermark of rereadNextSpan(watermark, end, hasTime)) {
      // Two sweeps can overlap. The one that is second to save leaves the rest to the other.
      if (!(await moveWatermark(saved, watermark))) return lagOf(watermark, startedAt);
      saved = watermark;
    }
  }
  return lagOf(watermark, startedAt);
}

/** While an upgrade was being deployed, the earlier release's sweeper may have passed entry markers unread. */
function resumeFrom(saved: Watermark | undefined): Watermark {
  if (!saved) return { time: 0, partial: null };
  return saved.partial === undefined ? { time: saved.time - LONGEST_SPAN, partial: null } : saved;
}

/** Yields each watermark that should be saved: checkpoints, and then the span's end unless time runs out. */
async function* rereadNextSpan(watermark: Watermark, end: number, hasTime: HasTime): AsyncGenerator<Watermark> {
  const { time, partial } = watermark;
  const span = partial ? { from: time, before: partial.before } : await nextSpan(time, end);
  let batchesDone = 0;
  for await (const batch of inBatches(markedRanges(span, partial?.cursor))) {
    const leftOver = await awaitAll(batch.streams.map((stream) => requeueStream(stream, hasTime)));
    // What was queued is now in the `due` index, so the next sweep gets further with this batch.
    if (leftOver.some(Boolean)) return;
    const mustStop = !hasTime();
    if (mustStop || ++batchesDone % BATCHES_PER_CHECKPOINT === 0) {
      yield { time: span.from, partial: { before: span.before, cursor: batch.cursor } };
    }
    if (mustStop) return;
  }
  yield { time: span.before, partial: null };
}

/** A sweeper that is far behind skips the time in which no app had traffic. */
async function nextSpan(time: number, end: number): Promise<Span> {
  const from = end - time > LONGEST_SPAN ? Math.min(await nextMarkedTime(time), end) : time;
  return { from, before: Math.min(from + LONGEST_SPAN, startOfHour(from) + HOUR, end) };
}

/** Joins consecutive ranges until they have enough queries to run side by side. */
async function* inBatches(ranges: AsyncIterable<MarkedRange>): AsyncGenerator<MarkedRange> {
  let batch: MarkedRange | undefined;
  for await (const { cursor, streams } of ranges) {
    batch = { cursor, streams: [...(batch?.streams ?? []), ...streams] };
    if (batch.streams.length < QUERIES_AT_ONCE) continue;
    yield batch;
    batch = undefined;
  }
  if (batch) yield batch;
}
