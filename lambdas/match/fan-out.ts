import { abandonDelivery, type Delivery, type DeliveryTarget, newDelivery } from '../domain/delivery.ts';
import { type Event, isTransactionEvent, subscribesTo } from '../domain/event.ts';
import { needsRetryQueue } from '../domain/health.ts';
import { isListener } from '../domain/listener.ts';
import { isLateEvent } from '../domain/recovery.ts';
import { findUnmetRule } from '../domain/rules.ts';
import { isPhone, type Json } from '../domain/transaction.ts';
import { DISABLED, findMismatch, isUnindexedAt, type Webhook } from '../domain/webhook.ts';
import { formatOf } from '../formats/index.ts';
import { awaitAll } from '../platform/async.ts';
import { recordMetric } from '../platform/metrics.ts';
import type { AppConfig } from '../store/apps.ts';
import { embedItem, encodeItem } from '../store/collection.ts';
import { createDelivery } from '../store/deliveries.ts';
import { logEvent } from '../store/event-log.ts';
import { getOrder } from '../store/orders.ts';
import { withFirstTimestamps } from '../store/sent-events.ts';
import { claimText } from '../store/texted-payments.ts';
import type { MatchContext } from './context.ts';

/** Ten jobs must fit one SQS request, and a worker can always read the delivery from the table instead. */
const MAX_EMBEDDED_BYTES = 16 * 1024;

interface Recipient {
  event: Event;
  target: DeliveryTarget;
  format?: string;
  webhook?: Webhook;
}

interface Source {
  /** The provider's JSON. */
  quote?(): Promise<Json>;
  unjournaled?: true;
  /** Set for an event that the merchant published. No record keeps its body. */
  published?: true;
}

/** Creates and queues the deliveries of events. Each is created once, however often this is repeated. */
export async function fanOut(
  config: AppConfig,
  events: readonly Event[],
  context: MatchContext,
  source: Source = {},
): Promise<void> {
  const { id: appId, accountId } = config.app;
  const send = async (recipient: Recipient): Promise<void> =>
    dispatch(await deliveryTo(recipient, { appId, accountId }, source), recipient.webhook, context);
  for (const event of await withFirstTimestamps(events, config.replayUntil)) {
    if (source.published || isLateEvent(event)) await logEvent({ appId, event, unjournaled: source.unjournaled });
    const recipients = [
      ...(await matchingWebhooks(config, event)),
      ...(await orderUrlOf(appId, eventForOrderUrl(event, events))),
      ...(await matchingAutoResponses(config, event)),
    ];
    await awaitAll(recipients.map(send));
  }
}

export async function deliveryTo(
  { event, target, format, webhook }: Recipient,
  { appId, accountId }: Pick<Delivery, 'appId' | 'accountId'>,
  { quote, unjournaled }: Source,
): Promise<Delivery> {
  const callback = format && formatOf(format).quotesCallback ? await quote?.() : undefined;
  const unindexed = (webhook && isUnindexedAt(webhook, Date.parse(event.timestamp))) || undefined;
  const listener = isListener(webhook) || undefined;
  return newDelivery({ appId, accountId, target, event, callback, unjournaled, unindexed, listener }, Date.now());
}

async function matchingWebhooks({ webhooks }: AppConfig, event: Event): Promise<Recipient[]> {
  const recipients: Recipient[] = [];
  for (const webhook of webhooks) {
    const { id, format } = webhook;
    if (await findMismatch(webhook, formatOf(format), event)) continue;
    recipients.push({ event, target: { kind: 'webhook', id }, format, webhook });
  }
  return recipients;
}

/** An order's own URL gets `payment.completed` in place of `payment.matched`, unless the batch already has one. */
function eventForOrderUrl(event: Event, batch: readonly Event[]): Event {
  const standsIn = event.type === 'payment.matched' && !batch.some(({ type }) => type === 'payment.completed');
  return standsIn ? { ...event, type: 'payment.completed' } : event;
}

async function orderUrlOf(appId: number, event: Event): Promise<Recipient[]> {
  const orderId = isTransactionEvent(event) && subscribesTo(null, event.type) && event.data.expected_payment_id;
  const order = orderId ? await getOrder(orderId) : undefined;
  const target = order?.appId === appId ? order.target : null;
  return target && formatOf(target.format).supports(event.type) ? [{ event, target, format: target.format }] : [];
}

async function matchingAutoResponses({ autoResponses }: AppConfig, event: Event): Promise<Recipient[]> {
  if (event.type !== 'payment.completed' || !isPhone(event.data.payer_account)) return [];
  const recipients: Recipient[] = [];
  for (const { id, enabled, rules } of autoResponses) {
    if (!enabled || (await findUnmetRule(rules, event))) continue;
    const isFirst = await claimText({ responseId: id, transactionId: event.data.transaction_id, eventId: event.id });
    if (isFirst) recipients.push({ event, target: { kind: 'sms', id } });
  }
  return recipients;
}

async function dispatch(delivery: Delivery, webhook: Webhook | undefined, context: MatchContext): Promise<void> {
  const now = Date.now();
  if (webhook && !webhook.enabled) {
    if (await createDelivery(encodeItem(abandonDelivery(delivery, DISABLED, now)))) recordMetric('DeliveriesAbandoned');
    return;
  }
  const item = encodeItem(delivery);
  // An existing delivery is queued too, since the worker that created it may have stopped before queuing it.
  const isNew = await createDelivery(item);
  const embedded = isNew && item.document.length <= MAX_EMBEDDED_BYTES ? embedItem(item) : undefined;
  const queue = webhook && needsRetryQueue(webhook.health, now) ? 'retry' : 'delivery';
  await context.enqueue(queue, { job: { kind: 'delivery', id: delivery.id, embedded }, appId: delivery.appId });
}
