import type { Callback } from '../domain/callback.ts';
import type { Delivery } from '../domain/delivery.ts';
import { callbackIdsOf, type Journal } from '../domain/journal.ts';
import { type Ledger, listIds } from '../domain/ledger.ts';
import { checkoutIdsOf, type Order } from '../domain/order.ts';
import { HOUR } from '../domain/time.ts';
import { awaitAll } from '../platform/async.ts';
import { callbacksBySubject, getCallbacks } from '../store/callbacks.ts';
import { deliveriesBySubject, deliveriesOfEvents } from '../store/deliveries.ts';
import { positionOfRecord } from '../store/listing.ts';
import { getMessage } from '../store/messages.ts';
import { positionOfOrder } from '../store/order-lists.ts';
import { listOrders } from '../store/orders.ts';
import { mergePages, type Page, type PageRequest } from '../store/pages.ts';
import { findPayments, type PaymentEntry } from '../store/payments.ts';
import { type ReferencePointer, readReferenceList } from '../store/reference-lists.ts';
import { type List, type Paging, pageRequest, renderPage } from './lists.ts';

/** The ids by which the callbacks and deliveries of a payment, order or message are found without a scan of the log. */
export interface LogLookup {
  journals: Journal[];
  /** All of its ids. */
  subjects: string[];
}

/**
 * A reused account number has any number of payments, so a look-up by reference reads this many at a time, newest
 * first. The cursor then holds two positions: in the log, and among the payments.
 */
const PAYMENTS_AT_ONCE = 50;
const ABOVE_EVERY_POSITION = `${'z'.repeat(9)}${'f'.repeat(16)}`;

export const positionInLog = ({ id }: { id: string }): string => id.slice(id.lastIndexOf('_') + 1);

export const lookupForLedger = ({ ids, expected, journal }: Ledger): LogLookup => ({
  journals: [journal],
  subjects: [...listIds(ids).map(({ value }) => value), ...(expected ? [expected.id] : [])],
});

const joinLookups = (lookups: LogLookup[]): LogLookup => ({
  journals: lookups.flatMap(({ journals }) => journals),
  subjects: [...new Set(lookups.flatMap(({ subjects }) => subjects))],
});

async function lookupForId(appId: number, id: string): Promise<LogLookup> {
  const payments = await findPayments(appId, id);
  const message = payments.length === 0 ? await getMessage(appId, id) : undefined;
  const named = { journals: message ? [message.journal] : [], subjects: [id, id.toUpperCase()] };
  return joinLookups([named, ...payments.map(({ ledger }) => lookupForLedger(ledger))]);
}

type ListedLookup = LogLookup & { position: string };

async function lookupsForReference(
  appId: number,
  reference: string,
  page: PageRequest,
  until = Infinity,
): Promise<Page<ListedLookup>> {
  const select = async (listed: PaymentEntry | ReferencePointer): Promise<ListedLookup | undefined> => {
    if (listed.is === 'pointer')
      return { ...(await lookupForId(appId, listed.transactionId)), position: listed.position };
    if (listed.is !== 'ledger') return undefined;
    const { recordId: id, createdAt, arrivedAt = Date.parse(createdAt) - HOUR, expected } = listed.ledger;
    if (arrivedAt > until) return undefined;
    // Its order is in the list too, perhaps on another page, and brings its own events.
    const ofOrder = expected?.reference && expected.terms ? [expected.id, expected.terms.checkoutRequestId] : [];
    const { journals, subjects } = lookupForLedger(listed.ledger);
    const position = positionOfRecord({ id, created_at: createdAt });
    return { journals, subjects: subjects.filter((subject) => !ofOrder.includes(subject)), position };
  };
  const ofOrder = (order: Order): ListedLookup => ({
    journals: [],
    subjects: [order.id, ...checkoutIdsOf(order)],
    position: positionOfOrder(order),
  });
  const payments = await readReferenceList(appId, reference, select, page);
  const orders = await listOrders(appId, { reference }, page);
  return mergePages([payments, { ...orders, rows: orders.rows.map(ofOrder) }], ({ position }) => position, page);
}

/** How the entries of one log are found for a look-up, filtered and shown. */
export interface RelatedLog<Row, Shown> {
  find(appId: number, lookup: LogLookup, page: PageRequest): Promise<Page<Row>[]>;
  matches(row: Row): boolean;
  view(row: Row): Shown | Promise<Shown>;
}

/** A page of the entries about the payments that a query names. Undefined if it names none. */
export async function listRelated<Row extends { id: string }, Shown>(
  appId: number,
  query: Paging & { transaction_id?: string; reference?: string },
  { find, matches, view }: RelatedLog<Row, Shown>,
): Promise<List<Shown> | undefined> {
  const [after, afterPayment] = query.cursor?.split('.') ?? [];
  let lookups: Page<LogLookup>;
  if (query.transaction_id !== undefined)
    lookups = { rows: [await lookupForId(appId, query.transaction_id)], next: null };
  else if (query.reference === undefined) return undefined;
  else
    lookups = await lookupsForReference(
      appId,
      query.reference,
      { limit: PAYMENTS_AT_ONCE, after: afterPayment },
      query.until,
    );

  const request = { ...pageRequest(query), after };
  const found = await find(appId, joinLookups(lookups.rows), request);
  const page = mergePages(
    found.map(({ rows, next }) => ({ rows: rows.filter(matches), next })),
    positionInLog,
    request,
  );
  const { data, next_cursor: next } = await renderPage(page, positionInLog, view);
  if (next) return { data, next_cursor: afterPayment ? `${next}.${afterPayment}` : next };
  return { data, next_cursor: lookups.next && `${ABOVE_EVERY_POSITION}.${lookups.next}` };
}

export async function findCallbacks(
  appId: number,
  { journals, subjects }: LogLookup,
  page: PageRequest,
): Promise<Page<Callback>[]> {
  const named = await getCallbacks(callbackIdsOf(journals.flatMap(({ changes }) => changes)));
  const unnamed = await awaitAll(subjects.map((subject) => callbacksBySubject(appId, subject, page)));
  return [{ rows: named, next: null }, ...unnamed];
}

export async function findDeliveries(appId: number, { journals, subjects }: LogLookup): Promise<Delivery[]> {
  const found = await awaitAll([
    deliveriesOfEvents(
      appId,
      journals.flatMap((journal) => journal.raised),
    ),
    ...subjects.map((subject) => deliveriesBySubject(appId, subject)),
  ]);
  return [...new Map(found.flat().map((delivery) => [delivery.id, delivery])).values()];
}
