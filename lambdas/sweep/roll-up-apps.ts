import { HOUR, MINUTE } from '../domain/time.ts';
import { awaitAll, chunks } from '../platform/async.ts';
import { logError } from '../platform/logger.ts';
import { listEveryAppId } from '../store/accounts.ts';
import { type RollupPass, readRollupPass, saveRollupPass } from '../store/rollup-pass.ts';
import { ENTRY_MARKERS, HOUR_MARKERS, markedApps, startOfHour } from '../store/sweep-markers.ts';
import type { HasTime } from './requeue.ts';
import { rollUpApp } from './roll-up.ts';

/** By this time after an hour's end, its records have settled. */
const HOUR_SETTLES_AFTER = 5 * MINUTE;
const APPS_AT_ONCE = 4;

/**
 * Rolls up a busy app on every sweep, and a quiet one after each hour in which it had traffic. An idle app is not
 * visited. A missed visit makes summaries slower, never wrong: they read whatever is not rolled up from the log.
 */
export async function rollUpApps(hasTime: HasTime): Promise<void> {
  const openHour = startOfHour(Date.now() - HOUR_SETTLES_AFTER);
  await visit(await markedApps(HOUR_MARKERS, openHour, Date.now() + HOUR), hasTime);

  const saved = await readRollupPass();
  const isResumed = saved !== undefined && saved.nextAppId !== null;
  const pass = isResumed ? saved : { from: saved?.before ?? null, before: openHour, nextAppId: 1 };
  const appIds = (await appsOf(pass)).filter((appId) => appId >= (pass.nextAppId ?? 1));
  if (saved && !isResumed && appIds.length === 0) return;
  await saveRollupPass({ ...pass, nextAppId: await visit(appIds, hasTime) });
}

async function appsOf({ from, before }: RollupPass): Promise<number[]> {
  if (from === null) return listEveryAppId();
  if (from >= before) return [];
  const marked = await awaitAll([HOUR_MARKERS, ENTRY_MARKERS].map((kind) => markedApps(kind, from, before)));
  return [...new Set(marked.flat())].sort((a, b) => a - b);
}

/** Returns the first app that there was no time for, or null. */
async function visit(appIds: readonly number[], hasTime: HasTime): Promise<number | null> {
  const rollUpOrSkip = (appId: number): Promise<boolean> =>
    rollUpApp(appId, hasTime).catch((error) => {
      // One app's failure must not hold up the others. Its next visit goes on from where this one stopped.
      logError('A rollup failed', error, { app: appId });
      return true;
    });
  for (const some of chunks(appIds, APPS_AT_ONCE)) {
    const unfinished = some[(await awaitAll(some.map(rollUpOrSkip))).indexOf(false)];
    if (unfinished !== undefined) return unfinished;
  }
  return null;
}
