import { EMPTY_JOURNAL, type Journal, joinJournals, unionBy } from './journal.ts';
import type { Dispute, PaymentIds, PaymentReport, Refund } from './report.ts';
import { iso } from './time.ts';
import { type Json, type JsonObject, STATUSES, type Status } from './transaction.ts';

/**
 * Everything that has been reported about one payment. Joining ledgers only ever adds to them, in a way that
 * neither order nor repetition affects, and the record is worked out from the result.
 */
export interface Ledger {
  appId: number;
  recordId: number;
  ids: PaymentIds;
  /** The furthest status that was reported. Refunds can make the record's status differ. */
  status: Status | null;
  /** Each field's value, with the rank of the report that gave it. */
  facts: Record<string, [rank: number, value: Json]>;
  refunds: LedgerRefund[];
  cancelledChargebacks: string[];
  disputes: Dispute[];
  expected: Link | null;
  journal: Journal;
  createdAt: string;
  updatedAt: string;
}

export interface LedgerRefund extends Refund {
  recordId: number;
  createdAt: string;
  updatedAt: string;
}

/** What the merchant said about the expected payment that this one is linked to. */
export interface Expectation {
  id: string;
  amount: string;
  currency: string;
  reference: string | null;
  phone: string | null;
  metadata: JsonObject | null;
}

/** A pending or failed payment is linked without a claim, and must still make one if it succeeds. */
export interface Link extends Expectation {
  claimed: boolean;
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

/** The ledger of a payment that only this report has told of. */
export function ledgerOf(
  report: PaymentReport,
  context: { appId: number; now: number; recordId: number; refundRecordId: number },
): Ledger {
  const { provider_details, ...details } = report.details;
  const rank = rankOf(report.status) * 10 + report.authority;
  const facts: Ledger['facts'] = {};
  for (const [field, value] of Object.entries({ ...details, stage: report.stage })) {
    if (value !== null && value !== undefined) facts[field] = [rank, value];
  }
  for (const [name, value] of Object.entries(provider_details ?? {})) facts[PROVIDER_DETAIL + name] = [rank, value];

  const times = { createdAt: iso(context.now), updatedAt: iso(context.now) };
  return {
    appId: context.appId,
    recordId: context.recordId,
    ids: Object.fromEntries(listIds(report.ids).map(({ kind, value }) => [kind, value])),
    status: report.status,
    facts,
    refunds: report.refund ? [{ ...report.refund, recordId: context.refundRecordId, ...times }] : [],
    cancelledChargebacks: report.chargebackCancelled ? [report.chargebackCancelled] : [],
    disputes: report.dispute ? [report.dispute] : [],
    expected: null,
    journal: EMPTY_JOURNAL,
    ...times,
  };
}

/** The first ledger keeps its record id and times, and wins where two reports of equal rank disagree. */
export function joinLedgers(first: Ledger, second: Ledger): Ledger {
  const facts = { ...first.facts };
  for (const [field, fact] of Object.entries(second.facts)) {
    if (fact[0] > (facts[field]?.[0] ?? -1)) facts[field] = fact;
  }
  const advanced = first.refunds.map((known) => {
    const incoming = second.refunds.find((refund) => refund.id === known.id);
    const moved = incoming && rankOf(incoming.status) > rankOf(known.status);
    return moved ? { ...incoming, recordId: known.recordId, createdAt: known.createdAt } : known;
  });
  return {
    ...first,
    ids: { ...second.ids, ...first.ids },
    status: rankOf(second.status) > rankOf(first.status) ? second.status : first.status,
    facts,
    refunds: unionBy(advanced, second.refunds, (refund) => refund.id),
    cancelledChargebacks: unionBy(first.cancelledChargebacks, second.cancelledChargebacks, (id) => id),
    disputes: unionBy(first.disputes, second.disputes, disputeTopic),
    expected: [first.expected, second.expected].find((link) => link?.claimed) ?? first.expected ?? second.expected,
    journal: joinJournals(first.journal, second.journal),
  };
}

/** A case opens and closes once, but may be updated for one reason after another. */
export const disputeTopic = ({ id, stage, reason }: Dispute): string =>
  `dispute.${stage}/${id}${stage === 'updated' ? `/${reason ?? ''}` : ''}`;
