import { EMPTY_JOURNAL, type Journal, joinJournals, unionBy } from './journal.ts';
import type { Dispute, PaymentIds, PaymentReport, Refund } from './report.ts';
import { iso } from './time.ts';
import { type FoundBy, type Json, type JsonObject, STATUSES, type Status } from './transaction.ts';

/**
 * Everything that has been reported about one payment. Joining ledgers only ever adds to them, in a way that
 * neither order nor repetition affects, and the record is worked out from the result.
 */
export interface Ledger {
  appId: number;
  recordId: number;
  ids: PaymentIds;
  /** The furthest status that was reported, or else a final one. Refunds can make the record's status differ. */
  status: Status | null;
  statusIsFinal?: true;
  /** Each field's value, with the rank of the report that gave it. */
  facts: Record<string, [rank: number, value: Json]>;
  refunds: LedgerRefund[];
  cancelledChargebacks: string[];
  disputes: Dispute[];
  /** The order that it is linked to. */
  expected: Link | null;
  /** The order that a report named by its id. Naming one is evidence, and not yet a link. */
  namedOrderId?: string;
  /** The id of a record without a receipt that may be this same payment. */
  possibleDuplicateOf?: string;
  foundBy?: FoundBy;
  /** When its first report reached the gateway. Absent in format 1. */
  arrivedAt?: number;
  /** `merge_window`: while only the STK or the C2B callback has come, the events wait for the other until this time. */
  hold?: { half: string; until: number };
  /** Set while it has events that no callback or task will send, so that a job of its own does. */
  unsentSince?: number;
  journal: Journal;
  createdAt: string;
  updatedAt: string;
}

export interface LedgerRefund extends Refund {
  recordId: number;
  createdAt: string;
  updatedAt: string;
}

/** What the merchant said about an order. */
export interface OrderDetails {
  id: string;
  amount: string;
  currency: string;
  reference: string | null;
  phone: string | null;
  metadata: JsonObject | null;
}

export interface Link extends OrderDetails {
  /** A pending or failed payment is linked without a claim on the order, and must still make one if it succeeds. */
  claimed: boolean;
  /** Absent in format 1, whose links keep the payer's reference and raise no `payment.matched`. */
  terms?: { checkoutRequestId: string | null; completes: boolean };
}

export const ID_KINDS = ['receipt', 'request', 'origin'] as const;

export interface PaymentId {
  kind: (typeof ID_KINDS)[number];
  value: string;
}

/** Strongest first. */
export function listIds(ids: PaymentIds): [PaymentId, ...PaymentId[]] {
  const [first, ...others] = ID_KINDS.flatMap((kind) => (ids[kind] ? [{ kind, value: ids[kind] }] : []));
  if (!first) throw new Error('A payment must have an id');
  return [first, ...others];
}

export const isUnpaid = ({ status }: Pick<Ledger, 'status'>): boolean =>
  status === 'STATUS_PENDING' || status === 'STATUS_FAILED';

export const PROVIDER_DETAIL = 'provider_details.';

const rankOf = (status: Status | null): number => (status === null ? 0 : STATUSES.indexOf(status) + 1);

/** Every report can add keys to `provider_details`, and a record has to fit one item. */
const MAX_FACTS = 120;

export interface ReportContext {
  appId: number;
  now: number;
  arrivedAt?: number;
  foundBy?: FoundBy;
  recordId: number;
  refundRecordId: number;
}

/** Ledgers are compared with their stored copies, which have no undefined values. */
const withoutUndefined = (ledger: Ledger): Ledger =>
  Object.fromEntries(Object.entries(ledger).filter(([, value]) => value !== undefined)) as unknown as Ledger;

