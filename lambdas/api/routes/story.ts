import * as v from 'valibot';
import type { Delivery } from '../../domain/delivery.ts';
import type { Event } from '../../domain/event.ts';
import { refundedAmount } from '../../domain/ledger-records.ts';
import { formatSum } from '../../domain/money.ts';
import { findMismatch, type Webhook } from '../../domain/webhook.ts';
import { formatOf } from '../../formats/index.ts';
import { awaitAll } from '../../platform/async.ts';
import { webhooks } from '../../store/apps.ts';
import { deliveryMatches } from '../../store/deliveries.ts';
import { findPayments } from '../../store/payments.ts';
import { orNotFound } from '../errors.ts';
import { idFilter } from '../fields.ts';
import { findDeliveries, lookupForLedger } from '../log-lookup.ts';
import { ownApp } from '../owned.ts';
import { route } from '../route.ts';
import { explainMismatch } from '../views/mismatch.ts';
import { eventType, integer, maybeText, time, transactionSchema } from '../views/records.ts';

const matchSchema = v.object({ webhook_id: integer, delivery_id: maybeText, reason: maybeText });

const eventWithWebhooksSchema = v.object({
  id: v.string(),
  type: eventType,
  timestamp: time,
  webhooks: v.array(matchSchema),
});

/** Why a webhook has no delivery is worked out from its rules as they are today, since earlier ones are not kept. */
async function matchOf(
  webhook: Webhook,
  event: Event,
  deliveries: Delivery[],
): Promise<v.InferOutput<typeof matchSchema>> {
  const delivery = deliveries.find(
    (one) => one.event.id === event.id && deliveryMatches(one, { webhookId: webhook.id }),
  );
  if (delivery) return { webhook_id: webhook.id, delivery_id: delivery.id, reason: null };
  const why = await findMismatch(webhook, formatOf(webhook.format), event);
  const raisedAt = Date.parse(event.timestamp);
  let reason = 'Its delivery is about to be created, or has left the log';
  if (webhook.updatedAt > raisedAt) reason = 'It matches today, but has been changed since the event';
  if (why) reason = explainMismatch(why, webhook.format, event);
  if (webhook.createdAt > raisedAt) reason = 'It was created after the event';
  return { webhook_id: webhook.id, delivery_id: null, reason };
}

export const storySchema = v.object({
  ...transactionSchema.entries,
  amount_refunded: v.string(),
  events: v.array(eventWithWebhooksSchema),
});

export const storyRoute = route({
  name: 'getTransaction',
  summary: 'Show a transaction with its events, which webhooks got each, and why the others did not',
  method: 'GET',
  path: '/apps/{id}/transactions/{transaction_id}',
  query: v.object({
    transaction_id: v.pipe(
      idFilter,
      v.description('Replaces the id in the path, which cannot hold a `?` or end in `/`'),
    ),
  }),
  reply: storySchema,
  async handle(request) {
    const app = await ownApp(request);
    const payments = await findPayments(app.id, request.query.transaction_id ?? request.params.transaction_id ?? '');
    const { record, ledger } = orNotFound(
      payments.find((payment) => payment.record),
      'transaction',
    );
    const deliveries = await findDeliveries(app.id, lookupForLedger(ledger));
    const hooks = await webhooks.list(app.id);
    // An event that was checked again appears with the latest details that it had.
    const raised = [
      ...ledger.journal.changes.flatMap(({ events }) => events),
      ...deliveries.filter((one) => one.unjournaled).map(({ event }) => event),
    ];
    const events = [...new Map(raised.map((event) => [event.id, event])).values()].sort((a, b) =>
      a.timestamp.localeCompare(b.timestamp),
    );
    const withWebhooks = async (event: Event): Promise<v.InferOutput<typeof eventWithWebhooksSchema>> => ({
      id: event.id,
      type: event.type,
      timestamp: event.timestamp,
      webhooks: await awaitAll(hooks.map((webhook) => matchOf(webhook, event, deliveries))),
    });
    const shown = orNotFound(record, 'transaction');
    const refunded = shown.id === ledger.recordId ? refundedAmount(ledger, shown.amount) : 0n;
    return {
      ...shown,
      amount_refunded: formatSum(refunded, shown.currency),
      events: await awaitAll(events.map(withWebhooks)),
    };
  },
});
