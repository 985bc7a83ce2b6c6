import type { PaymentTarget } from './delivery.ts';
import type { TransactionEvent } from './event.ts';
import { eventId } from './ids.ts';
import { type Expectation, isUnpaid, type Ledger, type Link } from './ledger.ts';
import type { PaymentIds } from './report.ts';
import { iso } from './time.ts';
import { buildTransaction, type Transaction } from './transaction.ts';

export const EXPECTED_STATUSES = ['pending', 'completed', 'failed', 'cancelled', 'expired'] as const;

/** A payment that the merchant has told the gateway to look out for. */
export interface ExpectedPayment extends Expectation {
  appId: number;
  /** The `id` in the data of its own events. */
  recordId: number;
  checkoutRequestId: string | null;
  target: PaymentTarget | null;
  status: (typeof EXPECTED_STATUSES)[number];
  /** The payment that has taken it, so that a second one with the same reference does not. */
  claimedBy: PaymentIds | null;
  transactionId: string | null;
  /** Its own events, until their deliveries exist. */
  owed: TransactionEvent[];
  /** When the matcher should next look at it. */
  dueAt: number | null;
  createdAt: number;
  updatedAt: number;
  expiresAt: number;
}

export const isOpen = (payment: ExpectedPayment, now: number): boolean =>
  (payment.status === 'pending' || payment.status === 'failed') && now < payment.expiresAt;

export function linkTo(payment: ExpectedPayment, ledger: Ledger): Link {
  const { id, amount, currency, reference, phone, metadata } = payment;
  return { id, amount, currency, reference, phone, metadata, claimed: !isUnpaid(ledger) };
}

const FAILURES = {
  pending: {},
  cancelled: { failure_code: 'cancelled', failure_reason: 'The merchant cancelled the payment' },
  expired: { failure_code: 'timeout', failure_reason: 'The payment was not made in time' },
} as const;

/** Moves an expected payment to a status that it announces itself, since no callback will. */
export function announce(payment: ExpectedPayment, status: keyof typeof FAILURES, now: number): ExpectedPayment {
  const type = `payment.${status}` as const;
  const data = buildTransaction({
    id: payment.recordId,
    app_id: payment.appId,
    transaction_id: payment.checkoutRequestId ?? payment.id,
    status: status === 'pending' ? 'STATUS_PENDING' : 'STATUS_FAILED',
    transaction_type: 'PAYMENT_IN',
    amount: payment.amount,
    currency: payment.currency,
    payer_account: payment.phone,
    reference: payment.reference,
    metadata: payment.metadata,
    expected_payment_id: payment.id,
    checkout_request_id: payment.checkoutRequestId,
    ...FAILURES[status],
    created_at: iso(payment.createdAt),
    updated_at: iso(now),
  });
  const event = { id: eventId(payment.appId, payment.id, type), type, timestamp: iso(now), data };
  return { ...payment, status, owed: [...payment.owed, event], dueAt: now, updatedAt: now };
}

/**
 * Follows the transaction that is linked to it. Money that comes late completes an expired payment, but a
 * cancelled one stays cancelled, and only shows the transaction.
 */
export function follow(payment: ExpectedPayment, record: Transaction, now: number): ExpectedPayment {
  if (payment.status === 'completed') return payment;
  const paid = record.status === 'STATUS_COMPLETED' || record.status === 'STATUS_REVERSED';
  let status: ExpectedPayment['status'] = payment.status;
  if (record.status === 'STATUS_COMPLETED' && status !== 'cancelled') status = 'completed';
  if (record.status === 'STATUS_FAILED' && status === 'pending') status = 'failed';
  const transactionId = paid ? record.transaction_id : (payment.transactionId ?? record.transaction_id);
  if (status === payment.status && transactionId === payment.transactionId) return payment;
  return { ...payment, status, transactionId, updatedAt: now };
}
