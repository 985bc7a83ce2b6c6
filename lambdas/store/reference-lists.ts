import type { Ledger } from '../domain/ledger.ts';
import { referenceKey, type Transaction } from '../domain/transaction.ts';
import { referenceLog } from './listing.ts';
import { type Page, type PageRequest, readPage } from './pages.ts';
import { type PaymentEntry, shownRecord } from './payments.ts';
import { stateTable } from './table.ts';

/** Whether a record goes by a reference: its own, or the one that the payer typed. */
export const hasReference = (record: Transaction, reference: string): boolean =>
  [record.reference, record.payer_reference].some((own) => own && referenceKey(own) === referenceKey(reference));

/** A page of the records that go by a reference, newest first. `select` returns undefined to leave one out. */
export function readByReference<Row>(
  appId: number,
  reference: string,
  select: (record: Transaction, entry: PaymentEntry) => Row | undefined,
  page: PageRequest,
): Promise<Page<Row>> {
  const selectEntry = (entry: PaymentEntry): Row | undefined => {
    const record = shownRecord(entry);
    return record && hasReference(record, reference) ? select(record, entry) : undefined;
  };
  const name = referenceLog(appId, reference);
  return readPage({ table: stateTable, index: 'byReference', name, select: selectEntry }, page);
}

export async function ledgersByReference(appId: number, reference: string, page: PageRequest): Promise<Ledger[]> {
  const select = (_: Transaction, entry: PaymentEntry): Ledger | undefined =>
    entry.is === 'ledger' ? entry.ledger : undefined;
  return (await readByReference(appId, reference, select, page)).rows;
}
