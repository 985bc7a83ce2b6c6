import type { Context, SQSBatchResponse, SQSEvent } from 'aws-lambda';
import { coalesce } from '../platform/async.ts';
import { logError, logWarning } from '../platform/logger.ts';
import { ConcurrencyLimiter } from './concurrency-limiter.ts';
import { type Job, parseJob, type QueueName } from './jobs.ts';
import { deleteMessages, type QueueMessage, receiveMessages } from './receive.ts';
import { queueUrl } from './send.ts';
import { requeueIfEarly } from './timers.ts';

/** A worker that is still waiting for remote servers after this long fetches more jobs. Most answer sooner. */
const FETCH_AFTER_MS = 600;
/** The pause after a fetch that found nothing. */
const FETCH_INTERVAL_MS = 250;
/** How often a worker that is too busy to fetch checks again. */
const BUSY_INTERVAL_MS = 20;
const MAX_OPEN_JOBS = 100;

export interface WorkerContext {
  /** Wraps an idle wait, such as for a remote server. The worker may fetch other jobs meanwhile. */
  whileIdle<Value>(request: Promise<Value>): Promise<Value>;
  remainingTime(): number;
  limiter: ConcurrencyLimiter;
}

export interface QueueConsumer<Expected extends Job> {
  queue: QueueName;
  /** The longest that a job can take. The worker fetches none with less time than this left. */
  longestJob: number;
  /** Called for each batch, so that its jobs can share what they read. */
  startBatch(worker: WorkerContext, size: number): (job: Expected, redelivered: boolean) => Promise<void>;
}

/**
 * Runs a batch's jobs concurrently. A job counts as failed until it has succeeded.
 *
 * Lambda gives a worker no more messages until it returns, so a few endpoints that hang could hold every worker
 * there is. A worker that is only waiting therefore fetches from its queue itself, in time that is paid for anyway.
 */
export async function consumeBatch<Expected extends Job>(
  event: SQSEvent,
  context: Context,
  { queue, longestJob, startBatch }: QueueConsumer<Expected>,
): Promise<SQSBatchResponse> {
  const open = new Set<Promise<void>>();
  let waiting = 0;
  const worker: WorkerContext = {
    remainingTime: () => context.getRemainingTimeInMillis(),
    limiter: new ConcurrencyLimiter(),
    whileIdle(request) {
      waiting++;
      return request.finally(() => waiting--);
    },
  };

  function start(messages: QueueMessage[], finish: (message: QueueMessage) => unknown): void {
    const run = startBatch(worker, messages.length);
    for (const message of messages) {
      const job = (async () => {
        const parsed = parseJob<Expected>(message.body);
        if (!(await requeueIfEarly(parsed))) await run(parsed, message.redelivered);
        await finish(message);
      })()
        .catch((error) => logError('A job failed, and will be tried again', error, { queue, messageId: message.id }))
        .finally(() => open.delete(job));
      open.add(job);
    }
  }

  const failed = new Set(event.Records.map((record) => record.messageId));
  const given = event.Records.map(({ messageId, receiptHandle, body, attributes }) => ({
    id: messageId,
    receipt: receiptHandle,
    body,
    redelivered: attributes.ApproximateReceiveCount !== '1',
  }));
  start(given, (message) => failed.delete(message.id));
  await waitForJobs(open, FETCH_AFTER_MS);

  const acknowledge = coalesce<QueueMessage>((messages) => deleteMessages(queueUrl(queue), messages));
  while (open.size > 0) {
    if (waiting < open.size || open.size >= MAX_OPEN_JOBS || worker.remainingTime() < longestJob) {
      await waitForJobs(open, BUSY_INTERVAL_MS);
      continue;
    }
    const fetched = await fetchWithoutWaiting(queue);
    if (fetched.length > 0) start(fetched, acknowledge);
    else await waitForJobs(open, FETCH_INTERVAL_MS);
  }
  return { batchItemFailures: [...failed].map((itemIdentifier) => ({ itemIdentifier })) };
}

/**
 * A long poll would keep the worker, and its bill, running after its last job had ended. Aborting one does not help,
 * because the messages that it had just taken would stay hidden until their visibility timeout.
 */
async function fetchWithoutWaiting(queue: QueueName): Promise<QueueMessage[]> {
  try {
    return await receiveMessages(queueUrl(queue), 0);
  } catch (error) {
    logWarning('A waiting worker could not fetch more jobs', error, { queue });
    return [];
  }
}

/** Resolves when all the jobs have ended, or at the timeout. */
function waitForJobs(jobs: Set<Promise<void>>, timeoutMs: number): Promise<void> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, timeoutMs);
    void Promise.all(jobs).then(() => {
      clearTimeout(timer);
      resolve();
    });
  });
}
