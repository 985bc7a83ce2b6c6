import { abandonDelivery, type Delivery, type DeliveryTarget, newDelivery } from '../domain/delivery.ts';
import { type Event, isTransactionEvent, subscribesTo } from '../domain/event.ts';
import { needsRetryQueue } from '../domain/health.ts';
import { findUnmetRule } from '../domain/rules.ts';
import { isPhone, type Json } from '../domain/transaction.ts';
import { DISABLED, findMismatch, type Webhook } from '../domain/webhook.ts';
import { formatOf } from '../formats/index.ts';
import { awaitAll } from '../platform/async.ts';
import { recordMetric } from '../platform/metrics.ts';
import type { AppConfig } from '../store/apps.ts';
import { embedItem, encodeItem } from '../store/collection.ts';
import { createDelivery } from '../store/deliveries.ts';
import { getExpected } from '../store/expected-payments.ts';
import type { MatchContext } from './context.ts';

/** Ten jobs must fit one SQS request, and a worker can always read the delivery from the table instead. */
const MAX_EMBEDDED_BYTES = 16 * 1024;

interface Recipient {
  target: DeliveryTarget;
  format?: string;
  webhook?: Webhook;
}

interface Source {
  /** The provider's JSON. */
  quote?(): Json;
  unjournaled?: true;
}

/** Creates and queues the deliveries of events. Each is created once, however often this is repeated. */
export async function fanOut(
  config: AppConfig,
  events: readonly Event[],
  context: MatchContext,
  source: Source = {},
): Promise<void> {
  const { id: appId, accountId } = config.app;
  const address = (event: Event, { target, format, webhook }: Recipient): Promise<void> => {
    const callback = format && formatOf(format).quotesCallback ? source.quote?.() : undefined;
    const delivery = newDelivery(
      { appId, accountId, target, event, callback, unjournaled: source.unjournaled },
      Date.now(),
    );
    return dispatch(delivery, webhook, context);
  };
  for (const event of events) await awaitAll((await recipientsOf(config, event)).map((one) => address(event, one)));
}

async function recipientsOf({ app, webhooks, autoResponses }: AppConfig, event: Event): Promise<Recipient[]> {
  const recipients: Recipient[] = [];
  for (const webhook of webhooks) {
    const { id, format } = webhook;
    if (!(await findMismatch(webhook, formatOf(format), event)))
      recipients.push({ target: { kind: 'webhook', id }, format, webhook });
  }
  if (!isTransactionEvent(event)) return recipients;

  const { expected_payment_id, payer_account } = event.data;
  const expected =
    expected_payment_id && subscribesTo(null, event.type) ? await getExpected(expected_payment_id) : undefined;
  const target = expected?.appId === app.id ? expected.target : null;
  if (target && formatOf(target.format).carries(event.type)) recipients.push({ target, format: target.format });

  if (event.type !== 'payment.completed' || !isPhone(payer_account)) return recipients;
  for (const { id, enabled, rules } of autoResponses) {
    if (enabled && !(await findUnmetRule(rules, event))) recipients.push({ target: { kind: 'sms', id } });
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
  // One that exists is queued all the same, since whoever created it may have stopped before doing so.
  const isNew = await createDelivery(item);
  const embedded = isNew && item.document.length <= MAX_EMBEDDED_BYTES ? embedItem(item) : undefined;
  const queue = webhook && needsRetryQueue(webhook.health, now) ? 'retry' : 'delivery';
  await context.enqueue(queue, { job: { kind: 'delivery', id: delivery.id, embedded }, appId: delivery.appId });
}
