import { type Event, isMessageEvent, isTransactionEvent } from './event.ts';
import { eventPosition } from './ids.ts';
import type { RetryDecision } from './retry.ts';
import type { Sealed } from './sealed.ts';
import { SECOND } from './time.ts';
import type { Json } from './transaction.ts';

export const DELIVERY_STATUSES = ['pending', 'retrying', 'success', 'failed', 'abandoned'] as const;
export type DeliveryStatus = (typeof DELIVERY_STATUSES)[number];

/** Marks the request of a test event. */
export const TEST_HEADER = 'Tarishi-Test';

export const ATTEMPT_TIMEOUT_MS = 30 * SECOND;
/** Long enough to make the attempt and record its result. */
export const LEASE_MS = ATTEMPT_TIMEOUT_MS + 20 * SECOND;
/** After this many interrupted attempts a delivery is abandoned, since it may be what crashes the worker. */
const MAX_INTERRUPTIONS = 5;

/** An order's own `webhook_url`. */
export interface PaymentTarget {
  kind: 'payment';
  id: string;
  format: string;
  url: Sealed<string>;
  shownUrl: string;
}

export type DeliveryTarget = { kind: 'webhook'; id: number } | { kind: 'sms'; id: number } | PaymentTarget;

/** One request, as the API shows it. It is logged before it is sent, with no status or error until it has a result. */
export interface Attempt {
  number: number;
  started_at: string;
  duration_ms: number | null;
  url: string;
  request_headers: Record<string, string>;
  request_body: string;
  status_code: number | null;
  response_body: string | null;
  error: string | null;
}

/** One event on its way to one target. */
export interface Delivery {
  id: string;
  appId: number;
  accountId: number;
  target: DeliveryTarget;
  event: Event;
  /** The provider's JSON, for a format that quotes it. */
  callback?: Json;
  test?: true;
  /** It is for a developer's `tarishi listen`, so its result says nothing about the merchant's own systems. */
  listener?: true;
  /** Set when no record's journal names the event, so that only an index can find it by its subject. */
  unjournaled?: true;
  /** Set when its webhook's deliveries are found by reading the app's log. See `Webhook.unindexed`. */
  unindexed?: true;
  /** The recovery that found its event missing. */
  createdBy?: string;

  status: DeliveryStatus;
  /** Why it is abandoned, or is waiting without an attempt having failed. */
  reason: string | null;
  /** Null once it is finished. */
  dueAt: number | null;
  leaseUntil: number | null;
  /** When it was first postponed without an attempt. */
  waitingSince: number | null;
  /** When a run of 429s began, under a rate limit. */
  throttledSince?: number;
  /** Set while a replay is waiting. It is one attempt outside the policy. If it fails, retries go on at `resumeAt`. */
  replay: { resumeAt: number | null } | null;
  /** A replay was asked for while an attempt was in flight. */
  replayNext?: true;

  /** Earlier attempts are stored apart, so a delivery that succeeds at once is a single item. */
  lastAttempt: Attempt | null;
  /** Attempts that count against the policy. Replays and probes do not. */
  spent: number;
  interruptions: number;
  tally: { successes: number; failures: number; milliseconds: number };
  updatedAt: number;
}

type NewDeliveryFields = Pick<
  Delivery,
  'appId' | 'accountId' | 'target' | 'event' | 'callback' | 'test' | 'unjournaled' | 'unindexed' | 'listener'
>;

/** The id depends only on the event and the target, which is what keeps a target from getting an event twice. */
export const deliveryId = (appId: number, event: Event, target: DeliveryTarget): string =>
  `dlv_${appId}_${eventPosition(event)}${target.kind[0]}${target.kind === 'payment' ? '' : target.id}`;

export function newDelivery(fields: NewDeliveryFields, now: number): Delivery {
  const { appId, event, target } = fields;
  return {
    id: deliveryId(appId, event, target),
    ...fields,
    status: 'pending',
    reason: null,
    dueAt: now,
    leaseUntil: null,
    waitingSince: null,
    replay: null,
    lastAttempt: null,
    spent: 0,
    interruptions: 0,
    tally: { successes: 0, failures: 0, milliseconds: 0 },
    updatedAt: now,
  };
}

