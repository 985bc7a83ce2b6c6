import { SendMessageBatchCommand, SendMessageCommand, type SendMessageRequest, SQSClient } from '@aws-sdk/client-sqs';
import { awaitAll, backOff, chunks, coalesce } from '../platform/async.ts';
import { CLIENT_OPTIONS } from '../platform/aws.ts';
import { environment } from '../platform/environment.ts';
import { type Job, type QueueName, serializeJob } from './jobs.ts';

export const sqs = new SQSClient({ ...CLIENT_OPTIONS, useQueueUrlAsEndpoint: false });

const URL_VARIABLES = { match: 'MATCH_QUEUE_URL', delivery: 'DELIVERY_QUEUE_URL', retry: 'RETRY_QUEUE_URL' } as const;
const BATCH_SIZE = 10;
const BATCH_TRIES = 3;

export const queueUrl = (queue: QueueName): string => environment(URL_VARIABLES[queue]);

export interface Envelope {
  job: Job;
  /** Whose work it is. On AWS, a fair queue holds back a tenant that floods it. */
  appId?: number;
  delaySeconds?: number;
}

const messageOf = ({ job, appId, delaySeconds }: Envelope): Omit<SendMessageRequest, 'QueueUrl'> => ({
  MessageBody: serializeJob(job),
  MessageGroupId: appId?.toString(),
  DelaySeconds: delaySeconds,
});

export async function enqueue(queue: QueueName, envelope: Envelope): Promise<void> {
  await sqs.send(new SendMessageCommand({ QueueUrl: queueUrl(queue), ...messageOf(envelope) }));
}

export async function enqueueAll(queue: QueueName, envelopes: readonly Envelope[]): Promise<void> {
  await awaitAll(chunks(envelopes, BATCH_SIZE).map((batch) => sendBatch(queue, batch)));
}

/** SQS answers 200 to a batch even when some of its entries failed. */
async function sendBatch(queue: QueueName, envelopes: Envelope[]): Promise<void> {
  let entries = envelopes.map((envelope, index) => ({ Id: String(index), ...messageOf(envelope) }));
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
 * For jobs that run side by side: what they send at about the same time shares a request. Deliveries that go together
 * also reach their worker together, so the first waits a moment for as many as are expected.
 */
export function batchingEnqueue(deliveries = 1): Enqueue {
  const to = (queue: QueueName, expected?: number): ((envelope: Envelope) => Promise<void>) =>
    coalesce<Envelope>((envelopes) => enqueueAll(queue, envelopes), expected);
  const senders = { match: to('match'), delivery: to('delivery', deliveries), retry: to('retry') };
  return (queue, envelope) => senders[queue](envelope);
}
