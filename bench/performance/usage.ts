import type { ReceiveMessageCommandInput, ReceiveMessageCommandOutput } from '@aws-sdk/client-sqs';
import type { FunctionName } from '../../lib/function-specs.ts';
import { type AwsCall, type Runtime, type RuntimeOptions, startRuntime } from '../../local/runtime.ts';
import { CapacityMeter } from './capacity.ts';
import type { Usage } from './prices.ts';
import { untilIdle } from './rig.ts';

/** CloudWatch bills this much for each log event besides its text. */
const LOG_EVENT_BYTES = 26;
const ACCESS_LOG_BYTES = '0123456789abcdef 196.201.214.200 200 60 ANY /api/pay/{app}/{proxy+}'.length;
const SQS_CHUNK_BYTES = 64 * 1024;

export interface Counted extends Usage {
  /** What the functions asked of AWS, in order. */
  calls: AwsCall[];
}

export interface MeteredRuntime extends Runtime {
  /** Counts all that it takes to finish some callbacks, the sweeper's re-reading of them included. */
  count(callbacks: number, send: () => Promise<unknown>): Promise<Counted>;
}

const nothing = (callbacks: number): Counted => ({
  callbacks,
  invocations: { ipn: callbacks },
  sqsRequests: 0,
  writeUnits: 0,
  readUnits: 0,
  logBytes: callbacks * (ACCESS_LOG_BYTES + LOG_EVENT_BYTES),
  calls: [],
});

/** A runtime in which everything that AWS would bill is counted. */
export async function startMetered(options: RuntimeOptions): Promise<MeteredRuntime> {
  const capacity = new CapacityMeter();
  let usage = nothing(0);
  const invoked = (name: FunctionName): void => {
    usage.invocations[name] = (usage.invocations[name] ?? 0) + 1;
  };
  const runtime = await startRuntime({
    ...options,
    paused: ['sweeper'],
    interceptors: [
      (call, proceed) => {
        usage.calls.push(call);
        if (call.service === 'sqs') usage.sqsRequests += Math.ceil(JSON.stringify(call.input).length / SQS_CHUNK_BYTES);
        return proceed();
      },
      capacity.interceptor,
    ],
    onLog({ text }) {
      usage.logBytes += Buffer.byteLength(text) + LOG_EVENT_BYTES;
    },
  });

  // The pollers use this client. A poll that finds nothing belongs to the idle month, not to a callback.
  runtime.clients.sqs.middlewareStack.add((next, { commandName }) => async (request) => {
    const result = await next(request);
    const isBatch =
      commandName === 'ReceiveMessageCommand' && (result.output as ReceiveMessageCommandOutput).Messages?.length;
    if (isBatch)
      invoked(
        (request.input as ReceiveMessageCommandInput).QueueUrl === runtime.queueUrls.match ? 'matcher' : 'delivery',
      );
    if (isBatch || commandName === 'DeleteMessageBatchCommand') usage.sqsRequests++;
    return result;
  });

  async function sweep(): Promise<void> {
    await untilIdle(runtime);
    runtime.clock.advance(130_000);
    await runtime.invoke('sweeper');
    invoked('sweeper');
  }

  async function count(callbacks: number, send: () => Promise<unknown>): Promise<Counted> {
    await sweep();
    usage = nothing(callbacks);
    const before = { ...capacity };
    await send();
    await sweep();
    const counted = usage;
    usage = nothing(0);
    return {
      ...counted,
      writeUnits: capacity.writeUnits - before.writeUnits,
      readUnits: capacity.readUnits - before.readUnits,
    };
  }
  return { ...runtime, count };
}
