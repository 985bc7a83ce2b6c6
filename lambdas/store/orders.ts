import { timeCode } from '../domain/ids.ts';
import { checkoutIdsOf, type Order, orderHasReference } from '../domain/order.ts';
import { newPrompt, withOutcome } from '../domain/prompt.ts';
import { awaitAll } from '../platform/async.ts';
import { Collection, encodeItem } from './collection.ts';
import { listingAttributes, timePartition } from './listing.ts';
import { listEntriesOf, orderLists, positionOfOrder } from './order-lists.ts';
import { type Page, type PageRequest, readPage } from './pages.ts';
import { KEY_MAX, type Key, stateTable } from './table.ts';
import { dueAttributes } from './unfinished.ts';

interface ListEntry extends Key {
  id: string;
}

/** Format 1 had a single checkout id in place of the prompts. */
type StoredOrder = Order | (Omit<Order, AddedInFormat2> & { checkoutRequestId: string | null });
type AddedInFormat2 = 'prompts' | 'promptReference' | 'indexed' | 'sent';

function upgraded(stored: StoredOrder): Order {
  if ('prompts' in stored) return stored;
  const { checkoutRequestId, ...order } = stored;
  const prompt = newPrompt({ checkoutRequestId }, undefined, order.createdAt);
  const ended = order.status === 'failed' ? withOutcome(prompt, 'failed', order.updatedAt) : prompt;
  return { ...order, prompts: checkoutRequestId ? [ended] : [], promptReference: null, indexed: false, sent: [] };
}

const keyOf = (id: string): Key => ({ pk: `expected#${id}`, sk: 'expected' });

const listEntries = new Collection<ListEntry>({ table: stateTable, key: ({ pk, sk }) => ({ pk, sk }) });
const orders = new Collection<StoredOrder>({
  table: stateTable,
  key: ({ id }) => keyOf(id),
  attributes: (order) => ({
    ...listingAttributes('expected', order.appId, positionOfOrder(order)),
    ...dueAttributes({ kind: 'expected-payment', id: order.id }, order.dueAt),
  }),
});

/** The list entries that one state of an order has and another lacks. */
function entriesOnlyIn(order: Order | undefined, other: Order | undefined): Key[] {
  const others = other ? listEntriesOf(other) : [];
  return order
    ? listEntriesOf(order).filter((key) => !others.some(({ pk, sk }) => pk === key.pk && sk === key.sk))
    : [];
}

/** Entries are added before the order is written and removed after. A spare one is harmless, as readers check. */
async function addEntries(order: Order, before?: Order): Promise<void> {
  await awaitAll(entriesOnlyIn(order, before).map((key) => listEntries.create(encodeItem({ ...key, id: order.id }))));
}

/** False if one with that id exists. */
export async function createOrder(order: Order): Promise<boolean> {
  await addEntries(order);
  return orders.create(encodeItem(order));
}

export async function changeOrder(
  id: string,
  apply: (order: Order) => Order | Promise<Order>,
): Promise<Order | undefined> {
  let before: Order | undefined;
  const stored = await orders.change(keyOf(id), async (current) => {
    before = current && upgraded(current);
    const next = before && (await apply(before));
    if (!next || next === before) return current;
    await addEntries(next, before);
    return next;
  });
  const after = stored && upgraded(stored);
  await awaitAll(entriesOnlyIn(before, after).map((key) => listEntries.delete(key)));
  return after;
}

export async function getOrder(id: string): Promise<Order | undefined> {
  const stored = await orders.get(keyOf(id));
  return stored && upgraded(stored);
}

export interface ListRange {
  since?: number;
  until?: number;
  /** How many orders are read at once. */
  pageSize?: number;
}

/** The orders that a list points at, oldest first and a page at a time. Some may no longer belong in it. */
export async function* pagesOfList(
  list: string,
  { since = 0, until, pageSize = 100 }: ListRange,
): AsyncGenerator<Order[]> {
  const to = until === undefined ? KEY_MAX : timeCode(until) + KEY_MAX;
  const load = async (ids: Set<string>): Promise<Order[]> => (await orders.getAll([...ids].map(keyOf))).map(upgraded);
  let ids = new Set<string>();
  for await (const { id } of listEntries.query({ partition: list, from: timeCode(since), to, pageSize })) {
    if (ids.add(id).size < pageSize) continue;
    yield await load(ids);
    ids = new Set();
  }
  if (ids.size > 0) yield await load(ids);
}

export async function readList(list: string, range: ListRange = {}): Promise<Order[]> {
  const found = (await Array.fromAsync(pagesOfList(list, range))).flat();
  return [...new Map(found.map((order) => [order.id, order])).values()];
}

/** Whether a list has more entries than a number. It reads no order. */
export async function isListLongerThan(list: string, length: number): Promise<boolean> {
  let seen = 0;
  for await (const _ of stateTable.query({ partition: list, pageSize: length + 1 })) if (++seen > length) return true;
  return false;
}

export async function ordersByCheckoutId(appId: number, id: string): Promise<Order[]> {
  return (await readList(orderLists.checkout(appId, id))).filter((order) => checkoutIdsOf(order).includes(id));
}

export interface OrderFilter {
  status?: Order['status'];
  reference?: string;
}

export function listOrders(appId: number, { status, reference }: OrderFilter, page: PageRequest): Promise<Page<Order>> {
  const ifMatching = (order: Order): Order | undefined => (!status || order.status === status ? order : undefined);
  if (!reference) {
    const select = (stored: StoredOrder): Order | undefined => ifMatching(upgraded(stored));
    return readPage({ table: stateTable, index: 'byTime', name: timePartition('expected', appId), select }, page);
  }
  const select = async ({ id, sk }: ListEntry): Promise<Order | undefined> => {
    const order = await getOrder(id);
    return order && positionOfOrder(order) === sk && orderHasReference(order, reference)
      ? ifMatching(order)
      : undefined;
  };
  return readPage({ table: stateTable, name: orderLists.reference(appId, reference), unsharded: true, select }, page);
}
