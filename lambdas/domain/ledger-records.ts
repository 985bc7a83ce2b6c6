import { isUnpaid, type Ledger, type LedgerRefund, type Link, listIds, PROVIDER_DETAIL } from './ledger.ts';
import { thousandths } from './money.ts';
import { isAnotherPhone } from './phone.ts';
import { buildTransaction, type Details, NO_DETAILS, type Status, type Transaction } from './transaction.ts';

/** The record of a payment, as its ledger has it now. */
export function recordOf(ledger: Ledger): Transaction {
  const reported = reportedDetails(ledger);
  const link = linkOf(ledger);
  const details = link ? withOrderDetails(reported, link) : withDuplicateWarning(reported, ledger);
  const status = ledger.status && isFullyRefunded(ledger, details.amount) ? 'STATUS_REVERSED' : ledger.status;
  return buildTransaction({
    id: ledger.recordId,
    app_id: ledger.appId,
    transaction_id: listIds(ledger.ids)[0].value,
    status,
    ...details,
    ...(status !== 'STATUS_FAILED' && { failure_code: null, failure_reason: null }),
    found_by: ledger.foundBy ?? null,
    created_at: ledger.createdAt,
    updated_at: ledger.updatedAt,
  });
}

/** What the provider has said, without anything that an order adds. */
export function reportedDetails({ facts }: Ledger): Details {
  const own = Object.keys(NO_DETAILS).map((field) => [field, facts[field]?.[1] ?? null]);
  const provider = Object.keys(facts)
    .filter((field) => field.startsWith(PROVIDER_DETAIL))
    .sort()
    .map((field) => [field.slice(PROVIDER_DETAIL.length), facts[field]?.[1]]);
  return { ...Object.fromEntries(own), provider_details: provider.length > 0 ? Object.fromEntries(provider) : null };
}

/** The link that is in force. A pending or failed payment loses its link if it succeeds and cannot claim the order. */
export function linkOf(ledger: Ledger): Link | null {
  const { expected: link, facts } = ledger;
  if (!link || (link.claimed && link.terms)) return link;
  const isSame = (field: 'amount' | 'currency'): boolean => (facts[field]?.[1] ?? link[field]) === link[field];
  return (link.claimed || isUnpaid(ledger)) && isSame('amount') && isSame('currency') ? link : null;
}

function withOrderDetails(details: Details, link: Link): Details {
  // Somebody else may have paid the order, and an auto-response texts the payer.
  const phone = link.phone && !isAnotherPhone(link.phone, details.payer_account_masked) ? link.phone : null;
  const reference = link.terms ? (link.reference ?? details.reference) : (details.reference ?? link.reference);
  return {
    ...details,
    expected_payment_id: link.id,
    amount: details.amount ?? link.amount,
    currency: details.currency ?? link.currency,
    reference,
    payer_reference: details.reference === reference ? null : details.reference,
    payer_account: details.payer_account ?? phone,
    checkout_request_id: details.checkout_request_id ?? link.terms?.checkoutRequestId ?? null,
    metadata: link.metadata ? { ...details.metadata, ...link.metadata } : details.metadata,
  };
}

function withDuplicateWarning(details: Details, { possibleDuplicateOf, ids }: Ledger): Details {
  if (!possibleDuplicateOf || ids.request) return details;
  return { ...details, provider_details: { ...details.provider_details, possible_duplicate_of: possibleDuplicateOf } };
}

/** A cancellation does not say which chargeback it undoes, so each undoes the earliest that is left. */
export function statusOfRefund(ledger: Ledger, refund: LedgerRefund): Status {
  if (refund.kind !== 'chargeback') return refund.status;
  const sortKey = (chargeback: LedgerRefund): string => `${chargeback.time ?? ''} ${chargeback.id}`;
  const cancelled = ledger.refunds
    .filter(({ kind }) => kind === 'chargeback')
    .sort((a, b) => (sortKey(a) < sortKey(b) ? -1 : 1))
    .slice(0, ledger.cancelledChargebacks.length);
  return cancelled.includes(refund) ? 'STATUS_REVERSED' : refund.status;
}

const completedRefunds = (ledger: Ledger): LedgerRefund[] =>
  ledger.refunds.filter((refund) => statusOfRefund(ledger, refund) === 'STATUS_COMPLETED');

/** How much of a payment of this amount has been refunded, reversed or charged back, in thousandths. */
export function refundedAmount(ledger: Ledger, amount: string | null): bigint {
  const refunds = completedRefunds(ledger);
  const isWhole = ledger.status === 'STATUS_REVERSED' || refunds.some((refund) => refund.amount === null);
  if (isWhole && amount !== null) return thousandths(amount);
  return refunds.reduce((sum, refund) => sum + thousandths(refund.amount ?? '0'), 0n);
}

function isFullyRefunded(ledger: Ledger, amount: string | null): boolean {
  if (amount === null) return completedRefunds(ledger).some((refund) => refund.amount === null);
  return ledger.refunds.length > 0 && refundedAmount(ledger, amount) >= thousandths(amount);
}

/** A refund of all of a payment shows in the payment's status, and has no record of its own in the log. */
export const isFullRefund = (refund: LedgerRefund, payment: Transaction): boolean =>
  refund.amount === null || (payment.amount !== null && thousandths(refund.amount) >= thousandths(payment.amount));

/** A refund as a record: the payment's parties, the other way round. */
export function refundRecordOf(ledger: Ledger, refund: LedgerRefund, payment = recordOf(ledger)): Transaction {
  const status = statusOfRefund(ledger, refund);
  return buildTransaction({
    id: refund.recordId,
    app_id: ledger.appId,
    transaction_id: refund.id,
    status,
    transaction_type: payment.transaction_type === 'PAYMENT_OUT' ? 'PAYMENT_IN' : 'PAYMENT_OUT',
    transaction_sub_type: refund.kind,
    payment_provider: payment.payment_provider,
    amount: refund.amount ?? payment.amount,
    fee: refund.fee ?? null,
    currency: payment.currency,
    payer_account: payment.payee_account,
    payer_name: payment.payee_name,
    payee_account: payment.payer_account,
    payee_name: payment.payer_name,
    reference: payment.reference,
    payer_reference: payment.payer_reference,
    metadata: payment.metadata,
    failure_code: status === 'STATUS_FAILED' ? 'failed' : null,
    parent_transaction_id: payment.transaction_id,
    expected_payment_id: payment.expected_payment_id,
    transaction_time: refund.time ?? null,
    created_at: refund.createdAt,
    updated_at: refund.updatedAt,
  });
}
