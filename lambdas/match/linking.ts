import { type Evidence, evidenceOf, isSamePayment } from '../domain/evidence.ts';
import { isUnpaid, joinLedgers, type Ledger, listIds } from '../domain/ledger.ts';
import { linkTo, type Order } from '../domain/order.ts';
import { chooseOrder } from '../domain/order-choice.ts';
import { awaitAll } from '../platform/async.ts';
import { findCandidates } from '../store/order-search.ts';
import { getLedger } from '../store/payments.ts';
import { claimOrder, type Match, matchOf } from './claims.ts';
import { matchPaidPrompt, matchReceiptToPrompt } from './push-receipts.ts';

/** A report's ledger, joined with what is stored under each of its ids. */
export async function withKnownReports(incoming: Ledger): Promise<Ledger> {
  const stored = await awaitAll(listIds(incoming.ids).map((id) => getLedger(incoming.appId, id)));
  const known = stored.flatMap((one) => (one && isSamePayment(one.ids, incoming.ids) ? one : []));
  return [...known, incoming].reduce(joinLedgers);
}

/**
 * Finds the order that a payment is for, and claims it if the payment is complete. Returns what to add to the
 * payment's ledger, or `uncertain` for a query's answer that may be about a payment which is already on record.
 */
export async function matchPayment(ledger: Ledger): Promise<Match | 'uncertain'> {
  if (ledger.expected && (ledger.expected.claimed || isUnpaid(ledger))) return {};
  const payment = evidenceOf(ledger);
  if (!payment.isIncoming || payment.status === null) return {};
  // Refunded money pays no order, but may still be a payment that a query has recorded.
  if (payment.isRefunded) return matchReceiptToPrompt(ledger.appId, payment);
  const isCompleted = payment.status === 'STATUS_COMPLETED';
  if (isCompleted && !payment.ids.receipt && payment.amount === null) return matchPaidPrompt(ledger.appId, payment);

  // A link that was made while it was pending or failed stands, unless that order can no longer take it.
  const linked =
    ledger.expected && (await chooseAndClaimOrder(ledger.appId, { ...payment, orderId: ledger.expected.id }));
  // A link from format 1 keeps the reference that the payer typed.
  if (linked && !ledger.expected?.terms)
    return matchOf({ ...linked, reference: payment.reference ?? linked.reference });
  const order = linked ?? (await chooseAndClaimOrder(ledger.appId, payment));
  if (order) return isCompleted ? matchOf(order) : { expected: linkTo(order, false) };
  return isCompleted ? matchReceiptToPrompt(ledger.appId, payment) : {};
}

/** Only a completed payment claims its order. Any number of pending or failed ones can be linked without a claim. */
async function chooseAndClaimOrder(appId: number, payment: Evidence): Promise<Order | null> {
  for (;;) {
    const choice = chooseOrder(payment, await findCandidates(appId, payment), Date.now());
    if (choice === null || choice === 'wait') return null;
    if (payment.status !== 'STATUS_COMPLETED') return choice;
    // If another payment got there first, that order is no candidate any more.
    const claimed = await claimOrder(choice.id, payment);
    if (claimed) return claimed;
  }
}
