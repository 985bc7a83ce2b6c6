import { isDeepStrictEqual } from 'node:util';
import type { Evidence } from './evidence.ts';
import { listIds } from './ledger.ts';
import { nextDueTime, type Order, withPrompt } from './order.ts';
import { withStatusEvent } from './order-events.ts';
import { isPromptOpen, nextQueryTime, type Prompt, withOutcome } from './prompt.ts';

/** How an order's status changes with its prompts, and with the payments that are linked to it. */

export const MAX_PROMPTS = 20;

/** Returns why the gateway must not prompt for an order now, or null. Two prompts at once could both be paid. */
export function findPromptObstacle({ prompts }: Order, now: number): string | null {
  const last = prompts.at(-1);
  if (!last || last.outcome === 'failed') return null;
  if (last.outcome !== null) return 'The last prompt was paid. Attach its payment to the order';
  const mayBePaid = isPromptOpen(last, now) || nextQueryTime(last) !== null;
  return mayBePaid ? 'The last prompt has not ended, and may still be paid' : null;
}

/** Adds a prompt to an unpaid order, which is then pending for as long again as it was at first. */
export function addPrompt(order: Order, prompt: Prompt, now: number): Order {
  const lifetime = order.expiresAt - (order.prompts.at(-1)?.startedAt ?? order.createdAt);
  return {
    ...order,
    status: 'pending',
    prompts: [...order.prompts, prompt],
    dueAt: now,
    updatedAt: now,
    expiresAt: now + lifetime,
  };
}

/** Stores the provider's answer to a request for a prompt. The prompt's callback may have come already. */
export function withPushReply(
  order: Order,
  index: number,
  reply: NonNullable<Prompt['push']> & { checkoutRequestId: string | null },
  now: number,
): Order {
  const { checkoutRequestId, ...push } = reply;
  if (order.prompts[index]?.outcome !== null) return order;
  const answered = withPrompt(order, index, (prompt) => {
    const next = { ...prompt, push, checkoutRequestId };
    return push.status === 'refused' ? withOutcome(next, 'failed', now) : next;
  });
  if (order.status !== 'pending') return answered;
  // The event of a new order is made again, so that it has the checkout id.
  const isNew = order.owed.some(({ type }) => type === 'payment.pending');
  const pending = isNew && index === 0 ? withStatusEvent(answered, 'pending', order.createdAt) : answered;
  const next = push.status === 'refused' && !order.claimedBy ? withStatusEvent(pending, 'failed', now) : pending;
  return { ...next, dueAt: Math.min(order.dueAt ?? Infinity, nextDueTime(next, now) ?? now) };
}

/** The index of the prompt that a payment answers, or -1. */
function promptAnsweredBy({ id, prompts }: Order, { checkoutRequestId, orderId }: Evidence): number {
  if (checkoutRequestId === null) return -1;
  const known = prompts.findIndex((prompt) => prompt.checkoutRequestId === checkoutRequestId);
  if (known >= 0 || orderId !== id) return known;
  // The callback's URL names the order, which is how a prompt is found when the provider's reply to it was lost.
  return prompts.findLastIndex((prompt) => prompt.checkoutRequestId === null && prompt.outcome === null);
}

/** Ends the prompt that a payment answers, whether or not the payment is linked to the order. */
export function withPromptEnded(order: Order, payment: Evidence): Order {
  if (payment.status === null || payment.status === 'STATUS_PENDING') return order;
  const paid = payment.ids.receipt ? 'paid' : 'paid without receipt';
  return withPrompt(order, promptAnsweredBy(order, payment), (prompt) => {
    const ended = withOutcome(prompt, payment.status === 'STATUS_FAILED' ? 'failed' : paid, payment.time);
    if (ended.checkoutRequestId !== null) return ended;
    return { ...ended, checkoutRequestId: payment.checkoutRequestId, push: { status: 'sent', reason: null } };
  });
}

/** Completes an order with the payment that has claimed it. A cancelled order only shows the payment. */
export function withPayment(order: Order, payment: Evidence, now: number): Order {
  const claimedBy = payment.ids.receipt ? payment.ids : (order.claimedBy ?? payment.ids);
  const next: Order = {
    ...withPromptEnded(order, payment),
    status: order.status === 'cancelled' ? 'cancelled' : 'completed',
    claimedBy,
    transactionId: listIds(claimedBy)[0].value,
    // An order that was paid before it was made is never announced as pending.
    owed: order.owed.filter(({ type }) => type !== 'payment.pending' || payment.time > order.createdAt),
  };
  if (isDeepStrictEqual(next, order)) return order;
  return { ...next, dueAt: next.owed.length > 0 ? order.dueAt : null, updatedAt: now };
}

/** Updates an order from a pending or failed linked payment. An earlier prompt's failure does not fail the order. */
export function withUnpaidPayment(order: Order, payment: Evidence, now: number): Order {
  const ended = withPromptEnded(order, payment);
  if (order.claimedBy) return ended;
  const fails = payment.status === 'STATUS_FAILED' && order.status === 'pending' && isAboutLastTry(ended, payment);
  const transactionId = order.transactionId ?? listIds(payment.ids)[0].value;
  if (!fails && transactionId === order.transactionId) return ended;
  return { ...ended, status: fails ? 'failed' : order.status, transactionId, updatedAt: now };
}

/** A failure that answers none of the order's prompts counts as the last one's if it came after that began. */
function isAboutLastTry(order: Order, failure: Evidence): boolean {
  const last = order.prompts.at(-1);
  if (!last) return true;
  const answered = order.prompts[promptAnsweredBy(order, failure)];
  return answered ? answered === last && last.outcome === 'failed' : failure.time >= last.startedAt;
}
