import { ALL_ACTIVITIES, type Gateway, type Interceptor, startGateway } from '../../harness/gateway.ts';
import { Pump } from '../../harness/pump.ts';
import { HOUR, MINUTE } from '../../lambdas/domain/time.ts';
import type { FunctionName } from '../../lib/function-specs.ts';
import { CapacityMeter } from './capacity.ts';
import { sumUsage, type Usage } from './prices.ts';

/** CloudWatch bills this much for each log event besides its text. */
const LOG_EVENT_BYTES = 26;
const ACCESS_LOG_BYTES = '0123456789abcdef 196.201.214.200 200 60 ANY /api/pay/{app}/{proxy+}'.length;
const SQS_CHUNK_BYTES = 64 * 1024;
/** A message is sent, received and deleted. */
const REQUESTS_PER_MESSAGE = 3;
/** The sweeper finishes with an hour's traffic a few minutes after the hour, when it rolls up the totals. */
export const MINUTES_COUNTED = 70;

/** A gateway that counts what AWS would bill. Nothing in it runs until it is pumped, so no two payments share a batch. */
export interface MeteredGateway {
  gateway: Gateway;
  /** Makes a request to the gateway that a function answers, and runs all that follows from it at once. */
  request<Reply>(name: FunctionName, send: () => Promise<Reply>): Promise<Reply>;
  /** Adds what the gateway cannot see for itself. */
  add(usage: Usage): void;
  /** Counts what some work uses. */
  count(work: () => Promise<unknown>): Promise<Usage>;
  /** Starts the work at the top of an hour, and also counts the timers and sweeps that follow it. */
  countHour(work: () => Promise<unknown>, minutesBetweenSweeps: number): Promise<Usage>;
}

export async function startMetered(dataFolder?: string): Promise<MeteredGateway> {
  const capacity = new CapacityMeter();
  let total: Usage = {};
  const add = (usage: Usage): void => {
    total = sumUsage([1, total], [1, usage]);
  };
  const countCall: Interceptor = ({ function: name, service, operation, input }, proceed) => {
    add({ [`${name}AwsCalls`]: 1 });
    const text = JSON.stringify(input);
    if (service === 'sqs') add({ sqsRequests: Math.ceil(text.length / SQS_CHUNK_BYTES) });
    if (text.includes('"MessageGroupId"')) add({ fairQueueRequests: REQUESTS_PER_MESSAGE });
    if (operation === 'CreateSchedule') add({ schedules: 1, sqsRequests: 1 });
    // Every sweep waits a second for a dead letter. Its assumed duration covers that.
    return proceed(name === 'sweeper' && input.WaitTimeSeconds ? { ...input, WaitTimeSeconds: 0 } : undefined);
  };
  const gateway = await startGateway({
    dataFolder,
    paused: ALL_ACTIVITIES,
    interceptors: [countCall, capacity.interceptor],
    onLog: ({ text }) => add({ logBytes: Buffer.byteLength(text) + LOG_EVENT_BYTES }),
  });

  const invokeWorker: Gateway['invoke'] = async (name, event) => {
    const start = performance.now();
    const result = await gateway.invoke(name, event);
    // Lambda receives and deletes the batch. A delivery worker's whole run counts as waiting, so that none is missed.
    add({ [`${name}Invocations`]: 1, sqsRequests: 2 });
    if (name === 'delivery') add({ deliveryWaitingMs: performance.now() - start });
    return result;
  };
  const pump = new Pump({ ...gateway, invoke: invokeWorker });

  async function request<Reply>(name: FunctionName, send: () => Promise<Reply>): Promise<Reply> {
    add({ httpRequests: 1, [`${name}Invocations`]: 1, logBytes: ACCESS_LOG_BYTES + LOG_EVENT_BYTES });
    const reply = await send();
    await pump.drain();
    return reply;
  }

  async function count(work: () => Promise<unknown>): Promise<Usage> {
    const before = sumUsage([1, total], [1, capacity.usage]);
    await work();
    return sumUsage([1, total], [1, capacity.usage], [-1, before]);
  }

  async function countHour(work: () => Promise<unknown>, step: number): Promise<Usage> {
    const { clock } = gateway;
    const start = clock.now() - (clock.now() % HOUR) + HOUR;
    clock.advance(start - clock.now());
    await gateway.invoke('sweeper');
    gateway.calls.length = 0;
    return count(async () => {
      await work();
      for (let minute = step; minute <= MINUTES_COUNTED; minute += step) {
        await pump.pass(Math.max(0, start + minute * MINUTE - clock.now()));
        const { writeUnits } = await count(() => gateway.invoke('sweeper'));
        add({ sweeperInvocations: 1, sweeperWriteUnits: writeUnits });
      }
    });
  }
  return { gateway, request, add, count, countHour };
}
