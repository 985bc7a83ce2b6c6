import { timeCode, timeOf } from '../domain/ids.ts';
import { HOUR } from '../domain/time.ts';
import { memoize } from '../platform/async.ts';
import { ttlAt } from './collection.ts';
import { FORMAT } from './document.ts';
import { type Key, logTable } from './table.ts';
import { isAheadOfSweep, logRetention } from './unfinished.ts';

/*
 * Markers tell the sweeper which parts of the logs to re-read, so that an idle app costs it nothing.
 *
 * - An entry marker points at one callback, or at one event's deliveries. It costs the sweeper one read.
 * - An hour marker covers all of an app's logs for an hour. It costs the sweeper 16 reads a minute.
 *
 * A worker writes entry markers for the first few entries that an app has in an hour, and then one hour marker. A
 * quiet app therefore costs few reads, and a busy one costs no write per payment.
 */

/** Sort keys are `<position>#<the entry's partition>`. */
export const ENTRY_MARKERS = 'active#entries';
/** Sort keys are `<hour>#<app>`. */
export const HOUR_MARKERS = 'active';

/** Enough for one payment, which can have an STK and a C2B callback. */
const ENTRY_MARKERS_PER_HOUR = 2;
/** All deliveries of one event share this much of their position. */
const EVENT_POSITION_LENGTH = 25;

export const startOfHour = (time: number): number => time - (time % HOUR);

const hourMarkerOf = (appId: number, time: number): string => `${timeCode(startOfHour(time))}#${appId}`;

const writeOnce = (pk: string): ((sk: string) => Promise<unknown>) =>
  memoize((sk: string) => logTable.put({ pk, sk, v: FORMAT, ...ttlAt(timeOf(sk) + logRetention()) }));
const writeEntryMarker = writeOnce(ENTRY_MARKERS);
const writeHourMarker = writeOnce(HOUR_MARKERS);

/** The entry markers that this worker has chosen to write, by the hour marker that would replace them. */
const entryMarkersByHour = new Map<string, Set<string>>();

/** Makes sure that the sweeper will re-read a new log entry. An entry that is not fresh is in the `due` index. */
export async function markForSweep(appId: number, { pk, sk: position }: Key): Promise<void> {
  if (!isAheadOfSweep(position)) return;
  const hourMarker = hourMarkerOf(appId, timeOf(position));
  const entryMarker = `${position.slice(0, EVENT_POSITION_LENGTH)}#${pk}`;
  const chosen = entryMarkersByHour.get(hourMarker) ?? new Set();
  if (chosen.size < ENTRY_MARKERS_PER_HOUR) entryMarkersByHour.set(hourMarker, chosen.add(entryMarker));
  await (chosen.has(entryMarker) ? writeEntryMarker(entryMarker) : writeHourMarker(hourMarker));
}

/** Has the sweeper roll up records that came with no callback, and so left no marker. */
export const markForRollup = (appId: number): Promise<unknown> => writeHourMarker(hourMarkerOf(appId, Date.now()));

/** The apps that have markers of one kind in a span of time. */
export async function markedApps(kind: string, from: number, before: number): Promise<number[]> {
  const appIds = new Set<number>();
  for await (const { sk } of logTable.query({ partition: kind, from: timeCode(from), to: timeCode(before) })) {
    appIds.add(Number(/#(\d+)/.exec(sk)?.[1]));
  }
  return [...appIds];
}
