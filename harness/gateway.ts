import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type AttributeValue, paginateScan } from '@aws-sdk/client-dynamodb';
import { unmarshall } from '@aws-sdk/util-dynamodb';
import type { TableName } from '../lambdas/store/schema.ts';
import { type QueueName, WORK_QUEUE_NAMES } from '../lib/function-specs.ts';
import {
  type Activity,
  type AwsAnswer,
  type AwsCall,
  type Interceptor,
  type LogLine,
  type Runtime,
  type RuntimeOptions,
  startRuntime,
} from '../local/runtime.ts';
import { LogWatcher } from './log-watcher.ts';
import { RoleCheck } from './role-check.ts';

export { type AwsAnswer, type AwsCall, awsError, type Interceptor } from '../local/runtime.ts';

/** Pass as `paused` for a gateway whose background work runs only when a `Pump` does it. */
export const ALL_ACTIVITIES: readonly Activity[] = [...WORK_QUEUE_NAMES, 'scheduler', 'sweeper', 'expiry'];

export interface GatewayOptions extends Partial<RuntimeOptions> {
  /** False keeps `calls` and `logs` empty, for long runs. Roles are checked all the same. */
  readonly record?: boolean;
}

export interface RecordedCall extends AwsCall {
  /** The response that the function got. Absent while the call is under way. */
  answer?: AwsAnswer | 'drop';
}

export interface Gateway extends Runtime {
  /** Every AWS call that the functions made, oldest first. Empty it with `calls.length = 0`. */
  readonly calls: RecordedCall[];
  readonly logs: LogLine[];
  /** Absent if the gateway started on existing data, whose writes it did not see. */
  readonly logWatcher?: LogWatcher;
  /** Every item of a table, as plain values. */
  items(table: TableName): Promise<Record<string, unknown>[]>;
  queueDepth(queue: QueueName): Promise<{ waiting: number; inFlight: number; delayed: number }>;
  purge(queue: QueueName): Promise<void>;
  /** Stops this gateway and returns a new one with the same port, data and clock. Call `stop` on the new one. */
  restart(options?: GatewayOptions): Promise<Gateway>;
  /** Also deletes the temporary data, and rejects if a function made an AWS call that its role does not allow. */
  stop(): Promise<void>;
}

async function items({ clients, tableNames }: Runtime, table: TableName) {
  const found: Record<string, AttributeValue>[] = [];
  for await (const page of paginateScan({ client: clients.dynamodb }, { TableName: tableNames[table] })) {
    found.push(...(page.Items ?? []));
  }
  return found.map((item) => unmarshall(item));
}

/** Performs an SQS operation on a queue, bypassing interceptors, and returns the response's body. */
export async function callQueue({ engines, queueUrls }: Runtime, queue: QueueName, operation: string, input = {}) {
  const { status, body } = await engines.sqs.call(operation, { QueueUrl: queueUrls[queue], ...input });
  if (status !== 200) throw new Error(`${operation} on the ${queue} queue failed: ${JSON.stringify(body)}`);
  return body;
}

async function queueDepth(runtime: Runtime, queue: QueueName) {
  const { Attributes } = await callQueue(runtime, queue, 'GetQueueAttributes', { AttributeNames: ['All'] });
  return {
    waiting: Number(Attributes.ApproximateNumberOfMessages),
    inFlight: Number(Attributes.ApproximateNumberOfMessagesNotVisible),
    delayed: Number(Attributes.ApproximateNumberOfMessagesDelayed),
  };
}

/** Saves every sweep a second of waiting for a dead letter. A local queue hands over all it has without a long poll. */
const skipSweeperLongPoll: Interceptor = (call, proceed) =>
  proceed(
    call.function === 'sweeper' && call.input.WaitTimeSeconds ? { ...call.input, WaitTimeSeconds: 0 } : undefined,
  );

async function startObserved(
  options: GatewayOptions & { dataFolder: string },
  discardData: () => Promise<void>,
  logWatcher?: LogWatcher,
): Promise<Gateway> {
  const { record = true } = options;
  const calls: RecordedCall[] = [];
  const logs: LogLine[] = [];
  const roleCheck = new RoleCheck();
  const observe: Interceptor = async (call, proceed) => {
    const recorded: RecordedCall = { ...call };
    roleCheck.record(call);
    if (record) calls.push(recorded);
    recorded.answer = await proceed();
    logWatcher?.record(call, recorded.answer);
    return recorded.answer;
  };
  const runtime = await startRuntime({
    loadOnDemand: true,
    ...options,
    interceptors: [observe, skipSweeperLongPoll, ...(options.interceptors ?? [])],
    onLog(line) {
      if (record) logs.push(line);
      if (process.env.TARISHI_TEST_LOG) process.stderr.write(`${line.source}: ${line.text}\n`);
      options.onLog?.(line);
    },
  }).catch(async (error) => {
    await discardData();
    throw error;
  });

  const stopAndCheckRoles = async () => {
    await runtime.stop();
    logWatcher?.close();
    const denied = await roleCheck.denied(runtime.blueprint);
    if (denied.length > 0) throw new Error(`AWS would have denied these calls:\n${denied.join('\n')}`);
  };
  const gateway: Gateway = {
    ...runtime,
    calls,
    logs,
    logWatcher,
    items: (table) => items(runtime, table),
    queueDepth: (queue) => queueDepth(runtime, queue),
    async purge(queue) {
      await callQueue(runtime, queue, 'PurgeQueue');
    },
    async restart(changes) {
      await stopAndCheckRoles();
      const port = Number(new URL(runtime.origin).port);
      return startObserved({ ...options, port, clockOffsetMs: runtime.clock.offsetMs, ...changes }, discardData);
    },
    stop: () => stopAndCheckRoles().finally(discardData),
  };
  return gateway;
}

/**
 * A whole gateway on a free port and, unless `dataFolder` is given, temporary data. Call `stop` in `afterAll`.
 * Set TARISHI_TEST_LOG=1 to see what the functions log.
 */
export async function startGateway(options: GatewayOptions = {}): Promise<Gateway> {
  if (options.dataFolder) return startObserved({ ...options, dataFolder: options.dataFolder }, async () => undefined);
  const dataFolder = await mkdtemp(join(tmpdir(), 'tarishi-test-'));
  const discardData = () => rm(dataFolder, { recursive: true, force: true });
  return startObserved({ ...options, dataFolder }, discardData, new LogWatcher());
}
