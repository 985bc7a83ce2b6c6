import {
  ATTEMPT_TIMEOUT_MS,
  abandonDelivery,
  closeInterruptedAttempt,
  type Delivery,
  postponeDelivery,
  wakeTime,
} from '../domain/delivery.ts';
import { circuitOpenDelay, isCircuitOpen, isSlow, needsRetryQueue } from '../domain/health.ts';
import { holdForListener, isListener } from '../domain/listener.ts';
import { clamp, MINUTE, SECOND } from '../domain/time.ts';
import { DISABLED } from '../domain/webhook.ts';
import { recordMetric } from '../platform/metrics.ts';
import type { DeliveryJob } from '../queues/jobs.ts';
import { batchingEnqueue } from '../queues/send.ts';
import { isDue, scheduleJob } from '../queues/timers.ts';
import type { QueueConsumer } from '../queues/worker.ts';
import { encodeItem, readEmbedded, type Stored } from '../store/collection.ts';
import { readDelivery, replaceDelivery } from '../store/deliveries.ts';
import { attemptDelivery } from './attempt.ts';
import type { DeliveryContext, StepResult } from './context.ts';
import type { Destination } from './destination.ts';
import { claimProbe, healthReporter } from './health-updates.ts';
import { destinationResolver } from './resolve-destination.ts';

const LONGEST_JOB = ATTEMPT_TIMEOUT_MS + 15 * SECOND;
const BUSY = 'Waiting its turn: the endpoint is slow, and has as many requests open as it may';
const DOWN = 'Waiting for the endpoint to come back. This uses up no attempts';

export function deliveryConsumer(queue: DeliveryContext['queue']): QueueConsumer<DeliveryJob> {
  const shared = { queue, reportHealth: healthReporter() };
  return {
    queue,
    longestJob: LONGEST_JOB,
    startBatch(worker) {
      const context = { ...worker, ...shared, resolveDestination: destinationResolver(), enqueue: batchingEnqueue() };
      return (job, redelivered) => deliver(job, redelivered, context);
    },
  };
}

async function deliver(job: DeliveryJob, redelivered: boolean, context: DeliveryContext): Promise<void> {
  const { kind, id, embedded } = job;
  if (kind !== 'delivery') throw new Error('The message is not a delivery');
  const stored = embedded && !redelivered ? readEmbedded<Delivery>(embedded) : await readDelivery(id);
  const wake = stored && wakeTime(stored.value);
  if (!stored || typeof wake !== 'number') return;

  // An early job is a double, and dropping it is what makes doubles die out. But the worker that last had a
  // redelivered one may have stopped before it set the timer.
  const isEarly = !isDue(wake, Date.now());
  if (isEarly && !redelivered) return;
  const result = isEarly ? stored.value : await advance(job, stored, context);
  if (result === 'stale') return deliver({ kind, id }, redelivered, context);
  if (result === 'handed over') return;

  if (result.status === 'abandoned') recordMetric('DeliveriesAbandoned');
  const next = wakeTime(result);
  if (next !== null) await scheduleJob(next, { kind, id }, result.appId, context.enqueue);
}

/** Decides what a delivery that is due does now: end, wait, change lanes or be sent. */
async function advance(job: DeliveryJob, stored: Stored<Delivery>, context: DeliveryContext): Promise<StepResult> {
  const save = async (next: Delivery): Promise<StepResult> =>
    (await replaceDelivery(stored, encodeItem(next))) ? next : 'stale';
  const destination = await context.resolveDestination(stored.value);
  const now = Date.now();
  const repeatable = 'gone' in destination || destination.repeatable;
  const delivery =
    stored.value.leaseUntil === null ? stored.value : closeInterruptedAttempt(stored.value, repeatable, now);
  if (delivery.status === 'abandoned') return save(delivery);
  if ('gone' in destination) return save(abandonDelivery(delivery, destination.gone, now));

  // What somebody has asked for by hand goes out whatever state the webhook is in.
  const webhook = delivery.replay ? undefined : destination.webhook;
  if (webhook && !webhook.enabled) return save(abandonDelivery(delivery, DISABLED, now));
  if (isListener(destination.webhook)) return save(holdForListener(delivery, now));

  const { endpoint } = destination;
  const release = mayStart(destination, context)
    ? await context.limiter.acquire(endpoint, delivery.accountId)
    : undefined;
  try {
    if (!release && context.queue === 'delivery') {
      await context.enqueue('retry', { job, appId: delivery.appId });
      return 'handed over';
    }
    const isProbe = webhook !== undefined && isCircuitOpen(webhook.health, now);
    if (isProbe && !(release && (await claimProbe(webhook)))) {
      return await save(postponeDelivery(delivery, now + withJitter(circuitOpenDelay(webhook.health, now)), DOWN, now));
    }
    if (!release) {
      const waited = now - (delivery.waitingSince ?? now);
      return await save(
        postponeDelivery(delivery, now + withJitter(clamp(waited, 5 * SECOND, 10 * MINUTE)), BUSY, now),
      );
    }
    return await attemptDelivery({ ...stored, value: delivery }, destination, isProbe, context);
  } finally {
    release?.();
  }
}

function mayStart(
  { webhook, endpoint }: Destination,
  { queue: lane, limiter: slots, remainingTime }: DeliveryContext,
): boolean {
  const now = Date.now();
  if (lane === 'delivery') return !slots.isSlow(endpoint) && !(webhook && needsRetryQueue(webhook.health, now));
  // A request that hangs must be over before the worker stops fetching, or it would hold the worker after all.
  const slow = slots.isSlow(endpoint) || (webhook && isSlow(webhook.health, now));
  return !slow || remainingTime() > LONGEST_JOB + ATTEMPT_TIMEOUT_MS;
}

/** So that deliveries which were put off together do not all come back together. */
const withJitter = (wait: number): number => Math.round(wait * (0.5 + Math.random()));
