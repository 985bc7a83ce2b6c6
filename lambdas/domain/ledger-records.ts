import { type Expectation, isUnpaid, type Ledger, type LedgerRefund, listIds, PROVIDER_DETAIL } from './ledger.ts';
import { thousandths } from './money.ts';
import { buildTransaction, type Details, NO_DETAILS, type Status, type Transaction } from './transaction.ts';

/** The record of a payment, as its ledger has it now. */
export function recordOf(ledger: Ledger): Transaction {
  const reported = reportedDetails(ledger);
  const link = ledger.expected?.claimed || isUnpaid(ledger) ? ledger.expected : null;
  const details = link && fits(link, reported) ? fill(reported, link) : reported;
  const status = ledger.status && isFullyRefunded(ledger, details.amount) ? 'STATUS_REVERSED' : ledger.status;
  return buildTransaction({
    id: ledger.recordId,
    app_id: ledger.appId,
    transaction_id: listIds(ledger.ids)[0].value,
    status,
    ...details,
    ...(status !== 'STATUS_FAILED' && { failure_code: null, failure_reason: null }),
    created_at: ledger.createdAt,
    updated_at: ledger.updatedAt,
  });
}

function reportedDetails({ facts }: Ledger): Details {
  const own = Object.keys(NO_DETAILS).map((field) => [field, facts[field]?.[1] ?? null]);
  const provider = Object.keys(facts)
    .filter((field) => field.startsWith(PROVIDER_DETAIL))
    .sort()
    .map((field) => [field.slice(PROVIDER_DETAIL.length), facts[field]?.[1]]);
  return { ...Object.fromEntries(own), provider_details: provider.length > 0 ? Object.fromEntries(provider) : null };
}

/** A payment of another amount is not the expected one. A failure, which names no amount, may be. */
export const fits = (
  expected: Pick<Expectation, 'amount' | 'currency'>,
  paid: Pick<Details, 'amount' | 'currency'>,
): boolean =>
  (paid.amount ?? expected.amount) === expected.amount && (paid.currency ?? expected.currency) === expected.currency;

/** Whether a phone has the digits that a mask such as `2547 ***** 123` leaves showing. Any other text rules none out. */
export function fitsMask(phone: string, masked: string | null): boolean {
  const [, start = '', end = ''] = /^\+?(254\d*)?[ *x•#]+(\d*)$/i.exec(masked ?? '') ?? [];
  return phone.startsWith(start) && phone.endsWith(end);
}

function fill(details: Details, expected: Expectation): Details {
  // Somebody else may have paid the order, and the payer is who gets the auto-response.
  const phone = expected.phone && fitsMask(expected.phone, details.payer_account_masked) ? expected.phone : null;
  return {
    ...details,
    expected_payment_id: expected.id,
    amount: expected.amount,
    currency: expected.currency,
    reference: details.reference ?? expected.reference,
    payer_account: details.payer_account ?? phone,
    metadata: expected.metadata ? { ...details.metadata, ...expected.metadata } : details.metadata,
  };
}

/** A cancellation does not say which chargeback it undoes, so each undoes the earliest that is left. */
export function statusOfRefund(ledger: Ledger, refund: LedgerRefund): Status {
  const order = (chargeback: LedgerRefund): string => `${chargeback.time ?? ''} ${chargeback.id}`;
  const cancelled = ledger.refunds
    .filter(({ kind }) => kind === 'chargeback')
    .sort((a, b) => (order(a) < order(b) ? -1 : 1))
    .slice(0, ledger.cancelledChargebacks.length);
  return cancelled.includes(refund) ? 'STATUS_REVERSED' : refund.status;
}

function isFullyRefunded(ledger: Ledger, amount: string | null): boolean {
  let returned = 0n;
  for (const refund of ledger.refunds) {
    if (statusOfRefund(ledger, refund) !== 'STATUS_COMPLETED') continue;
    if (refund.amount === null) return true;
    returned += thousandths(refund.amount);
  }
  return amount !== null && returned >= thousandths(amount);
}

/** A refund of all of a payment shows in the payment's status, and has no record of its own in the log. */
export const isFullRefund = (refund: LedgerRefund, payment: Transaction): boolean =>
  refund.amount === null || (payment.amount !== null && thousandths(refund.amount) >= thousandths(payment.amount));

/** A refund as a record: the payment's parties, the other way round. */
export function refundRecordOf(ledger: Ledger, refund: LedgerRefund): Transaction {
  const payment = recordOf(ledger);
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
    metadata: payment.metadata,
    failure_code: status === 'STATUS_FAILED' ? 'failed' : null,
    parent_transaction_id: payment.transaction_id,
    expected_payment_id: payment.expected_payment_id,
    transaction_time: refund.time ?? null,
    created_at: refund.createdAt,
    updated_at: refund.updatedAt,
  });
}
