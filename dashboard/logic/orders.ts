import { isZero, parseSum } from '../../lambdas/domain/accountant-export.ts';
import { formatSum } from '../../lambdas/domain/money.ts';
import type { Order, Suggestion } from '../api/types.ts';
import { ORDER_STATUS, type StatusLabel } from './statuses.ts';
import { formatMoney, joinNames } from './text.ts';

export const orderName = ({ reference, id }: Order): string => reference ?? id;

/** "KES 50.00 short" or "KES 50.00 too much". Null when the amounts are equal. */
export function describeDifference(paid: string | null, { amount, currency }: Order): string | null {
  const difference = paid === null ? 0n : parseSum(paid) - parseSum(amount);
  if (difference === 0n) return null;
  const size = formatMoney({ amount: formatSum(difference < 0n ? -difference : difference, currency), currency });
  return `${size} ${difference < 0n ? 'short' : 'too much'}`;
}

/** An order is plain "Paid" only if all of its money came, and stayed. */
export function orderStatus(order: Order): StatusLabel {
  const { status, amount_received, amount_refunded, needs_receipt } = order;
  if (needs_receipt) return ['Needs its receipt', 'warn'];
  if (status !== 'completed') return ORDER_STATUS[status];
  if (!isZero(amount_refunded)) return [amount_refunded === amount_received ? 'Refunded' : 'Partly refunded', 'warn'];
  const difference = describeDifference(amount_received, order);
  return difference ? [`Paid, ${difference}`, 'warn'] : ORDER_STATUS.completed;
}

const REASONS: Record<Suggestion['reasons'][number], string> = {
  possible_duplicate: 'possibly the payment that it already has',
  prompt: 'paid through its prompt',
  reference: 'same reference',
  similar_reference: 'similar reference',
  phone: 'the phone fits',
  amount: 'same amount',
};

export const describeReasons = ({ reasons }: Suggestion): string =>
  joinNames(reasons.map((reason) => REASONS[reason])).replace(/^./, (first) => first.toUpperCase());

/** Whether the payer said which order they were paying. The other reasons may be coincidence. */
export const namesTheOrder = ({ reasons }: Suggestion): boolean =>
  reasons.includes('reference') || reasons.includes('prompt');
