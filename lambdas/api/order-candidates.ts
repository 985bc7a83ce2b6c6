import type { TimeSpan } from '../domain/calendar.ts';
import type { Order } from '../domain/order.ts';
import type { UnmatchedPayment } from '../domain/order-suggestions.ts';
import { MINUTE } from '../domain/time.ts';
import { awaitAll } from '../platform/async.ts';
import { findNamedOrders } from '../store/order-search.ts';
import { listOrders, ordersByCheckoutId } from '../store/orders.ts';

const ORDERS_PER_READ = 200;
const MAX_READS = 5;
const ORDERS_PER_REFERENCE = 10;

/** The orders that a payment names, and the latest that have its reference. */
export async function findOrdersNamedBy(appId: number, payment: UnmatchedPayment): Promise<Order[]> {
  const { reference, possibleDuplicateOf } = payment;
  const withReference = async (): Promise<Order[]> =>
    reference ? (await listOrders(appId, { reference }, { limit: ORDERS_PER_REFERENCE })).rows : [];
  const withDuplicate = async (): Promise<Order[]> =>
    possibleDuplicateOf ? ordersByCheckoutId(appId, possibleDuplicateOf) : [];
  return (await awaitAll([findNamedOrders(appId, payment), withReference(), withDuplicate()])).flat();
}

/**
 * The app's latest orders, and at least the 100 made before each of these times. `covered` is how many of the times
 * could be served within the limit on reads, and is never zero unless there are none.
 */
export async function readOrdersNear(appId: number, times: number[]): Promise<{ orders: Order[]; covered: number }> {
  const orders: Order[] = [];
  const spans: TimeSpan[] = [];
  async function readBackFrom(until?: number): Promise<void> {
    const { rows, next } = await listOrders(appId, {}, { limit: ORDERS_PER_READ, until });
    const middle = next ? rows[ORDERS_PER_READ / 2] : undefined;
    orders.push(...rows);
    spans.push({ since: middle?.createdAt ?? -Infinity, until: until ?? Infinity });
  }
  if (times.length > 0) await readBackFrom();
  for (const [index, time] of times.entries()) {
    if (spans.some(({ since, until }) => since <= time && time <= until)) continue;
    if (spans.length === MAX_READS) return { orders, covered: index };
    await readBackFrom(time + MINUTE);
  }
  return { orders, covered: times.length };
}
