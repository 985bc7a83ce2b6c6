import type { PaymentTarget } from './delivery.ts';
import type { TransactionEvent } from './event.ts';
import type { Link, OrderDetails } from './ledger.ts';
import { lacksReceipt, nextQueryTime, PROMPT_LIFETIME, type Prompt } from './prompt.ts';
import type { PaymentIds } from './report.ts';
import { MINUTE } from './time.ts';
import { referenceKey } from './transaction.ts';

export const ORDER_STATUSES = ['pending', 'completed', 'failed', 'cancelled', 'expired'] as const;
export type OrderStatus = (typeof ORDER_STATUSES)[number];

/** If a new order's first job is lost, the sweeper finds the order once this time has passed. */
export const FIRST_DEADLINE = 2 * MINUTE;

/** A payment that the merchant expects. The API calls it an expected payment. */
export interface Order extends OrderDetails {
  appId: number;
  /** The `id` in the data of its own events. */
  recordId: number;
  /** The short reference that is sent in prompts, when the order's own is missing or too long for one. */
  promptReference: string | null;
  /** Oldest first. An order with any is a push. */
  prompts: Prompt[];
  target: PaymentTarget | null;
  status: OrderStatus;
  /** The one payment that may pay it. The claim is written before the link, so two payments cannot both be linked. */
  claimedBy: PaymentIds | null;
  transactionId: string | null;
  /** Set once so many orders share its reference that they are found through an index. */
  indexed: boolean;
  /** The events that it has raised itself. They stay in the outbox, `owed`, until their deliveries exist. */
  sent: TransactionEvent[];
  owed: TransactionEvent[];
  /** When its next job is due. */
  dueAt: number | null;
  createdAt: number;
  updatedAt: number;
  expiresAt: number;
}

export const isPush = (order: Order): boolean => order.prompts.length > 0;

export const checkoutIdsOf = ({ prompts }: Order): string[] => prompts.flatMap((one) => one.checkoutRequestId ?? []);

export const latestCheckoutId = (order: Order): string | null => checkoutIdsOf(order).at(-1) ?? null;

export const referencesOf = ({ reference, promptReference }: Order): string[] =>
  [reference, promptReference].filter((one) => one !== null);

export const orderHasReference = (order: Order, reference: string): boolean =>
  referencesOf(order).some((own) => referenceKey(own) === referenceKey(reference));

/** The prompt whose query gave the order its payment, while that payment has no receipt. */
export const promptAwaitingReceipt = ({ claimedBy, prompts }: Order): Prompt | undefined =>
  claimedBy && !claimedBy.receipt
    ? prompts.find((one) => one.checkoutRequestId === claimedBy.request && one.outcome === 'paid without receipt')
    : undefined;

/** Whether a receipt that names no prompt could be the payment of this order's prompt. */
export const mayBePaidByPrompt = (order: Order): boolean =>
  order.status === 'pending' ? order.prompts.slice(-1).some(lacksReceipt) : Boolean(promptAwaitingReceipt(order));

/** Whether no later report can change which payment the order has. */
export const isSettled = (order: Order): boolean => order.status === 'completed' && !promptAwaitingReceipt(order);

export function withPrompt(order: Order, index: number, change: (prompt: Prompt) => Prompt): Order {
  const prompt = order.prompts[index];
  const changed = prompt && change(prompt);
  return changed && changed !== prompt ? { ...order, prompts: order.prompts.with(index, changed) } : order;
}

/** An order that is known to be paid waits for a person to attach its payment, however long that takes. */
export const canExpire = ({ status, prompts }: Order): boolean =>
  status === 'pending' && !prompts.some(({ outcome }) => outcome === 'paid without receipt');

/** The next time at which an order has something to do, other than sending what is in its outbox. */
export function nextDueTime(order: Order, now: number): number | null {
  if (order.status === 'completed') return null;
  const waitsEnd = order.prompts.map(({ startedAt }) => startedAt + PROMPT_LIFETIME);
  const times = [
    ...[order.createdAt + FIRST_DEADLINE, ...waitsEnd].filter((time) => time > now),
    ...order.prompts.flatMap((prompt) => nextQueryTime(prompt) ?? []),
    ...(canExpire(order) ? [order.expiresAt] : []),
  ];
  return times.length > 0 ? Math.min(...times) : null;
}

/** What a payment's ledger keeps of its order. `claimed` is false for a pending or failed payment. */
export function linkTo(order: Order, claimed: boolean): Link {
  const { id, amount, currency, reference, phone, metadata } = order;
  const terms = { checkoutRequestId: latestCheckoutId(order), completes: claimed && order.status !== 'cancelled' };
  return { id, amount, currency, reference, phone, metadata, claimed, terms };
}
