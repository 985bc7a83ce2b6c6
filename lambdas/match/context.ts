import { memoize } from '../platform/async.ts';
import { batchingEnqueue, type Enqueue } from '../queues/send.ts';
import type { WorkerContext } from '../queues/worker.ts';
import { type AppConfig, readAppConfig } from '../store/apps.ts';

/** What the jobs of one batch share. */
export interface MatchContext extends WorkerContext {
  /** Read after the batch's callbacks arrived, so a webhook that was saved before one of them is in it. */
  appConfig(appId: number): Promise<AppConfig | undefined>;
  enqueue: Enqueue;
}

export const newMatchContext = (worker: WorkerContext, size: number): MatchContext => ({
  ...worker,
  appConfig: memoize(readAppConfig),
  enqueue: batchingEnqueue(size),
});
