import {
  ATTEMPT_TIMEOUT_MS,
  type Attempt,
  attemptCount,
  type Delivery,
  finishAttempt,
  startAttempt,
} from '../domain/delivery.ts';
import { circuitOpenDelay, SLOW_AFTER } from '../domain/health.ts';
import { type HttpOutcome, isResponse } from '../domain/http.ts';
import { throttleDelivery } from '../domain/rate-limit.ts';
import { decideRetry, type RetryDecision, retryAfterOf } from '../domain/retry.ts';
import { SECOND } from '../domain/time.ts';
import { sendRequest } from '../outbound/client.ts';
import { backOff } from '../platform/async.ts';
import { recordMetric } from '../platform/metrics.ts';
import { encodeItem, type Stored } from '../store/collection.ts';
import { archiveAttempt, changeDelivery, replaceDelivery } from '../store/deliveries.ts';
import { newAttemptLog, redactResponse } from './attempt-log.ts';
import type { DeliveryContext, StepResult } from './context.ts';
import type { Destination } from './destination.ts';
import { pauseEndpoint } from './turns.ts';

/** An unrecorded success would be sent again, so a worker retries the write until this long before its timeout. */
const MIN_REMAINING_MS = 5 * SECOND;

const TOO_MANY_REQUESTS = 429;

/** Takes the lease, sends, and records the result. */
export async function attemptDelivery(
  stored: Stored<Delivery>,
  destination: Destination,
  isProbe: boolean,
  context: DeliveryContext,
): Promise<StepResult> {
  const delivery = stored.value;
  const { webhook, endpoint, rateLimit } = destination;
  await archiveAttempt(delivery);
  const startedAt = Date.now();
  const number = attemptCount(delivery) + 1;
  const prepared = destination.prepare(number, startedAt);
  const started = newAttemptLog(prepared, number, startedAt);
  const leased = encodeItem(startAttempt(delivery, started, startedAt));
  if (!(await replaceDelivery(stored, leased))) return 'stale';
  if (number === 1) recordMetric('DeliveryLag', startedAt - Date.parse(delivery.event.timestamp));

  let marking: Promise<void> | undefined;
  const watch = setTimeout(() => (marking = webhook && context.reportHealth(webhook, { kind: 'slow' })), SLOW_AFTER);
  const sentAt = performance.now();
  const response = redactResponse(await context.whileIdle(sendRequest(prepared.request, ATTEMPT_TIMEOUT_MS)), prepared);
  const duration = Math.round(performance.now() - sentAt);
  clearTimeout(watch);

  const { outcome, final } = (await destination.interpret?.(response)) ?? { outcome: response, final: false };
  const finished: Attempt = {
    ...started,
    duration_ms: duration,
    status_code: isResponse(response) ? response.status : null,
    response_body: isResponse(response) ? response.body : null,
    error: isResponse(outcome) ? null : outcome.error,
  };

  if (rateLimit && isResponse(outcome) && outcome.status === TOO_MANY_REQUESTS) {
    const retryAfter = retryAfterOf(outcome, Date.now());
    await pauseEndpoint(endpoint, rateLimit, Date.now() + retryAfter);
    const throttle = (current: Delivery): Delivery => throttleDelivery(current, finished, retryAfter, Date.now());
    return recordResult(leased, throttle, context).finally(() => marking);
  }

  const decision = decideAfterAttempt(outcome, final, delivery, destination, isProbe);
  recordMetric(decision.result === 'success' ? 'Delivered' : 'AttemptsFailed');
  const counts = !isProbe && !delivery.replay;
  const finish = (current: Delivery): Delivery => finishAttempt(current, finished, decision, counts, Date.now());
  const settled = await recordResult(leased, finish, context);

  await marking;
  if (webhook && decision.result === 'success') await context.reportHealth(webhook, { kind: 'success' });
  else if (webhook) {
    const error = finished.error ?? `The endpoint answered ${finished.status_code}`;
    const gone = decision.result === 'abandon' && Boolean(decision.disable);
    await context.reportHealth(webhook, {
      kind: 'failure',
      startedAt,
      first: number === 1,
      answered: isResponse(response),
      error,
      gone,
    });
  }
  return settled;
}

/** A probe or a replay does not use the webhook's retry delays. If it fails, the delivery goes back to waiting. */
export function decideAfterAttempt(
  outcome: HttpOutcome,
  final: boolean,
  { replay, spent }: Delivery,
  { policy, webhook }: Destination,
  isProbe: boolean,
): RetryDecision {
  const now = Date.now();
  const decideOnce = (waits: number[]): RetryDecision =>
    decideRetry({ ...policy, retryDelays: waits.map((wait) => wait / SECOND) }, outcome, 0, now);
  if (final && !isResponse(outcome)) return { result: 'abandon', reason: `Not sent again: ${outcome.error}` };
  if (isProbe && webhook) return decideOnce([circuitOpenDelay(webhook.health, now)]);
  if (replay) return decideOnce(replay.resumeAt === null ? [] : [Math.max(0, replay.resumeAt - now)]);
  return decideRetry(policy, outcome, spent, now);
}

/** Applies an attempt's result, unless the lease has passed to another worker. */
async function recordResult(
  leased: Stored<Delivery>,
  withResult: (current: Delivery) => Delivery,
  { remainingTime }: DeliveryContext,
): Promise<StepResult> {
  const isOurs = (current: Delivery): boolean =>
    current.leaseUntil === leased.value.leaseUntil && attemptCount(current) === attemptCount(leased.value);
  const apply = (current: Delivery): Delivery => (isOurs(current) ? withResult(current) : current);
  for (let tries = 1; ; tries++) {
    try {
      return (await changeDelivery(leased.value.id, apply, leased)) ?? 'handed over';
    } catch (error) {
      if (remainingTime() < MIN_REMAINING_MS) throw error;
      await backOff(tries + 4);
    }
  }
}
