import { setTimeout as sleep } from 'node:timers/promises';
import {
  ATTEMPT_TIMEOUT_MS,
  abandonDelivery,
  closeInterruptedAttempt,
  type Delivery,
  ENDPOINT_BUSY,
  ENDPOINT_DOWN,
  postponeDelivery,
  wakeTime,
} from '../domain/delivery.ts';
import { circuitOpenDelay, isCircuitOpen, isSlow, needsRetryQueue } from '../domain/health.ts';
import { holdForListener, isListener } from '../domain/listener.ts';
import { isWaitingForTurn, WAITING_FOR_TURN } from '../domain/rate-limit.ts';
import { clamp, MINUTE, SECOND } from '../domain/time.ts';
import { DISABLED } from '../domain/webhook.ts';
import { recordMetric } from '../platform/metrics.ts';
import type { DeliveryJob } from '../queues/jobs.ts';
import { batchingEnqueue } from '../queues/send.ts';
import { isDue, scheduleJob, scheduleJobPrecisely } from '../queues/timers.ts';
import type { QueueConsumer } from '../queues/worker.ts';
import { encodeItem, readEmbedded, type Stored } from '../store/collection.ts';
import { readDelivery, replaceDelivery } from '../store/deliveries.ts';
import { attemptDelivery } from './attempt.ts';
import type { DeliveryContext, StepResult } from './context.ts';
import type { Destination } from './destination.ts';
import { claimProbe, healthReporter } from './health-updates.ts';
import { destinationResolver } from './resolve-destination.ts';
import { turnRequester } from './turns.ts';

const LONGEST_JOB = ATTEMPT_TIMEOUT_MS + 15 * SECOND;

export function deliveryConsumer(queue: DeliveryContext['queue']): QueueConsumer<DeliveryJob> {
  const shared = { queue, reportHealth: healthReporter(), requestTurn: turnRequester() };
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

  // A job that comes early is a duplicate, and is dropped so that duplicates do not multiply. A redelivered one is
  // kept, because the worker that had it before may have stopped before it set the timer.
  const isEarly = !isDue(wake, Date.now());
  if (isEarly && !redelivered) return;
  const result = isEarly ? stored.value : await advance(job, stored, context);
  if (result === 'stale') return deliver({ kind, id }, redelivered, context);
  if (result === 'handed over') return;

  if (result.status === 'abandoned' && !result.listener) recordMetric('DeliveriesAbandoned');
  const next = wakeTime(result);
  const schedule = isWaitingForTurn(result) ? scheduleJobPrecisely : scheduleJob;
  if (next !== null) await schedule(next, { kind, id }, result.appId, context.enqueue);
}

/** Decides what a delivery that is due does now: end, wait, move to the retry queue or be sent. */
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

  // A replay is sent even if the webhook is disabled or its circuit is open.
  const webhook = delivery.replay ? undefined : destination.webhook;
  if (webhook && !webhook.enabled) return save(abandonDelivery(delivery, DISABLED, now));
  if (isListener(destination.webhook)) return save(holdForListener(delivery, now));

  const mayStart = mayStartHere(destination, context);
  const isProbe = webhook !== undefined && isCircuitOpen(webhook.health, now);
  const placeInLine = mayStart && !isProbe ? await waitForTurn(delivery, destination, context) : undefined;
  if (placeInLine) return save(postponeDelivery(delivery, placeInLine, WAITING_FOR_TURN, now));

  const release = mayStart ? await context.limiter.acquire(destination.endpoint, delivery.accountId) : undefined;
  try {
    if (!release && context.queue === 'delivery') {
      await context.enqueue('retry', { job, appId: delivery.appId });
      return 'handed over';
    }
    if (isProbe && !(release && (await claimProbe(webhook)))) {
      return await save(
        postponeDelivery(delivery, now + withJitter(circuitOpenDelay(webhook.health, now)), ENDPOINT_DOWN, now),
      );
    }
    if (!release) {
      const waited = now - (delivery.waitingSince ?? now);
      return await save(
        postponeDelivery(delivery, now + withJitter(clamp(waited, 5 * SECOND, 10 * MINUTE)), ENDPOINT_BUSY, now),
      );
    }
    return await attemptDelivery({ ...stored, value: delivery }, destination, isProbe, context);
  } finally {
    release?.();
  }
}

/** Waits for a turn under the endpoint's rate limit. If none is near, returns the time at which to ask again. */
async function waitForTurn(
  delivery: Delivery,
  { endpoint, rateLimit }: Destination,
  { requestTurn, whileIdle }: DeliveryContext,
): Promise<number | undefined> {
  if (!rateLimit) return undefined;
  // Somebody is waiting for a test event's result, so it goes ahead of the queued deliveries.
  const { granted, at } = await requestTurn(endpoint, rateLimit, isWaitingForTurn(delivery) || delivery.test === true);
  if (!granted) return at;
  if (at > Date.now()) await whileIdle(sleep(at - Date.now()));
  return undefined;
}

/** Whether this worker may send to the endpoint. Slow and failing endpoints are left to the retry queue's workers. */
function mayStartHere({ webhook, endpoint }: Destination, { queue, limiter, remainingTime }: DeliveryContext): boolean {
  const now = Date.now();
  if (queue === 'delivery') return !limiter.isSlow(endpoint) && !(webhook && needsRetryQueue(webhook.health, now));
  // A request that hangs must time out while the worker can still fetch other jobs, or it would block the worker.
  const slow = limiter.isSlow(endpoint) || (webhook && isSlow(webhook.health, now));
  return !slow || remainingTime() > LONGEST_JOB + ATTEMPT_TIMEOUT_MS;
}

/** Keeps deliveries that were postponed together from all coming back together. */
const withJitter = (wait: number): number => Math.round(wait * (0.5 + Math.random()));
