import { logWarning } from '../platform/logger.ts';
import type { Job, QueueName } from '../queues/jobs.ts';
import { enqueue } from '../queues/send.ts';

/** Starts work that is already in the table. If the queue is down the sweeper will, so the request has succeeded. */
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
