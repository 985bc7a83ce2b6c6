import {
  GetItemCommand,
  type GetItemInput,
  PutItemCommand,
  type PutItemInput,
  QueryCommand,
  type QueryInput,
} from '@aws-sdk/client-dynamodb';
import {
  DeleteMessageBatchCommand,
  ReceiveMessageCommand,
  SendMessageBatchCommand,
  SendMessageCommand,
} from '@aws-sdk/client-sqs';
import { CLIENT_OPTIONS } from '../../lambdas/platform/aws.ts';
import { createClients } from '../../local/engines/clients.ts';
import type { AwsCall, Runtime } from '../../local/runtime.ts';
import type { WireJson } from '../../local/services/aws-call.ts';
import { newPayment, post } from './traffic.ts';

/** Full batches, which is the fewest calls that the gateway can make under load. */
const BATCH = 10;
const LOOPS = 8;

let serial = 0;

/** The recorded write, with its conditions and its size, under keys of its own. */
function rewritten({ Item, ...rest }: WireJson, suffix: string): PutItemInput {
  const attributes = Object.entries<WireJson>(Item).map(([name, value]) => {
    if (value.B) return [name, { B: Buffer.from(value.B, 'base64') }];
    return [name, name === 'pk' || name.endsWith('Pk') ? { S: `${value.S}/${suffix}` } : value];
  });
  return { ...rest, Item: Object.fromEntries(attributes) } as PutItemInput;
}

/**
 * Replays the calls that were recorded for one callback, with the functions' SDK options and no logic, and makes its two HTTP requests.
 * Returns a function that does so for a number of callbacks, and says how many it got through a second.
 */
export function bareLoop(
  { endpoints, queueUrls }: Runtime,
  recorded: readonly AwsCall[],
  url: string,
): (count: number) => Promise<number> {
  const { dynamodb, sqs } = createClients(endpoints, CLIENT_OPTIONS);
  const inputs = (name: string, operation: string, expected: number): WireJson[] => {
    const found = recorded.filter(
      (call) => call.function === name && call.operation === operation && !call.input.Item?.pk.S.startsWith('active'),
    );
    if (found.length !== expected)
      throw new Error(`The bare loop replays ${expected} ${operation} of ${name}, which makes ${found.length}`);
    return found.map(({ input }) => input);
  };
  const [arrive = {}] = inputs('ipn', 'PutItem', 1);
  const [merge = {}, fanOut = {}, finish = {}] = inputs('matcher', 'PutItem', 3);
  const [lease = {}, settle = {}] = inputs('delivery', 'PutItem', 2);
  const [setup] = inputs('matcher', 'Query', 1);
  const [webhook] = inputs('delivery', 'GetItem', 1);
  const callbackJob = inputs('ipn', 'SendMessage', 1)[0]?.MessageBody;
  const deliveryJob = inputs('matcher', 'SendMessageBatch', 1)[0]?.Entries[0].MessageBody;
  const { matchDeadLetters: first, deliveryDeadLetters: second } = queueUrls;
  const { body } = newPayment();

  async function consume(QueueUrl: string, work: () => Promise<unknown>): Promise<void> {
    const { Messages = [] } = await sqs.send(new ReceiveMessageCommand({ QueueUrl, MaxNumberOfMessages: BATCH }));
    await work();
    const Entries = Messages.map(({ ReceiptHandle }, index) => ({ Id: String(index), ReceiptHandle }));
    await sqs.send(new DeleteMessageBatchCommand({ QueueUrl, Entries }));
  }

  async function batch(): Promise<void> {
    const names = Array.from({ length: BATCH }, () => String(++serial));
    const put = (input: WireJson, name: string): Promise<unknown> =>
      dynamodb.send(new PutItemCommand(rewritten(input, name)));
    const each = (work: (name: string) => Promise<unknown>): Promise<unknown> => Promise.all(names.map(work));
    await each(async (name) => {
      await post(url, body);
      await Promise.all([
        put(arrive, name),
        sqs.send(new SendMessageCommand({ QueueUrl: first, MessageBody: callbackJob })),
      ]);
    });
    await consume(first, async () => {
      await dynamodb.send(new QueryCommand(setup as QueryInput));
      await each((name) => put(merge, name).then(() => put(fanOut, name)));
      await sqs.send(
        new SendMessageBatchCommand({
          QueueUrl: second,
          Entries: names.map((Id) => ({ Id, MessageBody: deliveryJob })),
        }),
      );
      await each((name) => put(finish, name));
    });
    await consume(second, async () => {
      await dynamodb.send(new GetItemCommand(webhook as GetItemInput));
      await each(async (name) => {
        await put(lease, name);
        await post(url, body);
        await put(settle, name);
      });
    });
  }

  return async (count) => {
    const start = performance.now();
    let left = count / BATCH;
    const loop = async (): Promise<void> => {
      while (left-- > 0) await batch();
    };
    await Promise.all(Array.from({ length: LOOPS }, loop));
    return count / ((performance.now() - start) / 1000);
  };
}
