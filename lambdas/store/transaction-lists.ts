import type { Status, Transaction } from '../domain/transaction.ts';
import { timeLog } from './listing.ts';
import { type Page, type PageRequest, readPage } from './pages.ts';
import { type PaymentEntry, shownRecord } from './payments.ts';
import { hasReference, readByReference } from './reference-lists.ts';
import { stateTable } from './table.ts';

export interface TransactionFilter {
  status?: Status;
  reference?: string;
}

export const transactionMatches = (record: Transaction, { status, reference }: TransactionFilter): boolean =>
  (!status || record.status === status) && (!reference || hasReference(record, reference));

export function listTransactions(
  appId: number,
  filter: TransactionFilter,
  page: PageRequest,
): Promise<Page<Transaction>> {
  const ifMatching = (record: Transaction | undefined): Transaction | undefined =>
    record && transactionMatches(record, filter) ? record : undefined;
  if (filter.reference) return readByReference(appId, filter.reference, ifMatching, page);
  const select = (entry: PaymentEntry): Transaction | undefined => ifMatching(shownRecord(entry));
  return readPage({ table: stateTable, index: 'byTime', name: timeLog('txn', appId), select }, page);
}
