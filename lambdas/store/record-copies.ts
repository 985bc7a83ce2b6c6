import type { Ledger } from '../domain/ledger.ts';
import { recordOf } from '../domain/ledger-records.ts';
import type { Refund } from '../domain/report.ts';
import { referenceKey, type Transaction } from '../domain/transaction.ts';
import { awaitAll } from '../platform/async.ts';
import { copyRefund } from './payments.ts';
import { listUnderReference } from './reference-lists.ts';

/**
 * Updates the items that are made from a ledger, after a step has changed it: its refunds' records, and its entry
 * under the reference that the payer typed. A refund that the step did not report is rewritten only if it can differ.
 */
export async function updateCopies(ledger: Ledger, reported: readonly Refund[], stepName: string): Promise<void> {
  const hasLateDetails = ledger.journal.changes.some(({ by, lateDetails }) => by === stepName && lateDetails);
  const mayDiffer = ({ id, kind }: Refund): boolean =>
    hasLateDetails ||
    reported.some((one) => one.id === id) ||
    (kind === 'chargeback' && ledger.cancelledChargebacks.length > 0);
  const refunds = await awaitAll(ledger.refunds.filter(mayDiffer).map((refund) => copyRefund(ledger, refund)));
  await awaitAll([recordOf(ledger), ...refunds].map(listUnderPayerReference));
}

async function listUnderPayerReference(record: Transaction | undefined): Promise<void> {
  const typed = record?.payer_reference;
  if (typed && referenceKey(typed) !== referenceKey(record.reference ?? '')) await listUnderReference(record, typed);
}
