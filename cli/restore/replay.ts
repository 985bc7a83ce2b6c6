import { type Callback, NO_SUCH_APP, reopenCallback } from '../../lambdas/domain/callback.ts';
import { DAY } from '../../lambdas/domain/time.ts';
import { awaitAll, chunks } from '../../lambdas/platform/async.ts';
import { replayKey } from '../../lambdas/store/apps.ts';
import { callbackAttributes } from '../../lambdas/store/callbacks.ts';
import { sentEventKey } from '../../lambdas/store/sent-events.ts';
import type { Item } from '../../lambdas/store/table.ts';
import { showProgress } from '../output.ts';
import { documentOf, itemWith } from './items.ts';
import type { Tables } from './open-tables.ts';
import { isCallbackSince, type Survey } from './survey.ts';
import { PAGE_SIZE } from './table.ts';

/* Payments that came after the state backup are recorded by processing their callbacks again. */

/** Longer than a restore and its replay take. For this long, each event costs the matcher one more read. */
const REPLAY_TIME = 7 * DAY;

/** Keeps the replay from sending an event to a webhook that has had it. */
export async function storeSentEvents({ live }: Tables, survey: Survey, appIds: number[], now: number): Promise<void> {
  if (survey.backupTime === undefined) return;
  const sent = [...new Map([...survey.backup.log.sentEvents, ...survey.live.log.sentEvents]).values()];
  for (const some of chunks(sent, PAGE_SIZE)) {
    await awaitAll(some.map(({ ttl, ...event }) => live.log.put(itemWith(sentEventKey(event.id), event, { ttl }))));
  }
  for (const some of chunks(appIds, PAGE_SIZE)) {
    await awaitAll(some.map((appId) => live.state.put(itemWith(replayKey(appId), { until: now + REPLAY_TIME }))));
  }
}

function reopen(callback: Callback, now: number): Callback | undefined {
  // Its origin was checked against the settings of that time.
  if (callback.status === 'processed') return { ...reopenCallback(callback, now), originChecked: true };
  const wasAppLost = callback.status === 'rejected' && callback.reason === NO_SUCH_APP;
  return wasAppLost ? reopenCallback(callback, now) : undefined;
}

/** Undefined unless the item is a callback that must be processed again. */
export function reopenedForReplay(item: Item, replayFrom: number, now: number): Item | undefined {
  const callback = isCallbackSince(item, replayFrom) ? documentOf<Callback>(item) : undefined;
  const reopened = callback && reopen(callback, now);
  return reopened && itemWith(item, reopened, callbackAttributes(reopened));
}

/** Reopens the recent callbacks of the live log, and returns how many. */
export async function replayCallbacks({ live }: Tables, survey: Survey, now: number): Promise<number> {
  async function replay(item: Item): Promise<boolean> {
    const reopened = reopenedForReplay(item, survey.replayFrom, now);
    return reopened !== undefined && live.log.replace(item, reopened);
  }
  let count = 0;
  for (const keys of chunks(survey.live.log.recentCallbacks, PAGE_SIZE)) {
    const items = [...(await live.log.getAll(keys)).values()];
    count += (await awaitAll(items.map(replay))).filter(Boolean).length;
    showProgress(`Replaying callbacks: ${count}`);
  }
  return count;
}
