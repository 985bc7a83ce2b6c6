import { type Evidence, isSamePayment } from '../domain/evidence.ts';
import { linkOf } from '../domain/ledger-records.ts';
import { type Order, orderHasReference, promptAwaitingReceipt, withPrompt } from '../domain/order.ts';
import { withPromptEnded } from '../domain/order-progress.ts';
import type { PossibleReceipt, Prompt } from '../domain/prompt.ts';
import { isCertainReceipt, type OrderPrompt, promptsFitting, withPossibleReceipt } from '../domain/push-receipts.ts';
import type { PaymentIds } from '../domain/report.ts';
import { awaitAll } from '../platform/async.ts';
import { findNamedOrders, ordersPromptedNear, withLiveClaim } from '../store/order-search.ts';
import { changeOrder } from '../store/orders.ts';
import { getLedger } from '../store/payments.ts';
import { type Match, matchOf, withClaim } from './claims.ts';

/*
 * Makes one record of a query's answer, which has no receipt, and a receipt that names no prompt. Each side decides in
 * a write to the order, so whichever comes second sees the first.
 */

/** The receipt's side: joins it with a paid prompt if that is certain, or else lists it on every prompt that fits. */
export async function matchReceiptToPrompt(appId: number, payment: Evidence): Promise<Match> {
  const { ids, amount, currency, phone, paidAt, reference } = payment;
  if (!ids.receipt || payment.checkoutRequestId || payment.orderId || !amount || !currency) return {};
  const receipt = { receipt: ids.receipt, phone, paidAt, reference };
  const fitting = promptsFitting(receipt, await ordersPromptedNear(appId, { amount, currency }, paidAt));

  let match: Match = {};
  for (const { order: found, index } of fitting) {
    const order = await changeOrder(found.id, async (current) => {
      const noted = withPrompt(current, index, (prompt) => withPossibleReceipt(prompt, receipt));
      const prompt = noted.prompts[index];
      if (prompt?.outcome !== 'paid without receipt') return noted;
      const isCertain = isCertainReceipt({ order: noted, index }, await unlinkedReceipts(appId, prompt), fitting);
      return (isCertain && (await withClaim(noted, payment))) || noted;
    });
    if (order?.claimedBy && isSamePayment(order.claimedBy, ids)) return matchOf(order);
    const recorded = order && promptAwaitingReceipt(order)?.checkoutRequestId;
    if (recorded) match = { possibleDuplicateOf: recorded };
  }
  return match;
}

/** The query's side: the prompt's payment is a receipt that is on record, a record of its own, or uncertain. */
export async function matchPaidPrompt(appId: number, answer: Evidence): Promise<Match | 'uncertain'> {
  const [named] = await findNamedOrders(appId, answer);
  if (!named) return {};
  const order = await changeOrder(named.id, async (current) => {
    const index = current.prompts.findIndex((prompt) => prompt.checkoutRequestId === answer.checkoutRequestId);
    const paid = await withLiveClaim(withPromptEnded(current, answer), answer);
    const ids = await idsOfPaidPrompt({ order: paid, index }, answer.ids);
    return ids ? { ...paid, claimedBy: ids } : paid;
  });
  if (!order?.claimedBy || !isSamePayment(order.claimedBy, answer.ids)) return 'uncertain';
  // The answer names no amount. The order's has the lowest rank, so that the provider's replaces it.
  return { ...matchOf(order), facts: { amount: [0, order.amount], currency: [0, order.currency] } };
}

/** The ids of a paid prompt's payment. Null if it is uncertain which payment that is. */
async function idsOfPaidPrompt(paid: OrderPrompt, request: PaymentIds): Promise<PaymentIds | null> {
  const { order, index } = paid;
  const prompt = order.prompts[index];
  if (order.claimedBy) return order.claimedBy.request ? null : { ...order.claimedBy, ...request };
  if (!prompt || order.status === 'completed') return null;

  const receipts = await unlinkedReceipts(order.appId, prompt);
  const [first] = receipts;
  if (!first) return (await mayHavePaidAnotherOrder(order, prompt)) ? null : request;
  const fitting = promptsFitting(first, await ordersPromptedNear(order.appId, order, first.paidAt));
  return isCertainReceipt(paid, receipts, fitting) ? { receipt: first.receipt, ...request } : null;
}

/** A receipt that has no ledger yet is being recorded now, and counts. */
async function unlinkedReceipts(appId: number, { possibleReceipts }: Prompt): Promise<PossibleReceipt[]> {
  const ifUnlinked = async (noted: PossibleReceipt): Promise<PossibleReceipt[]> => {
    const ledger = await getLedger(appId, { kind: 'receipt', value: noted.receipt });
    return ledger && (linkOf(ledger) || ledger.ids.request) ? [] : [noted];
  };
  return (await awaitAll(possibleReceipts.map(ifUnlinked))).flat();
}

/** A receipt waits only three minutes for a prompt, and then goes to another order that has the same reference. */
async function mayHavePaidAnotherOrder(order: Order, { possibleReceipts }: Prompt): Promise<boolean> {
  const ledgers = await awaitAll(
    possibleReceipts.map(({ receipt }) => getLedger(order.appId, { kind: 'receipt', value: receipt })),
  );
  return ledgers.some((ledger) => {
    const reference = ledger && !ledger.ids.request && linkOf(ledger)?.reference;
    return reference && orderHasReference(order, reference);
  });
}
