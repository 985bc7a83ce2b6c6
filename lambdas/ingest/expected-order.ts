import type { Evidence } from '../domain/evidence.ts';
import type { Order } from '../domain/order.ts';
import { chooseOrder, findLinkObstacle } from '../domain/order-choice.ts';
import { shownPhoneOf } from '../domain/phone.ts';
import type { Refusal } from '../domain/validation.ts';
import type { ProposedPayment } from '../providers/driver.ts';
import { findCandidates } from '../store/order-search.ts';

/** `require_expected_payment`: refuses a payment that would not pay an order which is still waiting for one. */
export async function refuseUnexpected(appId: number, proposed: ProposedPayment): Promise<Refusal | null> {
  const now = Date.now();
  const payment = evidenceIfMade(proposed, now);
  const candidates = await findCandidates(appId, payment);
  const choice = chooseOrder(payment, candidates, now);
  const isWaiting = ({ status, expiresAt }: Order): boolean =>
    (status === 'pending' || status === 'failed') && now < expiresAt;
  if (choice === 'wait' || (choice && isWaiting(choice))) return null;

  const obstacles = candidates.orders.filter(isWaiting).map((order) => findLinkObstacle(order, payment));
  if (obstacles.length === 0) return { cause: 'reference', reason: 'No payment with this reference is expected' };
  if (obstacles.includes(null))
    return { cause: 'reference', reason: 'The payment with this reference is expected from another phone' };
  return { cause: 'amount', reason: 'The payment with this reference is expected with another amount' };
}

function evidenceIfMade(proposed: ProposedPayment, now: number): Evidence {
  return {
    ids: { receipt: proposed.transaction_id },
    status: 'STATUS_COMPLETED',
    isIncoming: true,
    isRefunded: false,
    amount: proposed.amount,
    currency: proposed.currency,
    reference: proposed.reference,
    phone: shownPhoneOf(proposed),
    checkoutRequestId: null,
    orderId: null,
    time: now,
    paidAt: now,
  };
}
