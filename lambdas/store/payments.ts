import { ID_KINDS, type Ledger, type LedgerRefund, listIds, type PaymentId } from '../domain/ledger.ts';
import { isFullRefund, recordOf, refundRecordOf } from '../domain/ledger-records.ts';
import type { PaymentIds } from '../domain/report.ts';
import type { ListedRecord } from '../domain/rollup.ts';
import { buildTransaction, type Transaction } from '../domain/transaction.ts';
import { awaitAll } from '../platform/async.ts';
import type { MatchJob } from '../queues/jobs.ts';
import { Collection } from './collection.ts';
import { storeLateChange } from './late-changes.ts';
import { listingAttributes, positionOfRecord, referenceAttributes } from './listing.ts';
import { type Attributes, type Key, stateTable } from './table.ts';
import { dueAttributes } from './unfinished.ts';

/** What is stored under one of a payment's ids. */
export type PaymentEntry = { appId: number; id: PaymentId | { kind: 'refund'; value: string } } & (
  | { is: 'ledger'; ledger: Ledger }
  /** An alias points from a weaker id to a stronger one. It keeps its old ledger, in case the merge is interrupted. */
  | { is: 'alias'; of: PaymentId; ledger: Ledger | null }
  /** A refund's record, copied from its payment's ledger when that ledger had this many changes. */
  | { is: 'refund'; record: Transaction; of: PaymentId; changes: number; shown: boolean }
);

export const ENTRY_SORT_KEY = 'txn';

const keyOf = (appId: number, { kind, value }: PaymentEntry['id']): Key => ({
  pk: `txn#${appId}#${kind}#${value}`,
  sk: ENTRY_SORT_KEY,
});

/** The record that an entry puts in the transaction log, if any. */
export function shownRecord(entry: PaymentEntry): Transaction | undefined {
  if (entry.is === 'refund') return entry.shown ? buildTransaction(entry.record) : undefined;
  return entry.is === 'ledger' && entry.ledger.status ? recordOf(entry.ledger) : undefined;
}

/** The shown record, with the ledger that it comes from unless it is a refund's. */
export function listedIn(entry: PaymentEntry | undefined): ListedRecord | undefined {
  const record = entry && shownRecord(entry);
  return record && { record, ledger: entry.is === 'ledger' ? entry.ledger : undefined };
}

/** The job that sends a ledger's deferred events. */
export const deferredJobOf = ({ appId, ids }: Ledger): MatchJob => ({ kind: 'ledger', appId, id: listIds(ids)[0] });

function attributes(entry: PaymentEntry): Attributes {
  const record = shownRecord(entry);
  if (!record) return {};
  const position = positionOfRecord(record);
  const ledger = entry.is === 'ledger' ? entry.ledger : undefined;
  return {
    ...listingAttributes('txn', entry.appId, position),
    ...referenceAttributes(entry.appId, position, record.reference, record.expected_payment_id !== null),
    ...(ledger && dueAttributes(deferredJobOf(ledger), ledger.hold?.until ?? ledger.unsentSince ?? null)),
  };
}

const entries = new Collection<PaymentEntry>({
  table: stateTable,
  key: ({ appId, id }) => keyOf(appId, id),
  attributes,
  beforeChange: (key, current, next) => storeLateChange(key, listedIn(current), listedIn(next)),
});

const isSame = (first: PaymentId, second: PaymentId): boolean =>
  first.kind === second.kind && first.value === second.value;

/**
 * Changes the ledger of the payment with these ids, and joins into it whatever was stored under the weaker ones.
 * `apply` gets all that is known and the id that it will be stored under. It returns the first ledger to change nothing.
 */
export async function changeLedger(
  appId: number,
  ids: PaymentIds,
  apply: (known: Ledger[], home: PaymentIds) => Ledger | Promise<Ledger>,
): Promise<Ledger> {
  const [strongest, ...weaker] = listIds(ids);
  const joining = (await awaitAll(weaker.map((id) => makeAlias(appId, id, ids)))).flat();

  async function changeAt(id: PaymentId): Promise<Ledger> {
    const update = async (current: PaymentEntry | undefined): Promise<PaymentEntry> => {
      if (current && current.is !== 'ledger') return current;
      const ledger = await apply(current ? [current.ledger, ...joining] : joining, { [id.kind]: id.value });
      return ledger === current?.ledger ? current : { appId, id, is: 'ledger', ledger };
    };
    // Most payments are new, so writing first and retrying on a conflict costs less than reading first.
    const entry = await entries.change(keyOf(appId, id), update, 'missing');
    if (entry.is === 'ledger') return entry.ledger;
    if (entry.is === 'alias' && entry.ledger) joining.push(entry.ledger);
    return changeAt(entry.of);
  }
  return changeAt(strongest);
}

