import type { Message } from '@aws-sdk/client-sqs';
import { MINUTE, SECOND } from '../lambdas/domain/time.ts';
import { type QueueName, WORK_QUEUE_NAMES, type WorkQueueName } from '../lib/function-specs.ts';
import { sqsRecordOf, successfulMessages } from '../local/services/queue-poller.ts';
import { callQueue, type Gateway } from './gateway.ts';

/** Longer than every queue's visibility timeout and every lease. */
export const REDELIVERY = 140 * SECOND;
/** Long enough for the sweeper to treat unfinished work as overdue. */
export const OVERDUE = 4 * MINUTE;
const MAX_ROUNDS = 200;

/**
 * Runs the work of the queue pollers, Scheduler and the sweeper's timer step by step, for a gateway in which they are
 * paused. Between steps nothing is running, so a test can assert without polling and can safely advance the clock.
 */
export class Pump {
  readonly #gateway: Gateway;

  constructor(gateway: Gateway) {
    this.#gateway = gateway;
  }

  /** Receives up to ten messages, as a poller would. */
  async take(queue: QueueName): Promise<Message[]> {
    const request = { MaxNumberOfMessages: 10, MessageSystemAttributeNames: ['All'] };
    return (await callQueue(this.#gateway, queue, 'ReceiveMessage', request)).Messages ?? [];
  }

  /** Invokes the queue's worker with these messages. Returns those that succeeded, without deleting them. */
  async hand(queue: WorkQueueName, messages: Message[]): Promise<Message[]> {
    const mapping = this.#gateway.blueprint.mappings.find((one) => one.queue === queue);
    if (!mapping) throw new Error(`No function consumes the ${queue} queue`);
    const Records = messages.map((message) => sqsRecordOf(message, queue));
    return this.#gateway.invoke(mapping.function, { Records }).then(
      (result) => successfulMessages(messages, result),
      () => [],
    );
  }

  async remove(queue: QueueName, messages: Message[]): Promise<void> {
    if (messages.length === 0) return;
    const Entries = messages.map(({ ReceiptHandle }, index) => ({ Id: String(index), ReceiptHandle }));
    await callQueue(this.#gateway, queue, 'DeleteMessageBatch', { Entries });
  }

  /** Runs all that is due now, and all that follows from it. Returns the number of messages handled. */
  async drain(queues: readonly WorkQueueName[] = WORK_QUEUE_NAMES): Promise<number> {
    const { schedules, clock } = this.#gateway;
    for (const schedule of schedules.list().filter(({ dueAt }) => dueAt !== null && dueAt <= clock.now())) {
      await schedules.fire(schedule);
      schedules.delete(schedule);
    }
    let handed = 0;
    for (let before = -1; before < handed; ) {
      before = handed;
      for (const queue of queues) {
        const messages = await this.take(queue);
        if (messages.length > 0) await this.remove(queue, await this.hand(queue, messages));
        handed += messages.length;
      }
    }
    return handed;
  }

  /** Advances the clock, then drains. */
  pass(milliseconds: number): Promise<number> {
    this.#gateway.clock.advance(milliseconds);
    return this.drain();
  }

  /** Lets time pass, without the sweeper, until no message or schedule is left. */
  async runOut(): Promise<void> {
    const { schedules, clock, queueDepth } = this.#gateway;
    for (let round = 0; round < MAX_ROUNDS; round++) {
      const depths = await Promise.all(WORK_QUEUE_NAMES.map(queueDepth));
      const nextSchedule = schedules.list()[0]?.dueAt;
      if (depths.some(({ waiting }) => waiting > 0)) await this.drain();
      else if (depths.some(({ delayed }) => delayed > 0)) await this.pass(MINUTE);
      else if (depths.some(({ inFlight }) => inFlight > 0)) await this.pass(REDELIVERY);
      else if (nextSchedule) await this.pass(Math.max(0, nextSchedule - clock.now()));
      else return;
    }
    throw new Error('The queues and schedules never ran out');
  }

  /** Runs the sweeper once. Its failure is ignored, as on AWS, where it runs again in a minute. */
  async sweep(): Promise<void> {
    await this.#gateway.invoke('sweeper').catch(() => undefined);
  }

  /** Lets time pass until a sweep finds nothing to do. */
  async settle(): Promise<void> {
    for (let round = 0; round < MAX_ROUNDS; round++) {
      await this.runOut();
      this.#gateway.clock.advance(OVERDUE);
      await this.#gateway.invoke('sweeper');
      if ((await this.drain()) === 0) return;
    }
    throw new Error('The sweeper never ran out of work');
  }
}
