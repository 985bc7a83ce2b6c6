import { isDeepStrictEqual } from 'node:util';
import type { TransactionEventType } from './event.ts';
import { appendToJournal, type EventCandidate, hasRaised, type Journal, type ProcessingStep } from './journal.ts';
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

/** The step id for events that the ledger's own job sends: those of a later link, and those held by `merge_window`. */
export const DEFERRED_STEP = 'deferred';

/**
 * Adds a report's ledger to what is known of a payment, and journals the events that follow. `known` may be several
 * ledgers that turned out to be one payment; the first gives the record its id. A repeat returns that first ledger.
 */
export function mergeIntoLedger(known: Ledger[], incoming: Ledger, step: ProcessingStep): Ledger {
  const [first] = known;
  const joined = [...known, incoming].reduce(joinLedgers);
  if (first && isDeepStrictEqual(joined, first)) return first;

  const before = first && recordOf(first);
  const changed = first !== undefined && (!isDeepStrictEqual(recordOf(joined), before) || hasGainedBack(first, joined));
  const ledger = changed ? { ...joined, updatedAt: iso(step.now) } : joined;
  const record = recordOf(ledger);
  const wasReversed = known.some((one) => recordOf(one).status === 'STATUS_REVERSED' && !one.hold);
  const candidates = ledger.hold ? [] : currentEvents(ledger, record, wasReversed);

  const ofStatus = statusEvent(ledger, record, wasReversed);
  const wasAnnounced = ofStatus
    ? wasReversed || hasRaised(ledger.journal, ofStatus.topic)
    : first !== undefined && record.status === null && hasGainedBack(first, joined);
  if (changed && wasAnnounced) {
    const topic = `payment.updated/${ledger.journal.changes.length}`;
    candidates.push({ topic, type: 'payment.updated', data: record });
  }
  const hasLateDetails = before !== undefined && !isDeepStrictEqual(detailsOf(before), detailsOf(record));
  return withJournaled(ledger, step, candidates, hasLateDetails);
}

/** Ends a payment's wait for its other half, and raises the events that were held back. */
export function releaseHold(held: Ledger, step: ProcessingStep): Ledger {
  const { hold, ...ledger } = held;
  return hold ? withJournaled(ledger, step, currentEvents(ledger, recordOf(ledger), false), false) : held;
}

/**
 * Adds an event that the merchant published. It is sent as it was given, so the only event that it can raise here is
 * `payment.matched`. Its topic goes in the journal so that a later link does not raise it again under another id.
 */
export function mergePublished(
  known: Ledger | undefined,
  incoming: Ledger,
  published: Journal['raised'][number],
  step: ProcessingStep,
): Ledger {
  const joined = known ? { ...joinLedgers(known, incoming), updatedAt: published.timestamp } : incoming;
  const isNew = published.topic !== 'payment.updated' && !hasRaised(joined.journal, published.topic);
  const { updatedAt: _, ...contents } = joined;
  if (known && !isNew && isDeepStrictEqual({ ...contents, updatedAt: known.updatedAt }, known)) return known;

  const raised = isNew ? [...joined.journal.raised, published] : joined.journal.raised;
  const ledger = { ...joined, journal: { ...joined.journal, raised } };
  const record = recordOf(ledger);
  const hasLateDetails = known !== undefined && !isDeepStrictEqual(detailsOf(recordOf(known)), detailsOf(record));
  // Sent again on its own, it would reach the order's URL as a second `payment.completed`.
  const events = hasRaised(ledger.journal, 'payment.matched') ? [] : matchedEvent(ledger, record);
  return withJournaled(ledger, step, events, hasLateDetails);
}

function withJournaled(ledger: Ledger, step: ProcessingStep, events: EventCandidate[], lateDetails: boolean): Ledger {
  const { kind, value } = listIds(ledger.ids)[0];
  const journal = appendToJournal(ledger.journal, step, `${kind}/${value}`, events, lateDetails);
  return { ...ledger, journal, ...(step.by === DEFERRED_STEP && { unsentSince: step.now }) };
}

const detailsOf = ({ status: _status, updated_at: _updated, ...details }: Transaction): object => details;

/** A partial refund that fails, or a partial chargeback that is cancelled, changes no field of the payment's record. */
const hasGainedBack = (before: Ledger, after: Ledger): boolean =>
  before.refunds.some((refund, index) => {
    const isCompleted = (ledger: Ledger, one = refund): boolean => statusOfRefund(ledger, one) === 'STATUS_COMPLETED';
    return isCompleted(before) && !isCompleted(after, after.refunds[index]);
  });

/** Every event that the payment's current state calls for, whether or not it has been raised. */
function currentEvents(ledger: Ledger, record: Transaction, wasReversed: boolean): EventCandidate[] {
  const ofStatus = statusEvent(ledger, record, wasReversed);
  return [
    ...(ofStatus ? [ofStatus] : []),
    ...matchedEvent(ledger, record),
    ...refundEvents(ledger, record),
    ...disputeEvents(ledger, record),
  ];
}

const matchedEvent = ({ expected }: Ledger, record: Transaction): EventCandidate[] =>
  expected?.terms?.completes && record.status === 'STATUS_COMPLETED'
    ? [{ topic: 'payment.matched', type: 'payment.matched', data: record }]
    : [];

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
      return { topic: `${type}/${refund.id}`, type, data: refundRecordOf(ledger, refund, record) };
    });
}

function disputeEvents(ledger: Ledger, record: Transaction): EventCandidate[] {
  return ledger.disputes.map((dispute) => {
    const about = { dispute_id: dispute.id, ...(dispute.reason && { dispute_reason: dispute.reason }) };
    const data = { ...record, provider_details: { ...record.provider_details, ...about } };
    return { topic: disputeTopic(dispute), type: `dispute.${dispute.stage}`, data };
  });
}
