import type { App } from '../domain/app.ts';
import type { Event } from '../domain/event.ts';
import { type Journal, outboxOf, type ProcessingStep } from '../domain/journal.ts';
import { type Ledger, ledgerOf, listIds } from '../domain/ledger.ts';
import { mergeIntoLedger } from '../domain/ledger-events.ts';
import { recordOf } from '../domain/ledger-records.ts';
import { mergeMessage } from '../domain/message-history.ts';
import type { PaymentIds, PaymentReport, Report } from '../domain/report.ts';
import { nextRecordId } from '../store/counters.ts';
import { changeMessage } from '../store/messages.ts';
import { changeLedger, copyRefunds } from '../store/payments.ts';
import { logRetention } from '../store/unfinished.ts';
import { expectationFor, updateExpected } from './linking.ts';

export interface Recorded {
  subject: string;
  /** False for a repeat, which leaves no trace in the record. */
  journaled: boolean;
  /** What the step owes, whether it changed the record just now or on an earlier try. */
  events: Event[];
}

export function stepOf(appId: number, by: string): ProcessingStep {
  const now = Date.now();
  return { appId, by, now, recheckSince: now - logRetention() };
}

export async function recordReport(
  app: App,
  report: Report,
  step: ProcessingStep,
  reportedAt: number,
): Promise<Recorded> {
  if (report.about === 'message') {
    const context = { ...step, recordId: await nextRecordId(), reportedAt };
    const { journal } = await changeMessage(app.id, report.messageId, (known) => mergeMessage(known, report, context));
    return recorded(report.messageId, journal, step);
  }
  const incoming = await newLedger(report, step);
  const expected = app.expectsPayments ? await expectationFor(incoming) : null;
  return recordPayment(report.ids, { ...incoming, expected }, step);
}

export async function newLedger(report: PaymentReport, step: ProcessingStep): Promise<Ledger> {
  const refundRecordId = report.refund ? await nextRecordId() : 0;
  return ledgerOf(report, { ...step, recordId: await nextRecordId(), refundRecordId });
}

/** Merges news into a payment's ledger, then brings the items that follow from it up to date. */
export async function recordPayment(ids: PaymentIds, incoming: Ledger, step: ProcessingStep): Promise<Recorded> {
  const ledger = await changeLedger(step.appId, ids, (known, home) =>
    mergeIntoLedger(known, { ...incoming, ids: { ...incoming.ids, ...home } }, step),
  );
  await copyRefunds(ledger);
  await updateExpected(recordOf(ledger));
  return recorded(listIds(ledger.ids)[0].value, ledger.journal, step);
}

const recorded = (subject: string, journal: Journal, { by }: ProcessingStep): Recorded => ({
  subject,
  journaled: journal.changes.some((change) => change.by === by),
  events: outboxOf(journal, by),
});
