import { logWarning } from '../platform/logger.ts';
import type { Job, QueueName } from '../queues/jobs.ts';
import { enqueue } from '../queues/send.ts';

/** Queues work that is already stored. A failure does not fail the request, because the sweeper will queue it. */
export async function enqueueBestEffort(
  queue: QueueName,
  job: Job,
  appId: number,
  delaySeconds?: number,
): Promise<void> {
  await enqueue(queue, { job, appId, delaySeconds }).catch((error) =>
    logWarning('A job was left to the sweeper', error, { app: appId }),
  );
}

export const wakeOrder = ({ id, appId }: { id: string; appId: number }): Promise<void> =>
  enqueueBestEffort('match', { kind: 'expected-payment', id }, appId);
