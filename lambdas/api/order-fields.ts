import * as v from 'valibot';
import type { App } from '../domain/app.ts';
import type { PaymentTarget } from '../domain/delivery.ts';
import type { Order } from '../domain/order.ts';
import { DAY, HOUR, SECOND } from '../domain/time.ts';
import { redactUrl } from '../domain/url.ts';
import { formatOf } from '../formats/index.ts';
import { seal } from '../platform/crypto.ts';
import { nextRecordId } from '../store/counters.ts';
import { invalidField } from './errors.ts';
import { amount, amountIn, currency, format, label, metadata, phoneIn, url, wholeNumber } from './fields.ts';
import { requireAlive, requireAllowed } from './urls.ts';

export const checkoutRequestId = v.nullish(label(128));

export const orderFields = v.strictObject({
  amount: v.optional(amount),
  currency: v.optional(currency),
  details: v.optional(v.strictObject({ amount, currency })),
  reference: v.nullish(label(256)),
  checkout_request_id: checkoutRequestId,
  phone_number: v.nullish(label(32)),
  push: v.nullish(v.pipe(v.boolean(), v.description('Prompts phone_number to pay'))),
  payment_type: v.optional(
    v.pipe(
      v.string(),
      v.description('"mobile" means push: true, if the app can push and there is no checkout_request_id'),
    ),
  ),
  metadata: v.nullish(metadata),
  webhook_url: v.nullish(url),
  format: v.nullish(format),
  check_url: v.optional(v.boolean()),
  expires_in: v.optional(wholeNumber(1, (30 * DAY) / SECOND), HOUR / SECOND),
});

export type OrderFields = v.InferOutput<typeof orderFields>;

export function moneyIn({ amount, currency, details }: OrderFields): Pick<Order, 'amount' | 'currency'> {
  if (details && (amount ?? currency) !== undefined)
    throw invalidField('details', 'replaces amount and currency, so give one or the other');
  if (details)
    return { amount: amountIn(details.currency, details.amount, 'details.amount'), currency: details.currency };
  if (amount === undefined || currency === undefined)
    throw invalidField(amount === undefined ? 'amount' : 'currency', 'is required');
  return { amount: amountIn(currency, amount, 'amount'), currency };
}

async function targetIn(
  app: App,
  id: string,
  { webhook_url: url, format: asked, check_url }: OrderFields,
): Promise<PaymentTarget | null> {
  if (!url) return null;
  const format = asked ?? app.defaultFormat ?? 'standard';
  const { checksUrl, secretUrl = false } = formatOf(format);
  await requireAllowed(url, 'webhook_url');
  if (check_url ?? checksUrl) await requireAlive(url, 'webhook_url');
  return { kind: 'payment', id, format, url: await seal(url, `payment/${id}`), shownUrl: redactUrl(url, secretUrl) };
}

/** The order that a request describes, before it has a prompt or an event. */
export async function orderFrom(app: App, id: string, given: OrderFields): Promise<Order> {
  const money = moneyIn(given);
  const phone = given.phone_number ? phoneIn(app, money.currency, given.phone_number, 'phone_number') : null;
  const target = await targetIn(app, id, given);
  const now = Date.now();
  return {
    id,
    appId: app.id,
    recordId: await nextRecordId(),
    ...money,
    reference: given.reference ?? null,
    promptReference: null,
    phone,
    metadata: given.metadata ?? null,
    prompts: [],
    target,
    status: 'pending',
    claimedBy: null,
    transactionId: null,
    indexed: false,
    sent: [],
    owed: [],
    dueAt: null,
    createdAt: now,
    updatedAt: now,
    expiresAt: now + given.expires_in * SECOND,
  };
}
