import * as v from 'valibot';
import { decideAfterAttempt } from '../../deliver/attempt.ts';
import { newAttemptLog, redactResponse } from '../../deliver/attempt-log.ts';
import type { ResolveDestination } from '../../deliver/destination.ts';
import { destinationResolver } from '../../deliver/resolve-destination.ts';
import { attemptCount, type Delivery, finishAttempt, startAttempt } from '../../domain/delivery.ts';
import { isResponse } from '../../domain/http.ts';
import { isListener, renewListener } from '../../domain/listener.ts';
import { iso, isoOrNull, SECOND } from '../../domain/time.ts';
import type { Webhook } from '../../domain/webhook.ts';
import { awaitAll } from '../../platform/async.ts';
import { webhooks } from '../../store/apps.ts';
import {
  archiveAttempt,
  changeDelivery,
  deliveryMatches,
  heldDeliveries,
  readDelivery,
} from '../../store/deliveries.ts';
import { enqueueBestEffort } from '../enqueue.ts';
import { orNotFound } from '../errors.ts';
import { instant, text, wholeNumber } from '../fields.ts';
import { ownLogId, ownWebhook } from '../owned.ts';
import { route } from '../route.ts';
import { deliverySchema, deliveryView } from '../views/delivery.ts';
import { integer, maybeTime, time } from '../views/records.ts';

const AT_ONCE = 25;
const LONGEST_QUEUE_DELAY_SECONDS = 900;

const heldSchema = v.object({
  delivery: deliverySchema,
  number: integer,
  signed_at: time,
  headers: v.record(v.string(), v.string()),
  body: v.string(),
});

const resultSchema = v.strictObject({
  delivery_id: text(128),
  number: wholeNumber(1),
  signed_at: instant,
  duration_ms: wholeNumber(0, 3_600_000),
  status_code: v.nullish(wholeNumber(100, 999), null),
  response_body: v.optional(v.pipe(v.string(), v.maxLength(4096)), ''),
  error: v.optional(text(500), 'The listener got no answer'),
});

type Result = v.InferOutput<typeof resultSchema>;

/** Logs a listener's attempt as the gateway would its own. The attempt's number makes a repeated report harmless. */
async function recordResult(result: Result, webhook: Webhook, resolveDestination: ResolveDestination): Promise<void> {
  const { delivery_id: id, number, signed_at: signedAt, duration_ms, status_code, response_body, error } = result;
  const stored = await readDelivery(id);
  const isAwaited = (one: Delivery): boolean =>
    deliveryMatches(one, { webhookId: webhook.id, status: 'pending' }) && attemptCount(one) + 1 === number;
  if (!stored || !isAwaited(stored.value)) return;
  const destination = await resolveDestination(stored.value);
  if ('gone' in destination) return;

  // Formats are pure, so this is the request that the listener was given.
  const prepared = destination.prepare(number, signedAt);
  const outcome = redactResponse(
    status_code === null ? { error, mayHaveArrived: true } : { status: status_code, headers: {}, body: response_body },
    prepared,
  );
  const attempt = {
    ...newAttemptLog(prepared, number, signedAt),
    duration_ms,
    status_code,
    response_body: isResponse(outcome) ? outcome.body : null,
    error: isResponse(outcome) ? null : outcome.error,
  };
  const now = Date.now();
  const apply = (current: Delivery): Delivery => {
    if (!isAwaited(current)) return current;
    const decision = decideAfterAttempt(outcome, false, current, destination, false);
    return finishAttempt(startAttempt(current, attempt, now), attempt, decision, !current.replay, now);
  };
  await archiveAttempt(stored.value);
  const dueAt = (await changeDelivery(id, apply, stored))?.dueAt;
  const delaySeconds = dueAt ? Math.max(0, Math.ceil((dueAt - Date.now()) / SECOND)) : Infinity;
  // A longer wait is left to the sweeper, so that the API needs no right to create schedules.
  if (delaySeconds <= LONGEST_QUEUE_DELAY_SECONDS)
    await enqueueBestEffort('retry', { kind: 'delivery', id }, webhook.appId, delaySeconds);
}

async function signForListener(
  delivery: Delivery,
  resolveDestination: ResolveDestination,
): Promise<v.InferOutput<typeof heldSchema>[]> {
  const destination = await resolveDestination(delivery);
  if ('gone' in destination) return [];
  const [number, now] = [attemptCount(delivery) + 1, Date.now()];
  const { headers, body } = destination.prepare(number, now).request;
  return [{ delivery: deliveryView(delivery), number, signed_at: iso(now), headers, body }];
}

export const listenRoute = route({
  name: 'listen',
  summary: "Report a listener's results, renew it, and collect its signed requests. Any other webhook has none",
  method: 'POST',
  path: '/webhooks/{id}/listen',
  body: v.strictObject({ results: v.optional(v.pipe(v.array(resultSchema), v.maxLength(AT_ONCE)), []) }),
  reply: v.object({ listening_until: maybeTime, held: v.array(heldSchema) }),
  async handle(request) {
    const { caller, body } = request;
    let webhook = await ownWebhook(request);
    if (!isListener(webhook)) return { listening_until: null, held: [] };
    if (renewListener(webhook, Date.now()) !== webhook)
      webhook = orNotFound(await webhooks.change(webhook, (current) => renewListener(current, Date.now())), 'webhook');

    const resolveDestination = destinationResolver();
    await awaitAll(body.results.map(({ delivery_id: id }) => ownLogId('dlv', { caller, params: { id } })));
    await awaitAll(body.results.map((result) => recordResult(result, webhook, resolveDestination)));
    const held = await awaitAll(
      (await heldDeliveries(webhook.id, AT_ONCE)).map((delivery) => signForListener(delivery, resolveDestination)),
    );
    return { listening_until: isoOrNull(webhook.listeningUntil ?? null), held: held.flat() };
  },
});
