import { isDeepStrictEqual } from 'node:util';
import type { Evidence } from '../domain/evidence.ts';
import type { Ledger } from '../domain/ledger.ts';
import { linkTo, type Order } from '../domain/order.ts';
import { findLinkObstacle } from '../domain/order-choice.ts';
import { withLiveClaim } from '../store/order-search.ts';
import { changeOrder } from '../store/orders.ts';

/** What matching adds to a payment's ledger. `ids` joins it with the record that the order's prompt led to. */
export type Match = Partial<Pick<Ledger, 'ids' | 'expected' | 'possibleDuplicateOf' | 'facts'>>;

export const matchOf = (claimed: Order): Match => ({
  expected: linkTo(claimed, true),
  ...(claimed.claimedBy && { ids: claimed.claimedBy }),
});

/** Returns the order with a claim by the payment, or undefined if the payment cannot have it. */
export async function withClaim(current: Order, payment: Evidence): Promise<Order | undefined> {
  const order = await withLiveClaim(current, payment);
  if (findLinkObstacle(order, payment)) return undefined;
  const claimedBy = { ...order.claimedBy, ...payment.ids };
  return isDeepStrictEqual(claimedBy, current.claimedBy) ? current : { ...order, claimedBy };
}

/** Reserves an order for a completed payment. Undefined if another payment has it. */
export async function claimOrder(id: string, payment: Evidence): Promise<Order | undefined> {
  let claimed: Order | undefined;
  await changeOrder(id, async (current) => {
    claimed = await withClaim(current, payment);
    return claimed ?? current;
  });
  return claimed;
}
