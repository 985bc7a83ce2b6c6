import { isDeepStrictEqual } from 'node:util';
import type { App } from '../domain/app.ts';
import type { Event } from '../domain/event.ts';
import { EMPTY_JOURNAL, type Journal, outboxOf, type ProcessingStep } from '../domain/journal.ts';
import { type Ledger, ledgerOf, listIds, type ReportContext } from '../domain/ledger.ts';
import { DEFERRED_STEP, mergeIntoLedger } from '../domain/ledger-events.ts';
import { linkOf } from '../domain/ledger-records.ts';
import { mergeMessage } from '../domain/message-history.ts';
import type { PaymentReport, Report } from '../domain/report.ts';
import { nextRecordId } from '../store/counters.ts';
import { changeMessage } from '../store/messages.ts';
import { changeLedger } from '../store/payments.ts';
import { updateCopies } from '../store/record-copies.ts';
import { logRetention } from '../store/unfinished.ts';
import type { Match } from './claims.ts';
import { withShorterJournal } from './journal-size.ts';
import { updateLinkedOrder } from './linked-order.ts';
import { matchPayment, withKnownReports } from './linking.ts';

export interface Recorded {
  subject: string;
  /** False for a repeated callback, which the record's journal does not list. */
  journaled: boolean;
  /** The events to send, whether the step changed the record just now or on an earlier try. */
  events: Event[];
  /** The payment's ledger, as the step left it. */
  ledger?: Ledger;
}

/** Where a report came from. */
export type ReportSource = Pick<ReportContext, 'foundBy'> & { arrivedAt: number };

export function stepOf(appId: number, by: string): ProcessingStep {
  const now = Date.now();
  return { appId, by, now, recheckSince: now - logRetention() };
}

export async function recordReport(
  app: App,
  report: Report,
  step: ProcessingStep,
  source: ReportSource,
): Promise<Recorded> {
  if (report.about === 'message') {
    const context = { ...step, recordId: await nextRecordId(), reportedAt: source.arrivedAt };
    const { journal } = await changeMessage(app.id, report.messageId, (known) => mergeMessage(known, report, context));
    return recorded(report.messageId, journal, step);
  }
  const incoming = await newLedger(report, step, source);
  const ledger = app.expectsPayments ? await matchAndRecord(incoming, step) : await recordPayment(incoming, step);
  const subject = listIds((ledger ?? incoming).ids)[0].value;
  return { ...recorded(subject, (ledger ?? incoming).journal, step), ledger };
}

export async function newLedger(report: PaymentReport, step: ProcessingStep, source?: ReportSource): Promise<Ledger> {
  const refundRecordId = report.refund ? await nextRecordId() : 0;
  return ledgerOf(report, { ...step, ...source, recordId: await nextRecordId(), refundRecordId });
}

/** Undefined if the report makes no record, because it may be about a payment that has one. */
async function matchAndRecord(
  incoming: Ledger,
  step: ProcessingStep,
  isSecondTry = false,
): Promise<Ledger | undefined> {
  const known = await withKnownReports(incoming);
  const match = await matchPayment(known);
  if (match === 'uncertain') return undefined;
  const ledger = await recordPayment(withMatch(incoming, match), step);
  // Another report of the payment may have been recorded meanwhile, and only the two together may fit an order.
  const hasGainedDetails = !linkOf(ledger) && !isDeepStrictEqual(ledger.facts, known.facts);
  return hasGainedDetails && !isSecondTry ? matchAndRecord(incoming, step, true) : ledger;
}

export const withMatch = (ledger: Ledger, { ids, facts, ...others }: Match): Ledger => ({
  ...ledger,
  ...others,
  ids: { ...ids, ...ledger.ids },
  facts: { ...facts, ...ledger.facts },
});

/** Merges a report's ledger into its payment's, then updates the items that follow from it. */
async function recordPayment(incoming: Ledger, step: ProcessingStep): Promise<Ledger> {
  const ledger = await changeLedger(step.appId, incoming.ids, async (known, home) => {
    const merged = mergeIntoLedger(known, { ...incoming, ids: { ...incoming.ids, ...home } }, step);
    return merged === known[0] ? merged : withShorterJournal(merged);
  });
  await updateCopies(ledger, incoming.refunds, step.by);
  await updateLinkedOrder(ledger);
  return ledger;
}

/** Links a payment that is on record. The ledger's own job then sends the events. */
export function recordMatch(ledger: Ledger, match: Match): Promise<Ledger> {
  const { kind, value } = listIds(ledger.ids)[0];
  const nothingNew = { ...ledger, ids: { [kind]: value }, refunds: [], hold: undefined, unsentSince: undefined };
  const incoming = withMatch({ ...nothingNew, journal: EMPTY_JOURNAL }, match);
  return recordPayment(incoming, stepOf(ledger.appId, DEFERRED_STEP));
}

const recorded = (subject: string, journal: Journal, { by }: ProcessingStep): Recorded => ({
  subject,
  journaled: journal.changes.some((change) => change.by === by),
  events: outboxOf(journal, by),
});
