import { type Evidence, isSamePayment } from './evidence.ts';
import {
  checkoutIdsOf,
  isPush,
  mayBePaidByPrompt,
  type Order,
  orderHasReference,
  promptAwaitingReceipt,
} from './order.ts';
import { hashOfShown, isAnotherPhone, phoneFits } from './phone.ts';
import { isPromptOpen } from './prompt.ts';
import { RECEIPT_WINDOW } from './push-receipts.ts';
import { DAY, HOUR } from './time.ts';

/*
 * Which order a payment pays. A wrong link gives one customer's goods to another, so a payment is linked on evidence
 * or not at all. The numbered rules are those of the table in docs/orders.md.
 */

/** An account number can pay the same amount every month, so a link without an id must be near in time. */
export const EARLY_BY_AT_MOST = HOUR;
export const LATE_BY_AT_MOST = 7 * DAY;

/** Who has ever had a reference: no order, one order or the orders of one phone, or others too. */
export type ReferenceUse = 'unused' | 'one payer' | 'shared';

export interface Candidates {
  /** Every order that could change the answer. More do no harm. */
  orders: readonly Order[];
  referenceUse: ReferenceUse;
}

/** `wait` means that an open push may be meant, so its STK callback should decide. */
export type Choice = Order | 'wait' | null;

export function chooseOrder(payment: Evidence, { orders, referenceUse }: Candidates, now: number): Choice {
  const isFree = (order: Order): boolean => findLinkObstacle(order, payment) === null;
  const named = ordersNamedBy(payment, orders);
  if (named.length > 0) return inPriority(named, payment).find(isFree) ?? null; // Rule 1

  const possible = inPriority(
    orders.filter((order) => isFree(order) && isNearInTime(order, payment)),
    payment,
  );
  const claimed = possible.find(({ claimedBy }) => claimedBy && isSamePayment(claimedBy, payment.ids));
  if (claimed) return claimed;
  const { reference, phone } = payment;
  if (reference === null || referenceUse === 'unused') return chooseByPhone(payment, possible);

  const withReference = possible.filter((order) => orderHasReference(order, reference));
  const isAllowed = (order: Order): boolean => hadFailedBy(order, payment.time) || !isOtherPayersPush(order, payment);
  // Rule 2
  if (referenceUse === 'one payer') return firstUnlessWaiting(withReference.filter(isAllowed), now);

  // Rule 3
  const wanted = withReference.filter(awaitsPayment);
  const ofPayer = wanted.filter((order) => order.phone !== null && phoneFits(order.phone, phone));
  if (ofPayer.length > 0) {
    const first = firstUnlessWaiting(ofPayer.filter(isAllowed), now);
    return first === 'wait' || ofPayer.every((order) => order.phone === first?.phone) ? first : null;
  }

  // Rule 4
  const withoutPhone = wanted.filter((order) => order.phone === null);
  if (withoutPhone.some((order) => mayBePaidByPrompt(order) && isAllowed(order))) return 'wait';
  return withoutPhone.find((order) => !isPush(order)) ?? null;
}

/** Rule 5. A mask fits one phone in a thousand, which is too little when nothing else ties the two together. */
function chooseByPhone({ phone }: Evidence, possible: Order[]): Order | null {
  if (phone === null || hashOfShown(phone) === null) return null;
  const isPhoneOnly = (order: Order): boolean => order.status === 'pending' && !order.reference && !isPush(order);
  return possible.find((order) => isPhoneOnly(order) && order.phone !== null && phoneFits(order.phone, phone)) ?? null;
}

export type LinkObstacle = 'not incoming' | 'refunded' | 'currency' | 'amount' | 'order is paid';

