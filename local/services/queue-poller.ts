import { setTimeout as sleep } from 'node:timers/promises';
import { DeleteMessageBatchCommand, type Message, ReceiveMessageCommand, type SQSClient } from '@aws-sdk/client-sqs';
import type { SQSBatchResponse } from 'aws-lambda';
import { arn, REGION } from '../account.ts';
import type { MappingPlan } from '../template/blueprint.ts';
import type { Invoke } from './api-gateway.ts';

export interface PollerOptions {
  readonly mapping: MappingPlan;
  readonly queueUrl: string;
  readonly sqs: SQSClient;
  readonly invoke: Invoke;
  readonly onError: (error: unknown) => void;
}

/** Kept short because `pause` waits for the current poll: an aborted poll would still take messages off the queue. */
const WAIT_SECONDS = 1;

/** A message as it appears in Lambda's SQS event. */
export function sqsRecordOf(message: Message, queue: string): object {
  const attributes = Object.entries(message.MessageAttributes ?? {}).map(([name, { DataType, StringValue }]) => [
    name,
    { dataType: DataType, stringValue: StringValue },
  ]);
  return {
    messageId: message.MessageId,
    receiptHandle: message.ReceiptHandle,
    body: message.Body,
    attributes: message.Attributes,
    messageAttributes: Object.fromEntries(attributes),
    md5OfBody: message.MD5OfBody,
    eventSource: 'aws:sqs',
    eventSourceARN: arn('sqs', queue),
    awsRegion: REGION,
  };
}

/** Applies a partial batch response as Lambda does: a failed id that is not in the batch fails every message. */
export function successfulMessages(messages: readonly Message[], result: unknown): Message[] {
  const failures = (result as Partial<SQSBatchResponse> | null)?.batchItemFailures ?? [];
  const failed = new Set<string | undefined>(failures.map((failure) => failure.itemIdentifier));
  const rest = messages.filter(({ MessageId }) => !failed.has(MessageId));
  return rest.length + failed.size === messages.length ? rest : [];
}

/** Stands in for an event source mapping. It receives messages only when it can invoke a worker at once. */
export class QueuePoller {
  private readonly options: PollerOptions;
  private running = 0;
  private slotFreed = Promise.withResolvers<void>();

  constructor(options: PollerOptions) {
    this.options = options;
  }

  /** Waits up to a second for a free slot or for messages, and starts an invocation if it gets both. */
  async poll(abortSignal: AbortSignal): Promise<void> {
    const { mapping, queueUrl, sqs, onError } = this.options;
    if (this.running >= mapping.maxConcurrency) {
      this.slotFreed = Promise.withResolvers();
      return Promise.race([this.slotFreed.promise, sleep(WAIT_SECONDS * 1000, undefined, { ref: false })]);
    }
    const receive = new ReceiveMessageCommand({
      QueueUrl: queueUrl,
      MaxNumberOfMessages: mapping.batchSize,
      WaitTimeSeconds: WAIT_SECONDS,
      MessageSystemAttributeNames: ['All'],
      MessageAttributeNames: ['All'],
    });
    const { Messages = [] } = await sqs.send(receive, { abortSignal });
    if (Messages.length === 0) return;

    this.running += 1;
    void this.invokeWorker(Messages)
      .catch((error: unknown) => abortSignal.aborted || onError(error))
      .finally(() => {
        this.running -= 1;
        this.slotFreed.resolve();
      });
  }

  /** Deletes the messages that succeeded. The others come back after the queue's visibility timeout. */
  private async invokeWorker(messages: readonly Message[]): Promise<void> {
    const { mapping, queueUrl, sqs, invoke } = this.options;
    const done = await invoke(mapping.function, {
      Records: messages.map((message) => sqsRecordOf(message, mapping.queue)),
    })
      .then((result) => successfulMessages(messages, mapping.reportsItemFailures ? result : null))
      // The function has logged its own failure.
      .catch((): Message[] => []);
    if (done.length === 0) return;
    const Entries = done.map(({ ReceiptHandle }, index) => ({ Id: String(index), ReceiptHandle }));
    await sqs.send(new DeleteMessageBatchCommand({ QueueUrl: queueUrl, Entries }));
  }
}