/** Changes a ledger that has been stored, also if it has since been joined into another. */
export async function changeStoredLedger(stored: Ledger, apply: (ledger: Ledger) => Ledger): Promise<Ledger> {
  async function changeAt(id: PaymentId): Promise<Ledger> {
    const entry = await entries.change(keyOf(stored.appId, id), (current) => {
      if (current?.is !== 'ledger') return current;
      const ledger = apply(current.ledger);
      return ledger === current.ledger ? current : { ...current, ledger };
    });
    if (!entry) throw new Error('A ledger is being joined into another');
    return entry.is === 'ledger' ? entry.ledger : changeAt(entry.of);
  }
  return changeAt(listIds(stored.ids)[0]);
}

/**
 * Returns what was stored under the id. One that already leads elsewhere is followed only to a kind of id that the
 * report does not give. Otherwise it has been used for two payments, and is left alone.
 */
async function makeAlias(appId: number, id: PaymentId, ids: PaymentIds): Promise<Ledger[]> {
  const [of] = listIds(ids);
  const update = (current: PaymentEntry | undefined): PaymentEntry =>
    current && current.is !== 'ledger' ? current : { appId, id, is: 'alias', of, ledger: current?.ledger ?? null };
  const entry = await entries.change(keyOf(appId, id), update, 'missing');
  if (entry.is !== 'alias') return [];
  if (isSame(entry.of, of)) return entry.ledger ? [entry.ledger] : [];
  return of.kind === 'receipt' && !ids[entry.of.kind] ? makeAlias(appId, entry.of, ids) : [];
}

/** Stores a partial refund's own record, or unlists it if the refund turns out to be full. Returns what is listed. */
export async function copyRefund(ledger: Ledger, refund: LedgerRefund): Promise<Transaction | undefined> {
  const { appId, journal } = ledger;
  const id = { kind: 'refund', value: refund.id } as const;
  const next: PaymentEntry = {
    appId,
    id,
    is: 'refund',
    record: refundRecordOf(ledger, refund),
    of: listIds(ledger.ids)[0],
    changes: journal.changes.length,
    shown: !isFullRefund(refund, recordOf(ledger)),
  };
  const isAsRecent = (current?: PaymentEntry): current is PaymentEntry =>
    current?.is === 'refund' && current.changes >= next.changes;
  return shownRecord(await entries.change(keyOf(appId, id), (current) => (isAsRecent(current) ? current : next)));
}

export async function getLedger(appId: number, id: PaymentId): Promise<Ledger | undefined> {
  const entry = await entries.get(keyOf(appId, id));
  return entry && ledgerBehind(entry);
}

const ledgerBehind = async (entry: PaymentEntry): Promise<Ledger | undefined> =>
  entry.is === 'ledger' ? entry.ledger : getLedger(entry.appId, entry.of);

/** The records of those receipts that have one. */
export async function getRecordsByReceipt(appId: number, receipts: readonly string[]): Promise<Transaction[]> {
  const found = await entries.getAll(receipts.map((value) => keyOf(appId, { kind: 'receipt', value })));
  return found.flatMap((entry) => shownRecord(entry) ?? []);
}

/** A record in the log, and the ledger that it comes from: for a refund, its payment's. */
export interface FoundPayment {
  record: Transaction | undefined;
  ledger: Ledger;
}

/** The entries under any id that a provider has given a payment or refund, also when it is typed in lower case. */
export function findEntries(appId: number, transactionId: string): Promise<PaymentEntry[]> {
  const keys = [...ID_KINDS, 'refund' as const].flatMap((kind) =>
    [transactionId, transactionId.toUpperCase()].map((value) => keyOf(appId, { kind, value })),
  );
  return entries.getAll(keys);
}

export async function findPayments(appId: number, transactionId: string): Promise<FoundPayment[]> {
  return (await awaitAll((await findEntries(appId, transactionId)).map(paymentsBehind))).flat();
}

async function paymentsBehind(entry: PaymentEntry): Promise<FoundPayment[]> {
  const ledger = await ledgerBehind(entry);
  if (!ledger) return [];
  return [{ ledger, record: shownRecord(entry) ?? (ledger.status ? recordOf(ledger) : undefined) }];
}