/** Returns why the payment cannot be linked to the order under any rule, or null. */
export function findLinkObstacle(order: Order, payment: Evidence): LinkObstacle | null {
  if (!payment.isIncoming || payment.status === null) return 'not incoming';
  if (payment.isRefunded) return 'refunded';
  // A failure often names no amount.
  const assumed = payment.status === 'STATUS_FAILED' ? order : undefined;
  if ((payment.currency ?? assumed?.currency) !== order.currency) return 'currency';
  if ((payment.amount ?? assumed?.amount) !== order.amount) return 'amount';
  if (!order.claimedBy) return order.status === 'completed' ? 'order is paid' : null;
  const isOwn = payment.status === 'STATUS_COMPLETED' && isSamePayment(order.claimedBy, payment.ids);
  return isOwn || mayBeMissingReceipt(order, payment) ? null : 'order is paid';
}

/** An order that a query completed still takes its receipt, but not a payment that was made after that prompt. */
function mayBeMissingReceipt(order: Order, { ids, status, paidAt }: Evidence): boolean {
  const prompt = promptAwaitingReceipt(order);
  if (!prompt || status !== 'STATUS_COMPLETED' || !ids.receipt || ids.request) return false;
  return paidAt <= Math.max(prompt.startedAt + RECEIPT_WINDOW, prompt.endedAt ?? 0);
}

function ordersNamedBy({ orderId, checkoutRequestId }: Evidence, orders: readonly Order[]): Order[] {
  const byId = orders.filter(({ id }) => id === orderId);
  return byId.length > 0 ? byId : orders.filter((order) => checkoutIdsOf(order).some((id) => id === checkoutRequestId));
}

/** A try that failed before the order was made says nothing about it. */
function isNearInTime({ createdAt, expiresAt }: Order, { time, status }: Evidence): boolean {
  const earliest = status === 'STATUS_FAILED' ? createdAt : createdAt - EARLY_BY_AT_MOST;
  return time >= earliest && time <= expiresAt + LATE_BY_AT_MOST;
}

const PRIORITY: readonly Order['status'][] = ['pending', 'failed', 'expired', 'cancelled'];

/**
 * An order whose payment lacks its receipt comes before all others, or one payment would pay two orders. Among those,
 * one that was known to be paid before this payment was made is the less likely.
 */
function inPriority(orders: readonly Order[], { paidAt }: Evidence): Order[] {
  function rankOf(order: Order): number {
    const knownPaidAt = promptAwaitingReceipt(order)?.endedAt;
    if (knownPaidAt) return paidAt <= knownPaidAt ? -2 : -1;
    return PRIORITY.indexOf(order.status);
  }
  return orders.toSorted((a, b) => rankOf(a) - rankOf(b) || a.createdAt - b.createdAt);
}

/** A cancelled order awaits no payment, unless a query has found that it was paid all the same. */
const awaitsPayment = (order: Order): boolean => order.status !== 'cancelled' || Boolean(promptAwaitingReceipt(order));

/** Whether the payment answers another prompt than the order's, or comes from another phone than was prompted. */
const isOtherPayersPush = (order: Order, { checkoutRequestId, phone }: Evidence): boolean =>
  isPush(order) && (checkoutRequestId !== null || (order.phone !== null && isAnotherPhone(order.phone, phone)));

/** Whether the prompt that the order had at a time had failed by then, so that someone would pay in another way. */
function hadFailedBy({ prompts }: Order, time: number): boolean {
  const prompt = prompts.findLast(({ startedAt }) => startedAt <= time) ?? prompts[0];
  return prompt?.outcome === 'failed' && prompt.endedAt !== null && prompt.endedAt <= time;
}

function firstUnlessWaiting(qualified: Order[], now: number): Choice {
  const wanted = qualified.filter(awaitsPayment);
  const hasOpenPrompt = ({ status, prompts }: Order): boolean =>
    status === 'pending' && prompts.slice(-1).some((prompt) => isPromptOpen(prompt, now));
  return wanted.length > 1 && wanted.some(hasOpenPrompt) ? 'wait' : (qualified[0] ?? null);
}

export function referenceUseOf(orders: readonly Pick<Order, 'phone'>[]): ReferenceUse {
  const [first, ...others] = orders;
  if (!first) return 'unused';
  return others.every(({ phone }) => phone !== null && phone === first.phone) ? 'one payer' : 'shared';
}
