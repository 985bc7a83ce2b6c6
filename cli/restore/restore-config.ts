import { awaitAll, chunks } from '../../lambdas/platform/async.ts';
import { copyKeyOf, copyOf } from '../../lambdas/store/config-copies.ts';
import type { Tables } from './open-tables.ts';
import type { ConfigDecision } from './plan-config.ts';
import type { Survey } from './survey.ts';
import { nameOfKey } from './table.ts';

type Restoration = Extract<ConfigDecision, { action: 'restore' }>;

const WRITES_AT_ONCE = 25;

async function forEachRestoration(
  decisions: readonly ConfigDecision[],
  lastKind: Restoration['kind'],
  write: (restoration: Restoration) => Promise<unknown>,
): Promise<void> {
  const restorations = decisions.filter((decision) => decision.action === 'restore');
  for (const isLast of [false, true]) {
    const group = restorations.filter(({ kind }) => (kind === lastKind) === isLast);
    for (const some of chunks(group, WRITES_AT_ONCE)) await awaitAll(some.map(write));
  }
}

/**
 * Copies what the backup will bring back to the log table first. The gateway then knows those items to be lost, and
 * holds their callbacks and deliveries. Accounts are last, so that a restore which is run again decides the same.
 */
export function announceConfig({ live }: Tables, decisions: readonly ConfigDecision[], now: number): Promise<void> {
  return forEachRestoration(decisions, 'account', async ({ item, from }) => {
    if (from === 'backup') await live.log.put(copyOf(item, now), { text: 'attribute_not_exists(#deletedAt)' });
  });
}

/** Apps are last: an app's return releases its callbacks, which must find its webhooks and payments in place. */
export function restoreConfig({ live }: Tables, survey: Survey, decisions: readonly ConfigDecision[]): Promise<void> {
  return forEachRestoration(decisions, 'app', async ({ key, item }) => {
    // The gateway keeps running, so this may have been deleted since the survey.
    if ((await live.log.get(copyKeyOf(key)))?.deletedAt !== undefined) return;
    await live.state.replace(survey.live.state.config.get(nameOfKey(key)), item);
  });
}
