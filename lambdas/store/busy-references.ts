import { digest } from '../domain/ids.ts';
import { isPush, isSettled, type Order, orderHasReference } from '../domain/order.ts';
import { referenceKey } from '../domain/transaction.ts';
import { awaitAll } from '../platform/async.ts';
import { Collection } from './collection.ts';
import { orderLists } from './order-lists.ts';
import { changeOrder, isListLongerThan, pagesOfList } from './orders.ts';
import { rememberPhone } from './phone-hashes.ts';
import { type Key, stateTable } from './table.ts';

/*
 * A payment normally reads every order that has had its reference. Past this many, that costs too many reads,
 * so the reference becomes busy: it gets a summary, and its unpaid orders go in the lists that `order-lists.ts` names.
 */
const BUSY_AFTER = 20;

export interface BusyReference {
  appId: number;
  reference: string;
  /** The phone that all of its orders have had. Null if they differ, or if one had none. */
  onlyPhone: string | null;
  /** The longest that one of its orders has been open for, which bounds how old an order within reach can be. */
  longestLifetime: number;
  /** False until every order that it had before it became busy is in the lists. */
  isReady: boolean;
}

const keyOf = (appId: number, reference: string): Key => ({
  pk: `reference#${appId}#${digest(referenceKey(reference))}`,
  sk: 'reference',
});

const references = new Collection<BusyReference>({ table: stateTable, key: (one) => keyOf(one.appId, one.reference) });

export const getBusyReference = (appId: number, reference: string): Promise<BusyReference | undefined> =>
  references.get(keyOf(appId, reference));

function including(summary: BusyReference, order: Order): BusyReference {
  const onlyPhone = summary.onlyPhone === order.phone ? order.phone : null;
  const longestLifetime = Math.max(summary.longestLifetime, order.expiresAt - order.createdAt);
  const isSame = onlyPhone === summary.onlyPhone && longestLifetime === summary.longestLifetime;
  return isSame ? summary : { ...summary, onlyPhone, longestLifetime };
}

/** Prepares the index for orders that are about to enter it. */
async function makeRoomFor({ appId, reference }: BusyReference, orders: Order[]): Promise<void> {
  await references.change(keyOf(appId, reference), (summary) => summary && orders.reduce(including, summary));
  const phones = new Set(orders.flatMap((order) => (order.indexed || isSettled(order) ? [] : (order.phone ?? []))));
  await awaitAll([...phones].map((phone) => rememberPhone(appId, phone)));
}

async function addToIndex(summary: BusyReference, orders: Order[]): Promise<void> {
  await makeRoomFor(summary, orders);
  const index = ({ id }: Order): Promise<unknown> =>
    changeOrder(id, (order) => (order.indexed ? order : { ...order, indexed: true }));
  await awaitAll(orders.filter((order) => !order.indexed && !isSettled(order)).map(index));
}

/** Prepares an order that is new or prompted again, so that payments find it from the moment that it is stored. */
export async function withIndexing(order: Order): Promise<Order> {
  const { appId, reference, phone } = order;
  if (reference === null && phone !== null && !isPush(order)) await rememberPhone(appId, phone);
  const summary = reference === null ? undefined : await getBusyReference(appId, reference);
  if (!summary) return order;
  await makeRoomFor(summary, [order]);
  return { ...order, indexed: true };
}

/**
 * Makes an order's reference busy if it has had enough orders. The summary is written before the orders are read, so
 * an order that is made meanwhile is either read here, or finds the summary in its own job.
 */
export async function updateReferenceIndex(order: Order): Promise<void> {
  const { appId, reference, phone } = order;
  if (reference === null) return;
  const known = await getBusyReference(appId, reference);
  if (known?.isReady) return order.indexed ? undefined : addToIndex(known, [order]);
  const list = orderLists.reference(appId, reference);
  if (!(await isListLongerThan(list, BUSY_AFTER))) return;

  const key = keyOf(appId, reference);
  const fresh = { appId, reference, onlyPhone: phone, longestLifetime: 0, isReady: false };
  const summary = await references.change(key, (current) => current ?? fresh);
  for await (const orders of pagesOfList(list, {})) {
    await addToIndex(
      summary,
      orders.filter((one) => orderHasReference(one, reference)),
    );
  }
  await references.change(key, (current) => (current && !current.isReady ? { ...current, isReady: true } : current));
}
