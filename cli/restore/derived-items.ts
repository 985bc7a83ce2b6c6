import { timeOf } from '../../lambdas/domain/ids.ts';
import { MINUTE } from '../../lambdas/domain/time.ts';
import { awaitAll, chunks } from '../../lambdas/platform/async.ts';
import { ROLLUP_PASS_KEY } from '../../lambdas/store/rollup-pass.ts';
import { discardedHead, headKey } from '../../lambdas/store/rollups.ts';
import { SWEEP_DELAY, WATERMARK_KEY, type Watermark } from '../../lambdas/store/watermark.ts';
import { documentOf, dueAt, itemWith, roleOf } from './items.ts';
import type { Tables } from './open-tables.ts';
import type { Survey } from './survey.ts';

const WRITES_AT_ONCE = 100;
/** How far this machine's clock may be ahead of the gateway's. */
const CLOCK_TOLERANCE = 2 * MINUTE;

/**
 * A sweeper without its watermark re-reads the logs from their start, and misses today's lost work until it is done.
 * The survey, which began at `surveyedAt`, has read them already. So what it found is indexed, and the sweeper
 * skips ahead.
 */
export async function catchSweeperUp({ live }: Tables, survey: Survey, surveyedAt: number): Promise<void> {
  const time = surveyedAt - SWEEP_DELAY - CLOCK_TOLERANCE;
  const passed = survey.live.log.unindexed.filter(({ sk }) => timeOf(sk) <= time);
  for (const some of chunks(passed, WRITES_AT_ONCE)) {
    await awaitAll(some.map((item) => live.log.replace(item, dueAt(item, time))));
  }
  for (;;) {
    const saved = await live.state.get(WATERMARK_KEY);
    if ((documentOf<Watermark>(saved)?.time ?? 0) >= time) return;
    if (await live.state.replace(saved, itemWith(WATERMARK_KEY, { time, partial: null } satisfies Watermark))) return;
  }
}

/** The gateway makes these again. A rollup is left to `discardRollups`, since half of one would give wrong totals. */
export async function dropUnreadableDerivedItems({ live }: Tables, survey: Survey): Promise<void> {
  for (const table of ['state', 'log'] as const) {
    for (const key of survey.live[table].unreadable.values()) {
      if (roleOf(key) === 'derived' && !key.pk.startsWith('rollup#')) await live[table].delete(key);
    }
  }
}

/** Totals that were added up before the restore may count payments that are gone, or lack those that came back. */
export async function discardRollups({ live }: Tables, survey: Survey, appIds: readonly number[]): Promise<void> {
  const isRollupDamaged = survey.live.state.unreadable.values().some(({ pk }) => /^(rollup|late)#/.test(pk));
  if (survey.backupTime === undefined && !isRollupDamaged) return;
  for (const some of chunks(appIds, WRITES_AT_ONCE)) {
    await awaitAll(some.map((appId) => live.state.put(itemWith(headKey(appId), discardedHead(appId)))));
  }
  await live.state.delete(ROLLUP_PASS_KEY);
}
