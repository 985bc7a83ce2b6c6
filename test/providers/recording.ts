import { isSamePayment } from '../../lambdas/domain/evidence.ts';
import { outboxOf } from '../../lambdas/domain/journal.ts';
import { ledgerOf } from '../../lambdas/domain/ledger.ts';
import { mergeIntoLedger } from '../../lambdas/domain/ledger-events.ts';
import { isFullRefund, recordOf, refundRecordOf } from '../../lambdas/domain/ledger-records.ts';

/** Merges payment reports in turn, as the matcher does but in memory. Returns the records, and each event once. */
export function recordAll(reports) {
  let ledgers = [];
  const events = new Map();
  for (const [index, report] of reports.entries()) {
    const step = { appId: 7, by: `step-${index}`, now: 0, recheckSince: 0 };
    const incoming = ledgerOf(report, { ...step, recordId: 2 * index + 1, refundRecordId: 2 * index + 2 });
    const known = ledgers.filter(({ ids }) => isSamePayment(ids, incoming.ids));
    const merged = mergeIntoLedger(known, incoming, step);
    ledgers = [...ledgers.filter((ledger) => !known.includes(ledger)), merged];
    for (const event of outboxOf(merged.journal, step.by)) events.set(event.id, events.get(event.id) ?? event);
  }
  const records = ledgers.flatMap((ledger) => {
    const partial = ledger.refunds.filter((refund) => !isFullRefund(refund, recordOf(ledger)));
    return [recordOf(ledger), ...partial.map((refund) => refundRecordOf(ledger, refund))];
  });
  return { records, events: [...events.values()] };
}
