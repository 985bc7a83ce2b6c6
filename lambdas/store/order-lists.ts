import { digest, timeCode } from '../domain/ids.ts';
import {
  checkoutIdsOf,
  isPush,
  isSettled,
  mayBePaidByPrompt,
  type Order,
  type OrderStatus,
  referencesOf,
} from '../domain/order.ts';
import { lacksReceipt } from '../domain/prompt.ts';
import { referenceKey } from '../domain/transaction.ts';
import { listPosition } from './listing.ts';
import type { Key } from './table.ts';

/*
 * The lists through which a payment finds its order. An entry is an item that points at an order. They are not a
 * DynamoDB index, because a payer can be quicker than an index is. Which lists an order is in follows from its state.
 */

type Money = { amount: string; currency: string };

/** A mask shows a phone's last three digits, so those are what phones are listed by. */
export const ENDING_LENGTH = 3;

const listOf = (appId: number, ...name: string[]): string => `expects#${appId}#${digest(...name)}`;

export const orderLists = {
  /** Every order that has ever had a checkout id or a reference. */
  checkout: (appId: number, id: string): string => listOf(appId, 'checkout', id),
  reference: (appId: number, reference: string): string => listOf(appId, 'reference', referenceKey(reference)),
  /** Pending orders that have only a phone. */
  phoneOnly: (appId: number, ending: string): string => listOf(appId, 'phone', ending),
  /** Prompts that the provider can be asked about and that have no receipt, by when they began. */
  prompts: (appId: number, { amount, currency }: Money): string => listOf(appId, 'prompts', amount, currency),

  // The unpaid orders of a busy reference, split so that a payment reads only those that it could be for.
  withPhone: (appId: number, reference: string, ending: string): string =>
    listOf(appId, 'unpaid', referenceKey(reference), ending),
  withoutPhone: (appId: number, reference: string, money: Money, kind: 'open push' | OrderStatus): string =>
    listOf(appId, 'unpaid', referenceKey(reference), money.amount, money.currency, kind),
};

export const positionOfOrder = ({ createdAt, id }: Pick<Order, 'createdAt' | 'id'>): string =>
  listPosition(createdAt, id);

/** The keys of the entries that an order must have. */
export function listEntriesOf(order: Order): Key[] {
  const { appId } = order;
  const lists = [
    ...checkoutIdsOf(order).map((id) => orderLists.checkout(appId, id)),
    ...referencesOf(order).map((reference) => orderLists.reference(appId, reference)),
  ];
  return [
    ...lists.map((pk) => ({ pk, sk: positionOfOrder(order) })),
    ...(isSettled(order) ? [] : unpaidEntries(order)),
  ];
}

function unpaidEntries(order: Order): Key[] {
  const { appId, prompts } = order;
  const list = unpaidListOf(order);
  // An order that is prompted again gets a new entry, so the removal of its old one cannot race with it.
  const entries = list ? [{ pk: list, sk: positionOfOrder(order) + prompts.length }] : [];
  for (const prompt of prompts.filter((one) => one.query && lacksReceipt(one))) {
    entries.push({ pk: orderLists.prompts(appId, order), sk: timeCode(prompt.startedAt) + digest(order.id) });
  }
  return entries;
}

function unpaidListOf(order: Order): string | null {
  const { appId, reference, status } = order;
  const ending = order.phone?.slice(-ENDING_LENGTH);
  if (reference === null) {
    return ending && !isPush(order) && status === 'pending' ? orderLists.phoneOnly(appId, ending) : null;
  }
  if (!order.indexed) return null;
  if (ending) return orderLists.withPhone(appId, reference, ending);
  if (isPush(order))
    return mayBePaidByPrompt(order) ? orderLists.withoutPhone(appId, reference, order, 'open push') : null;
  return status === 'cancelled' ? null : orderLists.withoutPhone(appId, reference, order, status);
}
