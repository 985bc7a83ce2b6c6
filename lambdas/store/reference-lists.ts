import { digest } from '../domain/ids.ts';
import { referenceKey, type Transaction } from '../domain/transaction.ts';
import { Collection } from './collection.ts';
import { positionOfRecord, referenceAttributes, referencePartition } from './listing.ts';
import { type Page, type PageRequest, readPage } from './pages.ts';
import { findEntries, type PaymentEntry, shownRecord } from './payments.ts';
import { type Key, stateTable } from './table.ts';

/**
 * A record is in the `byReference` index under its own reference. A pointer puts a payment there under another, the
 * one that its payer typed, or stands for a published event that has no record.
 */
export interface ReferencePointer {
  is: 'pointer';
  appId: number;
  reference: string;
  position: string;
  transactionId: string;
}

const keyOf = ({ appId, reference, position }: ReferencePointer): Key => ({
  pk: `reference#${appId}#${digest(referenceKey(reference), position)}`,
  sk: 'pointer',
});

const pointers = new Collection<ReferencePointer>({
  table: stateTable,
  key: keyOf,
  attributes: ({ appId, position, reference }) => referenceAttributes(appId, position, reference, true),
});

export async function listUnderReference(record: Transaction, reference: string): Promise<void> {
  const { app_id: appId, transaction_id: transactionId } = record;
  const pointer = { is: 'pointer', appId, reference, position: positionOfRecord(record), transactionId } as const;
  await pointers.change(keyOf(pointer), (known) => (known?.transactionId === transactionId ? known : pointer));
}

/** Whether a record has a reference: its own, or the one that the payer typed. */
export const hasReference = (record: Transaction, reference: string): boolean =>
  [record.reference, record.payer_reference].some((own) => own && referenceKey(own) === referenceKey(reference));

/** A page of all that is listed under a reference, newest first. `select` returns undefined to leave one out. */
export function readReferenceList<Row>(
  appId: number,
  reference: string,
  select: (listed: PaymentEntry | ReferencePointer) => Promise<Row | undefined>,
  page: PageRequest,
): Promise<Page<Row>> {
  const name = [false, true].map((isLinked) => referencePartition(appId, reference, isLinked));
  return readPage({ table: stateTable, index: 'byReference', name, select }, page);
}

/** The same, but only the records. */
export function readByReference<Row>(
  appId: number,
  reference: string,
  select: (record: Transaction, entry: PaymentEntry) => Row | undefined,
  page: PageRequest,
): Promise<Page<Row>> {
  const selectRecord = async (listed: PaymentEntry | ReferencePointer): Promise<Row | undefined> => {
    const entry = listed.is === 'pointer' ? await entryPointedAt(listed) : listed;
    const record = entry && shownRecord(entry);
    return record && hasReference(record, reference) ? select(record, entry) : undefined;
  };
  return readReferenceList(appId, reference, selectRecord, page);
}

async function entryPointedAt({ appId, transactionId, position }: ReferencePointer): Promise<PaymentEntry | undefined> {
  return (await findEntries(appId, transactionId)).find((entry) => {
    const record = shownRecord(entry);
    return record && positionOfRecord(record) === position;
  });
}
