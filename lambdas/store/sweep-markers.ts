import { timeCode, timeOf } from '../domain/ids.ts';
import { HOUR, MINUTE } from '../domain/time.ts';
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
 * A worker writes entry markers until an app has three entries within a minute, and then one hour marker. The sweeper's
 * cost for a quiet app therefore follows its traffic, and a busy app costs no write per payment.
 */

/** Sort keys are `<position>#<the entry's partition>`. */
export const ENTRY_MARKERS = 'active#entries';
/** Sort keys are `<hour>#<app>`. */
export const HOUR_MARKERS = 'active';

/** At this rate, the two kinds of marker cost about the same. It also fits one payment's STK and C2B callbacks. */
const ENTRY_MARKERS_PER_MINUTE = 2;
/** All deliveries of one event share this much of their position. */
const EVENT_POSITION_LENGTH = 25;

export const startOfHour = (time: number): number => time - (time % HOUR);

const hourMarkerOf = (appId: number, time: number): string => `${timeCode(startOfHour(time))}#${appId}`;

const writeOnce = (pk: string): ((sk: string) => Promise<unknown>) =>
  memoize((sk: string) => logTable.put({ pk, sk, v: FORMAT, ...ttlAt(timeOf(sk) + logRetention()) }));
const writeEntryMarker = writeOnce(ENTRY_MARKERS);
const writeHourMarker = writeOnce(HOUR_MARKERS);

/** What this worker has chosen for each app: the entry markers of the last minute, and the latest hour marker. */
const chosenByApp = new Map<number, { entryMarkers: Map<string, number>; hourMarker?: string }>();

/** Makes sure that the sweeper will re-read a new log entry. One that is written late is in the `due` index. */
export async function markForSweep(appId: number, { pk, sk: position }: Key): Promise<void> {
  if (!isAheadOfSweep(position)) return;
  const hourMarker = hourMarkerOf(appId, timeOf(position));
  const entryMarker = `${position.slice(0, EVENT_POSITION_LENGTH)}#${pk}`;
  const now = Date.now();
  const chosen = chosenByApp.get(appId);
  const entryMarkers = new Map(chosen?.entryMarkers.entries().filter(([, chosenAt]) => now - chosenAt < MINUTE));
  const isQuiet = chosen?.hourMarker !== hourMarker && entryMarkers.size < ENTRY_MARKERS_PER_MINUTE;
  if (isQuiet || entryMarkers.has(entryMarker)) {
    chosenByApp.set(appId, { ...chosen, entryMarkers: entryMarkers.set(entryMarker, now) });
    await writeEntryMarker(entryMarker);
  } else {
    chosenByApp.set(appId, { entryMarkers, hourMarker });
    await writeHourMarker(hourMarker);
  }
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
