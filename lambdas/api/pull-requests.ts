import type { App } from '../domain/app.ts';
import { newPullState, type PullState } from '../domain/pull.ts';
import { MINUTE, SECOND } from '../domain/time.ts';
import { type PullSettings, pullSettingsOf } from '../providers/mpesa/daraja/pull.ts';
import { changePullState } from '../store/pulls.ts';
import { enqueueBestEffort } from './enqueue.ts';

/** Longer than a request can take, and no longer than the shortest `pull_every`. */
const SETTINGS_SAVED_WITHIN = MINUTE;

/**
 * Wakes Pull's worker after a change of settings. Call it before the app is saved. The worker reads the saved app, so
 * a schedule without its setting does no harm, but a setting without its schedule would never run.
 */
export async function reschedulePull(before: App, after: App): Promise<void> {
  const [old, next] = [pullSettingsOf(before), pullSettingsOf(after)];
  const settings = next ?? old;
  if (!settings || (!old?.everyMs && !next?.everyMs)) return;
  if (old?.everyMs === next?.everyMs && old?.source === next?.source) return;
  const now = Date.now();
  const rereadSettingsAt = now + SETTINGS_SAVED_WITHIN;
  const startsAnew = next?.everyMs && (!old?.everyMs || old.source !== next.source);
  await changePullState(after.id, (state = newPullState(after.id, settings.source)) => ({
    ...state,
    scheduledSince: startsAnew ? now : (state.scheduledSince ?? now),
    wasRequested: false,
    rereadSettingsAt,
    dueAt: Math.min(state.dueAt ?? rereadSettingsAt, rereadSettingsAt),
  }));
  await enqueueBestEffort('match', { kind: 'pull', appId: after.id }, after.id, SETTINGS_SAVED_WITHIN / SECOND);
}

/** If a run is under way, this one follows it. */
export async function requestPull(appId: number, { source, everyMs }: PullSettings, since: number): Promise<PullState> {
  const requested = await changePullState(appId, (state = newPullState(appId, source)) => ({
    ...state,
    requestedSince: Math.min(state.requestedSince ?? since, since),
    wasRequested: true,
    // A restore can bring back an app's `pull_every` without its schedule.
    scheduledSince: state.scheduledSince ?? (everyMs && since),
    dueAt: state.lease?.until ?? Date.now(),
  }));
  await enqueueBestEffort('match', { kind: 'pull', appId }, appId);
  return requested;
}
