import type { SQSClient } from '@aws-sdk/client-sqs';
import type { FunctionName, QueueName, WorkQueueName } from '../lib/function-specs.ts';
import type { Clock } from './clock.ts';
import { messageOf } from './errors.ts';
import type { Log } from './log.ts';
import type { Invoke } from './services/api-gateway.ts';
import { Loop, type LoopOptions } from './services/loop.ts';
import { QueuePoller } from './services/queue-poller.ts';
import type { Scheduler } from './services/scheduler.ts';
import type { Blueprint } from './template/blueprint.ts';

/** A queue's poller, the sweeper's timer, the firing of schedules, or the deletion of expired items. */
export type Activity = WorkQueueName | Extract<FunctionName, 'sweeper'> | 'scheduler' | 'expiry';

export interface BackgroundOptions {
  readonly blueprint: Blueprint;
  readonly queueUrls: Readonly<Record<QueueName, string>>;
  readonly sqs: SQSClient;
  readonly scheduler: Scheduler;
  readonly clock: Clock;
  readonly invoke: Invoke;
  readonly deleteExpiredItems: () => Promise<void>;
  /** Runs the timers at once, to pick up what an earlier run left. */
  readonly runTimersAtStart: boolean;
  readonly log: Log;
}

const SCHEDULER_TICK_MS = 100;
const EXPIRY_EVERY_MS = 60 * 60 * 1000;

/** The work that AWS does on its own: polling queues, timers, schedules and expiry. An empty `names` means all. */
export class Background {
  private readonly loops = new Map<string, Loop>();

  constructor(options: BackgroundOptions) {
    const { blueprint, queueUrls, sqs, scheduler, clock, invoke, runTimersAtStart, log } = options;
    const reporter = (name: string) => (error: unknown) =>
      log({ source: 'runtime', stream: 'stderr', text: `The ${name} loop failed: ${messageOf(error)}` });
    const add = (name: string, loop: Omit<LoopOptions, 'onError'>): void =>
      void this.loops.set(name, new Loop({ ...loop, onError: reporter(name) }));

    for (const mapping of blueprint.mappings) {
      const { queue } = mapping;
      const poller = new QueuePoller({ mapping, queueUrl: queueUrls[queue], sqs, invoke, onError: reporter(queue) });
      add(queue, { step: (signal) => poller.poll(signal), intervalMs: 0 });
    }
    for (const timer of blueprint.timers) {
      const tick = (): Promise<unknown> => {
        const time = new Date(clock.now()).toISOString();
        const event = { source: 'aws.events', 'detail-type': 'Scheduled Event', time, detail: {} };
        // The function has logged its own failure.
        return invoke(timer.function, event).catch(() => undefined);
      };
      add(timer.function, { step: tick, intervalMs: timer.everyMs, waitsFirst: !runTimersAtStart });
    }
    add('scheduler', { step: () => scheduler.fireDue(), intervalMs: SCHEDULER_TICK_MS });
    add('expiry', { step: options.deleteExpiredItems, intervalMs: EXPIRY_EVERY_MS, waitsFirst: true });
  }

  /** Starts every activity except those in `paused`. */
  start(paused: readonly Activity[]): void {
    for (const [name, loop] of this.loops) if (!paused.includes(name as Activity)) loop.resume();
  }

  async pause(names: readonly Activity[]): Promise<void> {
    await Promise.all(this.named(names).map((loop) => loop.pause()));
  }

  resume(names: readonly Activity[]): void {
    for (const loop of this.named(names)) loop.resume();
  }

  async stop(): Promise<void> {
    await Promise.all(this.named([]).map((loop) => loop.stop()));
  }

  private named(names: readonly string[]): Loop[] {
    const unknown = names.find((name) => !this.loops.has(name));
    if (unknown) throw new Error(`There is no "${unknown}" among ${[...this.loops.keys()].join(', ')}`);
    return [...this.loops].filter(([name]) => names.length === 0 || names.includes(name)).map(([, loop]) => loop);
  }
}
