import type { PullState } from '../domain/pull.ts';
import { Collection } from './collection.ts';
import { type Key, stateTable } from './table.ts';
import { dueAttributes } from './unfinished.ts';

const keyOf = (appId: number): Key => ({ pk: `pull#${appId}`, sk: 'pull' });

const pulls = new Collection<PullState>({
  table: stateTable,
  key: ({ appId }) => keyOf(appId),
  attributes: ({ appId, dueAt }) => dueAttributes({ kind: 'pull', appId }, dueAt),
});

/** Undefined for an app that has never used Pull. */
export const getPullState = (appId: number): Promise<PullState | undefined> => pulls.get(keyOf(appId));

export const changePullState = <Next extends PullState | undefined>(
  appId: number,
  apply: (current: PullState | undefined) => Next,
): Promise<Next> => pulls.change(keyOf(appId), apply);
