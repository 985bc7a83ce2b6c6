import type { Evidence } from './evidence.ts';
import { checkoutIdsOf, type Order, orderHasReference, promptAwaitingReceipt, referencesOf } from './order.ts';
import { EARLY_BY_AT_MOST, findLinkObstacle, LATE_BY_AT_MOST } from './order-choice.ts';
import { isAnotherPhone, phoneFits } from './phone.ts';

/* Which orders an unmatched payment may be for. These are only hints: a person decides, and nothing is linked here. */

/** Each reason's weight. An order's score is their sum. */
const WEIGHTS = { possible_duplicate: 40, prompt: 20, reference: 10, similar_reference: 4, phone: 4, amount: 3 };
const MAX_SUGGESTIONS = 3;

export type SuggestionReason = keyof typeof WEIGHTS;
export const SUGGESTION_REASONS = Object.keys(WEIGHTS) as SuggestionReason[];

export interface UnmatchedPayment extends Evidence {
  /** The checkout id of a record without a receipt that may be this same payment. */
  possibleDuplicateOf?: string;
}

export interface Suggestion {
  order: Order;
  /** Strongest first. */
  reasons: SuggestionReason[];
  /** False for an order that is paid or cancelled, or a payment that is partly refunded. It only explains the payment. */
  canAttach: boolean;
}

/** The likeliest orders first. Among equals, the one made nearest to the payment. */
export function suggestOrders(payment: UnmatchedPayment, orders: readonly Order[]): Suggestion[] {
  const score = ({ reasons }: Suggestion): number => reasons.reduce((sum, reason) => sum + WEIGHTS[reason], 0);
  const gap = ({ order }: Suggestion): number => Math.abs(order.createdAt - payment.time);
  const ranked = [...new Map(orders.map((order) => [order.id, order])).values()]
    .flatMap((order) => suggestionFor(payment, order) ?? [])
    .sort((a, b) => score(b) - score(a) || Number(b.canAttach) - Number(a.canAttach) || gap(a) - gap(b));
  // A reused account number has many paid orders. They are not suggested while one of its orders is unpaid.
  const hasUnpaidOrder = ranked.some(({ canAttach, reasons }) => canAttach && reasons.includes('reference'));
  return ranked
    .filter(({ canAttach }, index) => canAttach || (index === 0 && !hasUnpaidOrder))
    .slice(0, MAX_SUGGESTIONS);
}

function suggestionFor(payment: UnmatchedPayment, order: Order): Suggestion | undefined {
  if (payment.currency !== order.currency) return undefined;
  const reasons = reasonsFor(payment, order);
  const isDuplicate = reasons.includes('possible_duplicate');
  const isOpen = isDuplicate || (order.status !== 'completed' && order.status !== 'cancelled');
  const canAttach = isOpen && findLinkObstacle({ ...order, amount: payment.amount ?? order.amount }, payment) === null;

  const isNamed = isDuplicate || reasons.includes('prompt') || reasons.includes('reference');
  const isNearInTime =
    payment.time >= order.createdAt - EARLY_BY_AT_MOST && payment.time <= order.expiresAt + LATE_BY_AT_MOST;
  // Many orders share a price, and a regular customer has many orders. One such hint needs the time to fit too.
  const isWeak = reasons.length === 1 && (reasons[0] === 'amount' || reasons[0] === 'phone');
  const isOthersPhone = order.phone !== null && isAnotherPhone(order.phone, payment.phone);
  const isLikely = isWeak ? isNearInTime && !isOthersPhone : reasons.length > 0;
  return (canAttach ? isLikely : isNamed && isNearInTime) ? { order, reasons, canAttach } : undefined;
}

function reasonsFor(payment: UnmatchedPayment, order: Order): SuggestionReason[] {
  const { reference, possibleDuplicateOf, checkoutRequestId } = payment;
  const hasReference = reference !== null && orderHasReference(order, reference);
  const phone = order.phone !== null && phoneFits(order.phone, payment.phone);
  const amount = payment.amount === order.amount;
  // Order numbers run in sequence, so a reference that is one character off means nothing by itself.
  const isSimilar = (own: string): boolean =>
    reference !== null && (isRespelling(own, reference) || ((phone || amount) && isOneTypoApart(own, reference)));
  const holds: Record<SuggestionReason, boolean> = {
    // `possible_duplicate_of` names one prompt, but the receipt may equally belong to another that it fits.
    possible_duplicate: Boolean(
      possibleDuplicateOf && promptAwaitingReceipt(order) && !findLinkObstacle(order, payment),
    ),
    prompt: payment.orderId === order.id || checkoutIdsOf(order).some((id) => id === checkoutRequestId),
    reference: hasReference,
    similar_reference: !hasReference && referencesOf(order).some(isSimilar),
    phone,
    amount,
  };
  return SUGGESTION_REASONS.filter((reason) => holds[reason]);
}

/** Without punctuation, and with the letters that people type for 0 and 1 read as those digits. */
const simplified = (reference: string): string =>
  reference
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '')
    .replaceAll('o', '0')
    .replace(/[il]/g, '1');

const digitsOf = (reference: string): string => reference.replace(/\D/g, '').replace(/^0+/, '');

/** `ORD-1042` typed as `0rd.1042`, `1042` or `order 1042`. */
const isRespelling = (own: string, typed: string): boolean =>
  (simplified(own) !== '' && simplified(own) === simplified(typed)) ||
  (digitsOf(own).length >= 3 && digitsOf(own) === digitsOf(typed));

/** One character is wrong, missing or extra, or two neighbours are swapped. */
function isOneTypoApart(own: string, typed: string): boolean {
  const [a, b] = [simplified(own), simplified(typed)];
  if (Math.min(a.length, b.length) < 4) return false;
  let at = 0;
  while (at < a.length && a[at] === b[at]) at++;
  const restIsSame = (skipA: number, skipB: number): boolean => a.slice(at + skipA) === b.slice(at + skipB);
  const isSwap = a[at] === b[at + 1] && a[at + 1] === b[at] && restIsSame(2, 2);
  return restIsSame(1, 1) || restIsSame(1, 0) || restIsSame(0, 1) || isSwap;
}
