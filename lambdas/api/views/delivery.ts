import * as v from 'valibot';
import { type Attempt, attemptCount, DELIVERY_STATUSES, type Delivery, subjectOf } from '../../domain/delivery.ts';
import { isOperationalEvent } from '../../domain/event.ts';
import { redactSecrets } from '../../domain/redact.ts';
import { iso, isoOrNull } from '../../domain/time.ts';
import { queryValuesOf, redactQuery } from '../../domain/url.ts';
import { eventType, integer, maybeText, maybeTime, time } from './records.ts';

export const deliverySchema = v.object({
  id: v.string(),
  app_id: integer,
  webhook_id: v.nullable(integer),
  auto_response_id: v.nullable(integer),
  expected_payment_id: maybeText,
  event_id: v.string(),
  event_type: eventType,
  transaction_id: maybeText,
  test: v.boolean(),
  listener: v.boolean(),
  status: v.picklist(DELIVERY_STATUSES),
  reason: maybeText,
  attempt_count: integer,
  last_status_code: v.nullable(integer),
  last_error: maybeText,
  next_attempt_at: maybeTime,
  created_at: time,
  updated_at: time,
});

export const attemptSchema = v.object({
  number: integer,
  started_at: time,
  duration_ms: v.nullable(integer),
  url: v.string(),
  request_headers: v.record(v.string(), v.string()),
  request_body: v.string(),
  status_code: v.nullable(integer),
  response_body: maybeText,
  error: maybeText,
}) satisfies v.GenericSchema<Attempt>;

/** Attempts that were stored in format 1 hold the values in a URL's query, so those are redacted as they are read. */
export function attemptView(attempt: Attempt, { event }: Delivery): Attempt {
  const { url, request_body, response_body } = attempt;
  const inNotice = isOperationalEvent(event) ? queryValuesOf(event.data.callback_url) : [];
  return {
    ...attempt,
    url: redactQuery(url),
    request_body: inNotice.length > 0 ? redactNotice(request_body) : request_body,
    response_body: response_body && redactSecrets(response_body, [...queryValuesOf(url), ...inNotice]),
  };
}

const redactNotice = (body: string): string => body.replace(/(?<="callback_url":")(\\.|[^"\\])*/, redactQuery);

export function deliveryView(delivery: Delivery): v.InferOutput<typeof deliverySchema> {
  const { target, event, lastAttempt } = delivery;
  return {
    id: delivery.id,
    app_id: delivery.appId,
    webhook_id: target.kind === 'webhook' ? target.id : null,
    auto_response_id: target.kind === 'sms' ? target.id : null,
    expected_payment_id: target.kind === 'payment' ? target.id : null,
    event_id: event.id,
    event_type: event.type,
    transaction_id: subjectOf(event),
    test: delivery.test ?? false,
    listener: delivery.listener ?? false,
    status: delivery.status,
    reason: delivery.reason,
    attempt_count: attemptCount(delivery),
    last_status_code: lastAttempt?.status_code ?? null,
    last_error: lastAttempt?.error ?? null,
    next_attempt_at: delivery.leaseUntil === null ? isoOrNull(delivery.dueAt) : null,
    created_at: event.timestamp,
    updated_at: iso(delivery.updatedAt),
  };
}
