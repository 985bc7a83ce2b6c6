import type { Ledger } from './ledger.ts';
import { refundedAmount, reportedDetails } from './ledger-records.ts';
import { shownPhoneOf } from './phone.ts';
import type { PaymentIds } from './report.ts';
import type { Status } from './transaction.ts';

/** What has been reported about a payment that can tell which order it pays. Nothing here comes from an order. */
export interface Evidence {
  ids: PaymentIds;
  status: Status | null;
  isIncoming: boolean;
  /** Whether any of the money has gone back. */
  isRefunded: boolean;
  amount: string | null;
  currency: string | null;
  reference: string | null;
  /** The payer's phone: in clear, masked or hashed. */
  phone: string | null;
  checkoutRequestId: string | null;
  /** The order that it names by id. */
  orderId: string | null;
  /** When its first callback arrived. If it was found without one, the provider's time. */
  time: number;
  /** The provider's time, or else its arrival. */
  paidAt: number;
}

export function evidenceOf(ledger: Ledger): Evidence {
  const reported = reportedDetails(ledger);
  const arrivedAt = ledger.arrivedAt ?? Date.parse(ledger.createdAt);
  const paidAt = reported.transaction_time ? Date.parse(reported.transaction_time) : arrivedAt;
  return {
    ids: ledger.ids,
    status: ledger.status,
    isIncoming: reported.transaction_type === 'PAYMENT_IN',
    isRefunded: ledger.status === 'STATUS_REVERSED' || refundedAmount(ledger, reported.amount) > 0n,
    amount: reported.amount,
    currency: reported.currency,
    reference: reported.reference,
    phone: shownPhoneOf(reported),
    checkoutRequestId: reported.checkout_request_id,
    orderId: ledger.namedOrderId ?? reported.expected_payment_id,
    time: ledger.foundBy ? paidAt : arrivedAt,
    paidAt,
  };
}

/** Two receipts are always two payments, even if a provider has used a weaker id for both. */
export function isSamePayment(first: PaymentIds, second: PaymentIds): boolean {
  if (first.receipt && second.receipt) return first.receipt === second.receipt;
  return (['request', 'origin'] as const).some((kind) => first[kind] && first[kind] === second[kind]);
}
