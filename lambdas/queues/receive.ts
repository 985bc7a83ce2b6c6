import { DeleteMessageBatchCommand, ReceiveMessageCommand } from '@aws-sdk/client-sqs';
import { awaitAll, chunks } from '../platform/async.ts';
import { sqs } from './send.ts';

export interface QueueMessage {
  id: string;
  receipt: string;
  body: string;
  /** Whether an earlier worker received this message, and may have stopped halfway. */
  redelivered: boolean;
}

export async function receiveMessages(url: string, waitSeconds: number): Promise<QueueMessage[]> {
  const { Messages = [] } = await sqs.send(
    new ReceiveMessageCommand({
      QueueUrl: url,
      MaxNumberOfMessages: 10,
      WaitTimeSeconds: waitSeconds,
      MessageSystemAttributeNames: ['ApproximateReceiveCount'],
    }),
  );
  return Messages.map(({ MessageId = '', ReceiptHandle = '', Body = '', Attributes }) => ({
    id: MessageId,
    receipt: ReceiptHandle,
    body: Body,
    redelivered: Attributes?.ApproximateReceiveCount !== '1',
  }));
}

/** A message that SQS fails to delete is delivered again, which is safe because every job is idempotent. */
export async function deleteMessages(url: string, messages: readonly QueueMessage[]): Promise<void> {
  const deleteBatch = (batch: QueueMessage[]): Promise<unknown> => {
    const Entries = batch.map(({ receipt }, index) => ({ Id: String(index), ReceiptHandle: receipt }));
    return sqs.send(new DeleteMessageBatchCommand({ QueueUrl: url, Entries }));
  };
  await awaitAll(chunks(messages, 10).map(deleteBatch));
}
