import { type Order, orderHasReference } from './order.ts';
import { isAnotherPhone, phoneFits } from './phone.ts';
import { lacksReceipt, type PossibleReceipt, type Prompt } from './prompt.ts';
import { MINUTE } from './time.ts';

/*
 * A query says that a prompt was paid, and names no receipt. A till's confirmation names a receipt, and no prompt.
 * They are one payment if amount, phone and time fit, and each fits only the other.
 */

/** How far apart a prompt and its payment can be. It allows for the provider's clock. */
export const RECEIPT_WINDOW = 5 * MINUTE;

/** A prompt keeps this many possible receipts. With more it may have missed one, so none of them is certain. */
export const MAX_POSSIBLE_RECEIPTS = 20;

export interface OrderPrompt {
  order: Order;
  index: number;
}

function couldHaveLedTo(order: Order, prompt: Prompt, { phone, paidAt, reference }: PossibleReceipt): boolean {
  if (!prompt.query || !lacksReceipt(prompt) || Math.abs(paidAt - prompt.startedAt) > RECEIPT_WINDOW) return false;
  // The gateway knows which reference it sent in its own prompt. A merchant's prompt may have had any.
  if (prompt.push && reference !== null && !orderHasReference(order, reference)) return false;
  return order.phone === null || !isAnotherPhone(order.phone, phone);
}

/** The prompts that could have led to a receipt, among those of orders for its amount. */
export const promptsFitting = (receipt: PossibleReceipt, orders: readonly Order[]): OrderPrompt[] =>
  orders.flatMap((order) =>
    order.prompts.flatMap((prompt, index) => (couldHaveLedTo(order, prompt, receipt) ? [{ order, index }] : [])),
  );

/** Whether a receipt is certainly a prompt's, given every unlinked receipt and every prompt that fits the other. */
export function isCertainReceipt(
  { order, index }: OrderPrompt,
  receipts: readonly PossibleReceipt[],
  prompts: readonly OrderPrompt[],
): boolean {
  const [receipt, ...others] = receipts;
  if (!receipt || others.length > 0 || order.phone === null || !phoneFits(order.phone, receipt.phone)) return false;
  if ((order.prompts[index]?.possibleReceipts.length ?? 0) >= MAX_POSSIBLE_RECEIPTS) return false;
  return prompts.every((other) => other.order.id === order.id && other.index === index);
}

export function withPossibleReceipt(prompt: Prompt, receipt: PossibleReceipt): Prompt {
  const { possibleReceipts } = prompt;
  const isNoted = possibleReceipts.some((one) => one.receipt === receipt.receipt);
  if (isNoted || possibleReceipts.length >= MAX_POSSIBLE_RECEIPTS) return prompt;
  return { ...prompt, possibleReceipts: [...possibleReceipts, receipt] };
}
