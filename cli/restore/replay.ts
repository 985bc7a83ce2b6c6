import { type Callback, NO_SUCH_APP, reopenCallback } from '../../lambdas/domain/callback.ts';
import { awaitAll, chunks } from '../../lambdas/platform/async.ts';
import { callbackAttributes } from '../../lambdas/store/callbacks.ts';
import type { Item } from '../../lambdas/store/table.ts';
import { showProgress } from '../output.ts';
import { documentOf, itemWith } from './items.ts';
import type { Tables } from './open-tables.ts';
import { isCallbackSince, type Survey } from './survey.ts';
import { PAGE_SIZE } from './table.ts';

/* Payments that came after the state backup are recorded by processing their callbacks again. */

function reopen(callback: Callback, now: number): Callback | undefined {
  // Its deliveries exist, so it sends nothing. Its origin was checked against the settings of that time.
  if (callback.status === 'processed') return { ...reopenCallback(callback, now), quiet: true, originChecked: true };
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
