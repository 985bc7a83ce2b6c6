import { SendMessageBatchCommand, SendMessageCommand, type SendMessageRequest, SQSClient } from '@aws-sdk/client-sqs';
import { awaitAll, backOff, chunks, coalesce } from '../platform/async.ts';
import { CLIENT_OPTIONS } from '../platform/aws.ts';
import { environment } from '../platform/environment.ts';
import { type Job, type QueueName, serializeJob } from './jobs.ts';
import { messageGroupFor } from './message-groups.ts';

export const sqs = new SQSClient({ ...CLIENT_OPTIONS, useQueueUrlAsEndpoint: false });

const URL_VARIABLES = { match: 'MATCH_QUEUE_URL', delivery: 'DELIVERY_QUEUE_URL', retry: 'RETRY_QUEUE_URL' } as const;
const BATCH_SIZE = 10;
const BATCH_TRIES = 3;
/** The longest that SQS can delay a message. */
export const MAX_DELAY_SECONDS = 900;

export const queueUrl = (queue: QueueName): string => environment(URL_VARIABLES[queue]);

export interface Envelope {
  job: Job;
  /** The app whose work it is, so that SQS can hold back an app that floods the queue. */
  appId?: number;
  delaySeconds?: number;
}

const messageOf = (queue: QueueName, { job, appId, delaySeconds }: Envelope): Omit<SendMessageRequest, 'QueueUrl'> => ({
  MessageBody: serializeJob(job),
  MessageGroupId: appId === undefined ? undefined : messageGroupFor(queue, appId, Date.now()),
  DelaySeconds: delaySeconds,
});

export async function enqueue(queue: QueueName, envelope: Envelope): Promise<void> {
  await sqs.send(new SendMessageCommand({ QueueUrl: queueUrl(queue), ...messageOf(queue, envelope) }));
}

export async function enqueueAll(queue: QueueName, envelopes: readonly Envelope[]): Promise<void> {
  await awaitAll(chunks(envelopes, BATCH_SIZE).map((batch) => sendBatch(queue, batch)));
}

/** SQS answers 200 to a batch even when some of its entries failed. */
async function sendBatch(queue: QueueName, envelopes: Envelope[]): Promise<void> {
  let entries = envelopes.map((envelope, index) => ({ Id: String(index), ...messageOf(queue, envelope) }));
  for (let tries = 1; ; tries++) {
    const { Failed = [] } = await sqs.send(
      new SendMessageBatchCommand({ QueueUrl: queueUrl(queue), Entries: entries }),
    );
    entries = entries.filter(({ Id }) => Failed.some((failure) => failure.Id === Id));
    if (entries.length === 0) return;
    if (tries === BATCH_TRIES) throw new Error(`The ${queue} queue refused ${entries.length} jobs: ${Failed[0]?.Code}`);
    await backOff(tries);
  }
}

export type Enqueue = (queue: QueueName, envelope: Envelope) => Promise<void>;

/**
 * An `enqueue` that batches the messages which concurrent jobs send at about the same time. Deliveries that are sent
 * together also reach one worker together, so the first waits briefly for the number that is expected.
 */
export function batchingEnqueue(expectedDeliveries = 1): Enqueue {
  const to = (queue: QueueName, expected?: number): ((envelope: Envelope) => Promise<void>) =>
    coalesce<Envelope>((envelopes) => enqueueAll(queue, envelopes), expected);
  const senders = { match: to('match'), delivery: to('delivery', expectedDeliveries), retry: to('retry') };
  return (queue, envelope) => senders[queue](envelope);
}