export const attemptCount = (delivery: Delivery): number => delivery.lastAttempt?.number ?? 0;

/** When a delivery's next job is due. */
export const wakeTime = (delivery: Delivery): number | null => delivery.leaseUntil ?? delivery.dueAt;

/** The provider's id of the payment or message that an event is about. */
export function subjectOf(event: Event): string | null {
  if (isMessageEvent(event)) return event.data.message_id;
  return isTransactionEvent(event) ? event.data.transaction_id : null;
}

export function startAttempt(delivery: Delivery, attempt: Attempt, now: number): Delivery {
  const status = attempt.number === 1 ? 'pending' : 'retrying';
  return {
    ...delivery,
    status,
    reason: null,
    waitingSince: null,
    lastAttempt: attempt,
    leaseUntil: now + LEASE_MS,
    updatedAt: now,
  };
}

export const INTERRUPTED = 'The worker stopped before it recorded a result. The request may have arrived';

/**
 * Closes an attempt whose lease ran out. It counts against the policy, but the delivery is due again even if
 * it was the last one, since the request may never have left.
 */
export function closeInterruptedAttempt(delivery: Delivery, repeatable: boolean, now: number): Delivery {
  const closed: Delivery = {
    ...delivery,
    lastAttempt: delivery.lastAttempt && { ...delivery.lastAttempt, error: INTERRUPTED },
    status: 'failed',
    leaseUntil: null,
    spent: delivery.spent + Number(!delivery.replay),
    interruptions: delivery.interruptions + 1,
    updatedAt: now,
  };
  if (repeatable && closed.interruptions < MAX_INTERRUPTIONS) return closed;
  return abandonDelivery(closed, 'An attempt was interrupted, and is not repeated', now);
}

export function finishAttempt(
  delivery: Delivery,
  attempt: Attempt,
  decision: RetryDecision,
  counts: boolean,
  now: number,
): Delivery {
  const { replayNext, throttledSince: _ended, ...rest } = delivery;
  const succeeded = decision.result === 'success';
  const settled: Delivery = {
    ...rest,
    lastAttempt: attempt,
    leaseUntil: null,
    replay: null,
    spent: delivery.spent + Number(counts),
    tally: {
      successes: delivery.tally.successes + Number(succeeded),
      failures: delivery.tally.failures + Number(!succeeded),
      milliseconds: delivery.tally.milliseconds + (attempt.duration_ms ?? 0),
    },
    updatedAt: now,
    ...(decision.result === 'success' && { status: 'success', dueAt: null }),
    ...(decision.result === 'retry' && { status: 'failed', dueAt: decision.at }),
    ...(decision.result === 'abandon' && { status: 'abandoned', dueAt: null, reason: decision.reason }),
  };
  return replayNext ? replayDelivery(settled, now) : settled;
}

export const abandonDelivery = (delivery: Delivery, reason: string, now: number): Delivery => ({
  ...delivery,
  status: 'abandoned',
  reason,
  dueAt: null,
  replay: null,
  updatedAt: now,
});

/** Makes a delivery wait without using an attempt. */
export const postponeDelivery = (delivery: Delivery, until: number, reason: string, now: number): Delivery => ({
  ...delivery,
  reason,
  dueAt: until,
  waitingSince: delivery.waitingSince ?? now,
  updatedAt: now,
});

export const ENDPOINT_BUSY = 'Waiting its turn: the endpoint is slow, and has as many requests open as it may';
export const ENDPOINT_DOWN = 'Waiting for the endpoint to come back. This uses up no attempts';

/** Whether it has had no attempt, because its endpoint is down or is not answering. */
export const isWaitingForEndpoint = ({ status, reason }: Delivery): boolean =>
  status === 'pending' && (reason === ENDPOINT_DOWN || reason === ENDPOINT_BUSY);

export function replayDelivery(delivery: Delivery, now: number): Delivery {
  if (delivery.leaseUntil !== null) return { ...delivery, replayNext: true };
  const asked = delivery.replay ?? { resumeAt: delivery.dueAt };
  return {
    ...delivery,
    status: 'pending',
    reason: null,
    dueAt: now,
    waitingSince: null,
    replay: asked,
    interruptions: 0,
    updatedAt: now,
  };
}
