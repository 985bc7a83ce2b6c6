import * as v from 'valibot';
import { listIds } from '../../domain/ledger.ts';
import { linkOf, recordOf, refundedAmount } from '../../domain/ledger-records.ts';
import { formatAmount } from '../../domain/money.ts';
import { latestCheckoutId, ORDER_STATUSES, type Order } from '../../domain/order.ts';
import { PUSH_STATUSES } from '../../domain/prompt.ts';
import { iso } from '../../domain/time.ts';
import { shownUrlOf } from '../../domain/webhook.ts';
import { getLedger } from '../../store/payments.ts';
import { metadata } from '../fields.ts';
import { integer, maybeText, time } from './records.ts';

const described = <Schema extends v.GenericSchema>(schema: Schema, text: string): Schema =>
  v.pipe(schema, v.description(text)) as unknown as Schema;

export const orderSchema = v.object({
  id: v.string(),
  app_id: integer,
  status: v.picklist(ORDER_STATUSES),
  amount: v.string(),
  currency: v.string(),
  amount_received: described(
    maybeText,
    'The amount of its payment. It differs only if the payment was attached by hand',
  ),
  amount_refunded: described(v.string(), 'How much of its payment has gone back'),
  reference: maybeText,
  checkout_request_id: described(maybeText, 'That of its latest prompt'),
  push: described(
    v.nullable(v.object({ status: v.picklist(PUSH_STATUSES), reason: maybeText })),
    "The provider's answer, if the gateway asked for the latest prompt",
  ),
  needs_receipt: described(v.boolean(), 'A query says that a prompt was paid, and a person must attach its payment'),
  phone_number: maybeText,
  metadata: v.nullable(metadata),
  webhook_url: maybeText,
  format: maybeText,
  transaction_id: maybeText,
  expires_at: time,
  created_at: time,
  updated_at: time,
});

export type OrderView = v.InferOutput<typeof orderSchema>;

export const orderView = async (order: Order): Promise<OrderView> => ({
  id: order.id,
  app_id: order.appId,
  status: order.status,
  amount: order.amount,
  currency: order.currency,
  ...(await moneyOf(order)),
  reference: order.reference,
  checkout_request_id: latestCheckoutId(order),
  push: order.prompts.at(-1)?.push ?? null,
  needs_receipt: !order.claimedBy && order.prompts.some(({ outcome }) => outcome === 'paid without receipt'),
  phone_number: order.phone,
  metadata: order.metadata,
  webhook_url: order.target && shownUrlOf(order.target),
  format: order.target?.format ?? null,
  transaction_id: order.transactionId,
  expires_at: iso(order.expiresAt),
  created_at: iso(order.createdAt),
  updated_at: iso(order.updatedAt),
});

/** Read from the payment's ledger, so that a refund does not have to rewrite the order. */
async function moneyOf({
  id,
  appId,
  claimedBy,
  currency,
}: Order): Promise<Pick<OrderView, 'amount_received' | 'amount_refunded'>> {
  const ledger = claimedBy ? await getLedger(appId, listIds(claimedBy)[0]) : undefined;
  const received = ledger && linkOf(ledger)?.id === id ? recordOf(ledger).amount : null;
  const refunded = ledger && received ? refundedAmount(ledger, received) : 0n;
  return { amount_received: received, amount_refunded: formatAmount(refunded, currency) as string };
}
