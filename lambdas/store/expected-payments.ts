import type { ExpectedPayment } from '../domain/expected-payment.ts';
import { digest } from '../domain/ids.ts';
import { referenceKey } from '../domain/transaction.ts';
import { awaitAll } from '../platform/async.ts';
import { Collection, encodeItem } from './collection.ts';
import { listingAttributes, positionOf, timeLog } from './listing.ts';
import { type Page, type PageRequest, readPage } from './pages.ts';
import { type Key, stateTable } from './table.ts';
import { dueAttributes } from './unfinished.ts';

/** A standing account number can have had any number of expected payments. Only the latest can be meant. */
const MAX_CANDIDATES = 25;

export type Clue = { checkoutRequestId: string } | { reference: string };

/** Items of their own, not an index, since a payer can be quicker than an index is. */
interface Pointer extends Key {
  id: string;
}

const keyOf = (id: string): Key => ({ pk: `expected#${id}`, sk: 'expected' });
const cluePartition = (appId: number, clue: Clue): string =>
  `expects#${appId}#${'reference' in clue ? digest('reference', referenceKey(clue.reference)) : digest('checkout', clue.checkoutRequestId)}`;

export const positionOfExpected = ({ createdAt, id }: ExpectedPayment): string => positionOf(createdAt, id);

const pointers = new Collection<Pointer>({ table: stateTable, key: ({ pk, sk }) => ({ pk, sk }) });
const payments = new Collection<ExpectedPayment>({
  table: stateTable,
  key: ({ id }) => keyOf(id),
  attributes: (payment) => ({
    ...listingAttributes('expected', payment.appId, positionOfExpected(payment)),
    ...dueAttributes({ kind: 'expected-payment', id: payment.id }, payment.dueAt),
  }),
});

const cluesOf = ({ checkoutRequestId, reference }: ExpectedPayment): Clue[] => [
  ...(checkoutRequestId ? [{ checkoutRequestId }] : []),
  ...(reference ? [{ reference }] : []),
];

/** False if one with that id exists. */
export async function createExpected(payment: ExpectedPayment): Promise<boolean> {
  const { id, appId } = payment;
  await awaitAll(
    cluesOf(payment).map((clue) =>
      pointers.create(encodeItem({ pk: cluePartition(appId, clue), sk: positionOfExpected(payment), id })),
    ),
  );
  return payments.create(encodeItem(payment));
}

export const getExpected = (id: string): Promise<ExpectedPayment | undefined> => payments.get(keyOf(id));

export const changeExpected = (
  id: string,
  apply: (payment: ExpectedPayment) => ExpectedPayment | Promise<ExpectedPayment>,
): Promise<ExpectedPayment | undefined> => payments.change(keyOf(id), (payment) => payment && apply(payment));

/** Newest first. */
export async function findExpected(appId: number, clue: Clue): Promise<ExpectedPayment[]> {
  const partition = cluePartition(appId, clue);
  const ids = new Set<string>();
  for await (const { id } of pointers.query({ partition, descending: true, pageSize: MAX_CANDIDATES })) {
    if (ids.add(id).size === MAX_CANDIDATES) break;
  }
  // A request that was refused for reusing an idempotency key has left pointers to a payment that is not its own.
  const hasClue = (payment: ExpectedPayment): boolean =>
    cluesOf(payment).some((own) => cluePartition(appId, own) === partition);
  return (await awaitAll([...ids].map(getExpected))).flatMap((payment) => (payment && hasClue(payment) ? payment : []));
}

export function listExpected(
  appId: number,
  status: ExpectedPayment['status'] | undefined,
  page: PageRequest,
): Promise<Page<ExpectedPayment>> {
  const select = (payment: ExpectedPayment): ExpectedPayment | undefined =>
    !status || payment.status === status ? payment : undefined;
  return readPage({ table: stateTable, index: 'byTime', name: timeLog('expected', appId), select }, page);
}
