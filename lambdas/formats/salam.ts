import { USER_AGENT } from '../domain/http.ts';
import { minorUnitPlaces } from '../domain/money.ts';
import type { Transaction } from '../domain/transaction.ts';
import { type Attempt, aliasesOf, type Format, type Rendered } from './format.ts';
import { type EventNames, methodOf, paymentIdOf, transactionEvent } from './payment-facts.ts';
import { signatureHeader } from './signing.ts';
import { type ExactNumber, exactInteger, thousandthsOf, toJson, wholeSeconds } from './values.ts';

const EVENTS: EventNames = {
  'payment.pending': 'payment.created',
  'payment.authorized': 'payment.authorized',
  'payment.completed': 'payment.captured',
  'payment.failed': 'payment.failed',
  'payment.cancelled': 'payment.cancelled',
  'payment.expired': 'payment.expired',
  'refund.created': 'refund.created',
  'refund.succeeded': 'refund.succeeded',
  'refund.failed': 'refund.failed',
  'dispute.created': 'dispute.created',
  'dispute.updated': 'dispute.updated',
  'dispute.closed': 'dispute.closed',
};

/** A fraction of the minor unit is dropped, so that the amount is never more than was paid. */
function minorUnits(record: Transaction): ExactNumber | null {
  const value = thousandthsOf(record.amount);
  return value === null ? null : exactInteger(value / 10n ** BigInt(3 - minorUnitPlaces(record.currency)));
}

function dataOf(name: string, record: Transaction): object {
  const [object, status] = name.split('.');
  const shared = {
    object,
    amount: minorUnits(record),
    currency: record.currency,
    status,
    payment_method: methodOf(record),
    metadata: record.metadata ?? {},
  };
  if (object === 'refund') {
    const parent = record.expected_payment_id ?? record.parent_transaction_id;
    return { id: `ref_${record.transaction_id}`, ...shared, payment_id: parent === null ? null : `pay_${parent}` };
  }
  const paymentId = `pay_${paymentIdOf(record)}`;
  if (object === 'payment') return { id: paymentId, ...shared };
  const { dispute_id = record.transaction_id, dispute_reason = null } = record.provider_details ?? {};
  return { id: `dis_${dispute_id}`, ...shared, payment_id: paymentId, reason: dispute_reason };
}

function render(attempt: Attempt): Rendered {
  const event = transactionEvent(attempt.event);
  const type = EVENTS[event.type] ?? event.type;
  const body = toJson({
    id: event.id,
    type,
    created_at: wholeSeconds(event.timestamp),
    data: dataOf(type, event.data),
  });
  const signature = signatureHeader(attempt, 'Salam-Signature', body);
  return { body, headers: { 'Content-Type': 'application/json', 'User-Agent': USER_AGENT, ...signature } };
}

/** Salam Gateway's payments, refunds and disputes. */
export const salam: Format = {
  supports: (type) => type in EVENTS,
  eventAliases: aliasesOf(EVENTS),
  render,
  retryDelays: [300, 1800, 7200, 28_800, 86_400],
  defaultSecret: 'generated',
};
