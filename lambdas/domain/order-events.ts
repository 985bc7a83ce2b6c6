import type { TransactionEvent } from './event.ts';
import { eventId } from './ids.ts';
import { latestCheckoutId, type Order } from './order.ts';
import { iso } from './time.ts';
import { buildTransaction } from './transaction.ts';

const FAILURES = {
  pending: {},
  failed: { failure_code: 'failed' },
  cancelled: { failure_code: 'cancelled', failure_reason: 'The merchant cancelled the payment' },
  expired: { failure_code: 'timeout', failure_reason: 'The payment was not made in time' },
} as const;

/** Moves an order to a status that no callback will report, and puts the event for it in the outbox. */
export function withStatusEvent(order: Order, status: keyof typeof FAILURES, now: number): Order {
  const type = `payment.${status}` as const;
  const checkoutRequestId = latestCheckoutId(order);
  const data = buildTransaction({
    id: order.recordId,
    app_id: order.appId,
    transaction_id: checkoutRequestId ?? order.id,
    status: status === 'pending' ? 'STATUS_PENDING' : 'STATUS_FAILED',
    transaction_type: 'PAYMENT_IN',
    amount: order.amount,
    currency: order.currency,
    payer_account: order.phone,
    reference: order.reference,
    metadata: order.metadata,
    expected_payment_id: order.id,
    checkout_request_id: checkoutRequestId,
    failure_reason: status === 'failed' ? (order.prompts.at(-1)?.push?.reason ?? null) : null,
    ...FAILURES[status],
    created_at: iso(order.createdAt),
    updated_at: iso(now),
  });
  // An order that is prompted again can fail or expire again, and that is a new event.
  const event = { id: eventId(order.appId, order.id, type, order.prompts.length), type, timestamp: iso(now), data };
  return { ...order, status, owed: [...order.owed.filter(({ id }) => id !== event.id), event], updatedAt: now };
}

/** Takes events whose deliveries exist out of the outbox. */
export function markSent(order: Order, events: readonly TransactionEvent[]): Order {
  const { sent = [], owed = [] } = Object.groupBy(order.owed, ({ id }) =>
    events.some((event) => event.id === id) ? 'sent' : 'owed',
  );
  return sent.length > 0 ? { ...order, sent: [...order.sent, ...sent], owed } : order;
}

/** The events that an order has raised itself, rather than through its payment. */
export const eventsOfOrder = (order: Order): TransactionEvent[] => [...order.sent, ...order.owed];