/** Returns a new ledger that holds only this report. */
export function ledgerOf(report: PaymentReport, context: ReportContext): Ledger {
  const { provider_details, expected_payment_id, ...details } = report.details;
  const rank = rankOf(report.status) * 10 + report.authority;
  const facts: Ledger['facts'] = {};
  for (const [field, value] of Object.entries({ ...details, stage: report.stage })) {
    if (value !== null && value !== undefined) facts[field] = [rank, value];
  }
  for (const [name, value] of Object.entries(provider_details ?? {})) facts[PROVIDER_DETAIL + name] = [rank, value];

  const { now, arrivedAt = now } = context;
  const times = { createdAt: iso(now), updatedAt: iso(now) };
  return withoutUndefined({
    appId: context.appId,
    recordId: context.recordId,
    ids: Object.fromEntries(listIds(report.ids).map(({ kind, value }) => [kind, value])),
    status: report.status,
    statusIsFinal: report.statusIsFinal,
    facts,
    refunds: report.refund ? [{ ...report.refund, recordId: context.refundRecordId, ...times }] : [],
    cancelledChargebacks: report.chargebackCancelled ? [report.chargebackCancelled] : [],
    disputes: report.dispute ? [report.dispute] : [],
    expected: null,
    namedOrderId: expected_payment_id ?? undefined,
    foundBy: context.foundBy,
    arrivedAt,
    hold: report.half && { half: report.half.name, until: arrivedAt + report.half.waitMs },
    journal: EMPTY_JOURNAL,
    ...times,
  });
}

/** The first ledger keeps its record id and times, and wins where two reports of equal rank disagree. */
export function joinLedgers(first: Ledger, second: Ledger): Ledger {
  const facts = { ...first.facts };
  for (const [field, fact] of Object.entries(second.facts)) {
    const hasRoom = field in facts || !field.startsWith(PROVIDER_DETAIL) || Object.keys(facts).length < MAX_FACTS;
    if (hasRoom && fact[0] > (facts[field]?.[0] ?? -1)) facts[field] = fact;
  }
  const refunds = first.refunds.map((known) => {
    const incoming = second.refunds.find((refund) => refund.id === known.id);
    const moved = incoming && outranks(incoming, known);
    return moved ? { ...incoming, recordId: known.recordId, createdAt: known.createdAt } : known;
  });
  const wasStored = second.journal.changes.length > 0;
  const earlier = wasStored && second.createdAt < first.createdAt ? second : first;
  // If both were announced, later details go out under the ids of the one that the order's own URL was sent.
  const [leading, other] =
    wasStored && second.expected?.claimed && !first.expected?.claimed ? [second, first] : [first, second];
  return withoutUndefined({
    ...first,
    ids: { ...second.ids, ...first.ids },
    status: joinStatuses(first, second),
    statusIsFinal: first.statusIsFinal ?? second.statusIsFinal,
    facts,
    refunds: unionBy(refunds, second.refunds, (refund) => refund.id),
    cancelledChargebacks: unionBy(first.cancelledChargebacks, second.cancelledChargebacks, (id) => id),
    disputes: unionBy(first.disputes, second.disputes, disputeTopic),
    expected: [first.expected, second.expected].find((link) => link?.claimed) ?? first.expected ?? second.expected,
    namedOrderId: first.namedOrderId ?? second.namedOrderId,
    possibleDuplicateOf: first.possibleDuplicateOf ?? second.possibleDuplicateOf,
    foundBy: earlier.foundBy,
    arrivedAt: earlier.arrivedAt,
    hold: joinHolds(first, second),
    unsentSince: first.unsentSince ?? second.unsentSince,
    journal: joinJournals(leading.journal, other.journal),
  });
}

function joinStatuses(first: Ledger, second: Ledger): Status | null {
  if (first.statusIsFinal !== second.statusIsFinal) return first.statusIsFinal ? first.status : second.status;
  return rankOf(second.status) > rankOf(first.status) ? second.status : first.status;
}

/** A hold starts with the report that completes a payment, and ends when the other half comes. */
function joinHolds(first: Ledger, second: Ledger): Ledger['hold'] {
  if (first.hold) return second.hold && second.hold.half !== first.hold.half ? undefined : first.hold;
  return rankOf(first.status) < rankOf('STATUS_COMPLETED') ? second.hold : undefined;
}

function outranks(incoming: Refund, known: Refund): boolean {
  if (incoming.status === known.status || incoming.status === 'STATUS_PENDING') return false;
  if (known.status === 'STATUS_PENDING') return true;
  const [success, failure] = incoming.status === 'STATUS_COMPLETED' ? [incoming, known] : [known, incoming];
  return incoming === ((success.reportedAt ?? 0) > (failure.reportedAt ?? 0) ? success : failure);
}

/** A case opens and closes once, but may be updated for one reason after another. */
export const disputeTopic = ({ id, stage, reason }: Dispute): string =>
  `dispute.${stage}/${id}${stage === 'updated' ? `/${reason ?? ''}` : ''}`;
