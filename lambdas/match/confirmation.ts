import type { App } from '../domain/app.ts';
import { SECOND } from '../domain/time.ts';
import type { Confirmation } from '../providers/driver.ts';
import type { WorkerContext } from '../queues/worker.ts';

/** The longest that a provider is given to answer. */
const CONFIRMATION_TIME = 10 * SECOND;
export const LONGEST_JOB = CONFIRMATION_TIME + 10 * SECOND;

const BUSY: Confirmation = {
  result: 'unanswered',
  reason: 'Waiting its turn: the provider is slow to confirm, and has as many requests open as it may',
};

/**
 * Asks a provider whether a callback is its own, unless that would hold up other apps' payments: anybody can send
 * such callbacks, and a merchant chooses the URL that is asked.
 */
export async function confirmWithinLimit(
  app: App,
  ask: () => Promise<Confirmation>,
  worker: WorkerContext,
): Promise<Confirmation> {
  const endpoint = `app/${app.id}`;
  // A request that hangs must time out while the worker can still fetch other jobs, or it would block the worker.
  const isTooLate = worker.limiter.isSlow(endpoint) && worker.remainingTime() < LONGEST_JOB + CONFIRMATION_TIME;
  const release = isTooLate ? undefined : await worker.limiter.acquire(endpoint, app.accountId);
  return release ? worker.whileIdle(ask()).finally(release) : BUSY;
}
