import { DAY, SECOND } from '../../lambdas/domain/time.ts';
import { parseConfigKey } from '../../lambdas/store/config-copies.ts';
import { COUNTERS, type Counter, counterKey, unlessCounterIsHigher } from '../../lambdas/store/counters.ts';
import { FORMAT } from '../../lambdas/store/document.ts';
import type { Tables } from './open-tables.ts';
import type { Survey, TableSurvey } from './survey.ts';

/** More than a gateway hands out. Workers lease record ids a thousand at a time. */
const MOST_IDS_PER_SECOND = { record: 100_000, other: 1 };
/** The age of a backup counts as at least this, which also covers a wrong clock. */
const SHORTEST_AGE = DAY;

function counterValueIn(table: TableSurvey, counter: Counter): number {
  const taken = table.counters.get(counterKey(counter).pk)?.taken;
  return Number.isSafeInteger(taken) ? (taken as number) : 0;
}

function highestIdInUse({ live, backup }: Survey, counter: Counter): number {
  let highest = 0;
  for (const name of [live.state, live.log, backup.state, backup.log].flatMap(({ config }) => [...config.keys()])) {
    const [pk = '', sk = ''] = name.split(' ');
    const parsed = parseConfigKey({ pk, sk });
    if (parsed?.kind === counter) highest = Math.max(highest, parsed.id);
  }
  return highest;
}

/** A value that is at least every id ever given, including those whose items are lost. */
function safeValue(survey: Survey, counter: Counter, now: number): number {
  const liveValue = (name: Counter): number =>
    Math.max(...Object.values(survey.live).map((t) => counterValueIn(t, name)));
  const backedUp = (name: Counter): number =>
    Math.max(...Object.values(survey.backup).map((t) => counterValueIn(t, name)));
  const known = Math.max(liveValue(counter), backedUp(counter), highestIdInUse(survey, counter));
  // A counter that was first used after the backup is in neither place. The account counter shows whether all were lost.
  const wasLost = [counter, 'account' as const].some((name) => liveValue(name) < backedUp(name));
  if (!wasLost) return known;
  const age = Math.max(now - (survey.backupTime ?? 0), SHORTEST_AGE);
  return known + Math.ceil(age / SECOND) * MOST_IDS_PER_SECOND[counter === 'record' ? counter : 'other'];
}

/** Returns the new values of the counters that the state table had lost, or had too low. */
export async function raiseCounters({ live }: Tables, survey: Survey, now: number): Promise<Record<string, number>> {
  const raised: Record<string, number> = {};
  // The account counter is last, so that it still shows the loss if the restore is interrupted and run again.
  for (const counter of [...COUNTERS.filter((name) => name !== 'account'), 'account' as const]) {
    const key = counterKey(counter);
    const taken = safeValue(survey, counter, now);
    for (const table of ['log', 'state'] as const) {
      const current = counterValueIn(survey.live[table], counter);
      if (taken <= current) continue;
      // DynamoDB cannot compare a value that is no longer a number.
      const isGarbled = current === 0 && survey.live[table].counters.has(key.pk);
      await live[table].put({ ...key, v: FORMAT, taken }, isGarbled ? undefined : unlessCounterIsHigher(taken));
      if (table === 'state') raised[counter] = taken;
    }
  }
  return raised;
}
