import { isDeepStrictEqual } from 'node:util';
import type { TransactionEventType } from './event.ts';
import { appendToJournal, type EventCandidate, hasRaised, type ProcessingStep } from './journal.ts';
import { disputeTopic, joinLedgers, type Ledger, type LedgerRefund, listIds } from './ledger.ts';
import { isFullRefund, recordOf, refundRecordOf, statusOfRefund } from './ledger-records.ts';
import { iso } from './time.ts';
import type { Transaction } from './transaction.ts';

const STATUS_WORDS = {
  STATUS_PENDING: 'pending',
  STATUS_FAILED: 'failed',
  STATUS_COMPLETED: 'completed',
  STATUS_REVERSED: 'reversed',
} as const;

const REFUND_EVENTS = {
  STATUS_PENDING: 'refund.created',
  STATUS_FAILED: 'refund.failed',
  STATUS_COMPLETED: 'refund.succeeded',
} as const;

/**
 * Adds news to what is known of a payment, and notes the events that follow. `known` may be several ledgers that
 * turned out to be one payment; the first gives the record its id. A repeat returns that first ledger itself.
 */
export function mergeIntoLedger(known: Ledger[], incoming: Ledger, step: ProcessingStep): Ledger {
  const [first] = known;
  const joined = [...known, incoming].reduce(joinLedgers);
  if (first && isDeepStrictEqual(joined, first)) return first;

  const before = first && recordOf(first);
  const changed = first !== undefined && (!isDeepStrictEqual(recordOf(joined), before) || hasWonBack(first, joined));
  const ledger = changed ? { ...joined, updatedAt: iso(step.now) } : joined;
  const record = recordOf(ledger);
  const wasReversed = known.some((one) => recordOf(one).status === 'STATUS_REVERSED');
  const ofStatus = statusEvent(ledger, record, wasReversed);
  const candidates = [
    ...(ofStatus ? [ofStatus] : []),
    ...refundEvents(ledger, record),
    ...disputeEvents(ledger, record),
  ];

  const wasAnnounced = ofStatus
    ? wasReversed || hasRaised(ledger.journal, ofStatus.topic)
    : first !== undefined && record.status === null && hasWonBack(first, joined);
  if (changed && wasAnnounced) {
    candidates.push({
      topic: `payment.updated/${ledger.journal.changes.length}`,
      type: 'payment.updated',
      data: record,
    });
  }
  const hasLateDetails = before !== undefined && !isDeepStrictEqual(detailsOf(before), detailsOf(record));
  const { kind, value } = listIds(ledger.ids)[0];
  return { ...ledger, journal: appendToJournal(ledger.journal, step, `${kind}/${value}`, candidates, hasLateDetails) };
}

const detailsOf = ({ status: _status, updated_at: _updated, ...details }: Transaction): object => details;

/** A partial chargeback that is cancelled changes nothing in the payment's own record, and is news all the same. */
const hasWonBack = (before: Ledger, after: Ledger): boolean =>
  after.cancelledChargebacks.length > before.cancelledChargebacks.length &&
  before.refunds.some(({ kind }) => kind === 'chargeback');

function statusEvent(ledger: Ledger, record: Transaction, wasReversed: boolean): EventCandidate | undefined {
  const type = statusEventType(record, ledger.facts.stage?.[1]);
  if (!type || record.status !== 'STATUS_REVERSED') return type && { topic: type, type, data: record };
  // A payment that was restored can be reversed again.
  const earlier = ledger.journal.raised.filter(({ topic }) => topic.startsWith(`${type}/`));
  return { topic: (wasReversed && earlier.at(-1)?.topic) || `${type}/${earlier.length}`, type, data: record };
}

/** The event that announces a record's status. A settlement has none. */
export function statusEventType(record: Transaction, stage?: unknown): TransactionEventType | undefined {
  const { status, transaction_type } = record;
  if (
    record.parent_transaction_id &&
    record.transaction_sub_type === 'refund' &&
    status &&
    status !== 'STATUS_REVERSED'
  )
    return REFUND_EVENTS[status];
  if (status === null) return undefined;
  if (transaction_type === 'PAYMENT_OUT') return `payout.${STATUS_WORDS[status]}`;
  if (transaction_type !== 'PAYMENT_IN') return undefined;
  if (status === 'STATUS_PENDING' && stage === 'authorized') return 'payment.authorized';
  if (status === 'STATUS_FAILED' && (stage === 'cancelled' || stage === 'expired')) return `payment.${stage}`;
  return `payment.${STATUS_WORDS[status]}`;
}

function refundEvents(ledger: Ledger, record: Transaction): EventCandidate[] {
  if ((record.transaction_type ?? 'PAYMENT_IN') !== 'PAYMENT_IN') return [];
  // A chargeback of a whole payment raises payment.reversed. A partial one, or one of a sale that the gateway never
  // saw, changes no status, so it is announced as a refund.
  const changesNoStatus = (refund: LedgerRefund): boolean => record.status === null || !isFullRefund(refund, record);
  return ledger.refunds
    .filter(
      (refund) =>
        refund.kind === 'refund' || (changesNoStatus(refund) && statusOfRefund(ledger, refund) === refund.status),
    )
    .map((refund) => {
      const type = REFUND_EVENTS[refund.status];
      return { topic: `${type}/${refund.id}`, type, data: refundRecordOf(ledger, refund) };
    });
}

function disputeEvents(ledger: Ledger, record: Transaction): EventCandidate[] {
  return ledger.disputes.map((dispute) => {
    const about = { dispute_id: dispute.id, ...(dispute.reason && { dispute_reason: dispute.reason }) };
    const data = { ...record, provider_details: { ...record.provider_details, ...about } };
    return { topic: disputeTopic(dispute), type: `dispute.${dispute.stage}`, data };
  });
}
