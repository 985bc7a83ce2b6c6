import type { MatchJob } from '../queues/jobs.ts';
import type { QueueConsumer } from '../queues/worker.ts';
import { processCallback } from './callbacks.ts';
import { LONGEST_JOB } from './confirmation.ts';
import { type MatchContext, newMatchContext } from './context.ts';
import { sendDeferredEvents } from './deferred-events.ts';
import { sendNotices } from './notices.ts';
import { advanceOrder } from './orders.ts';
import { continuePull } from './pull.ts';
import { runTask } from './tasks.ts';

export const matchConsumer: QueueConsumer<MatchJob> = {
  queue: 'match',
  longestJob: LONGEST_JOB,
  startBatch(worker, size) {
    const context = newMatchContext(worker, size);
    return (job, redelivered) => run(job, redelivered, context);
  },
};

function run(job: MatchJob, redelivered: boolean, context: MatchContext): Promise<void> {
  switch (job.kind) {
    case 'callback':
      return processCallback(job, redelivered, context);
    case 'expected-payment':
      return advanceOrder(job.id, context);
    case 'ledger':
      return sendDeferredEvents(job.appId, job.id, context);
    case 'task':
      return runTask(job.id, context);
    case 'pull':
      return continuePull(job.appId, redelivered, context);
    case 'notices':
      return sendNotices(job, context);
    default:
      throw new Error('The message is not a job for the matcher');
  }
}
