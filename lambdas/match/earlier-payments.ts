import { type Evidence, evidenceOf } from '../domain/evidence.ts';
import { type Ledger, listIds, type PaymentId } from '../domain/ledger.ts';
import { linkOf, recordOf } from '../domain/ledger-records.ts';
import { checkoutIdsOf, isPush, type Order, referencesOf } from '../domain/order.ts';
import { EARLY_BY_AT_MOST } from '../domain/order-choice.ts';
import { withPromptEnded } from '../domain/order-progress.ts';
import { phoneFits } from '../domain/phone.ts';
import { RECEIPT_WINDOW } from '../domain/push-receipts.ts';
import { MINUTE } from '../domain/time.ts';
import { awaitAll } from '../platform/async.ts';
import type { AppConfig } from '../store/apps.ts';
import { changeOrder, getOrder } from '../store/orders.ts';
import { getLedger } from '../store/payments.ts';
import { unlinkedByReference, unlinkedByTime } from '../store/unlinked-payments.ts';
import { matchOf } from './claims.ts';
import type { MatchContext } from './context.ts';
import { sendOrSchedule } from './deferred-events.ts';
import { updateLinkedOrder } from './linked-order.ts';
import { matchPayment } from './linking.ts';
import { recordMatch } from './records.ts';

/** Links the payment that has claimed an order and completes it, in case whoever made the claim stopped halfway. */
export async function finishClaim(config: AppConfig, order: Order, context: MatchContext): Promise<void> {
  const ledger =
    order.claimedBy && order.status !== 'completed' && (await getLedger(order.appId, listIds(order.claimedBy)[0]));
  if (!ledger || (linkOf(ledger)?.id ?? order.id) !== order.id || recordOf(ledger).status !== 'STATUS_COMPLETED')
    return;
  await sendOrSchedule(config, await recordMatch(ledger, matchOf(order)), context);
}

/** Runs matching again for the unlinked payments that a new order, or the end of its prompt, may affect. */
export async function matchEarlierPayments(config: AppConfig, order: Order, context: MatchContext): Promise<void> {
  for (const ledger of await paymentsNamedBy(order)) {
    await changeOrder(order.id, (current) => withPromptEnded(current, evidenceOf(ledger)));
    await (linkOf(ledger) ? updateLinkedOrder(ledger) : matchAgain(config, ledger, context));
  }
  for (const ledger of await paymentsResembling(order)) {
    const isLinked = await matchAgain(config, ledger, context);
    // An order takes one payment. Only the end of a push can change the answer for several.
    if (isLinked && !isPush(order) && (await getOrder(order.id))?.claimedBy) return;
  }
}

/** A merchant can register its own prompt after the receipt has arrived, so earlier receipts are matched again. */
export async function matchEarlierReceipts(
  config: AppConfig,
  order: Order,
  startedAt: number,
  context: MatchContext,
): Promise<void> {
  const recorded = await unlinkedByTime(order.appId, { since: startedAt - RECEIPT_WINDOW, until: startedAt + MINUTE });
  for (const ledger of recorded) if (hasAmountOf(order, evidenceOf(ledger))) await matchAgain(config, ledger, context);
}

/** Returns whether the payment was linked. */
async function matchAgain(config: AppConfig, ledger: Ledger, context: MatchContext): Promise<boolean> {
  const match = await matchPayment(ledger);
  if (match === 'uncertain' || !(match.expected ?? match.possibleDuplicateOf)) return false;
  await sendOrSchedule(config, await recordMatch(ledger, match), context);
  return Boolean(match.expected);
}

async function paymentsNamedBy(order: Order): Promise<Ledger[]> {
  const receipts = order.prompts.flatMap(({ possibleReceipts }) => possibleReceipts);
  const ids: PaymentId[] = [
    ...checkoutIdsOf(order).map((value) => ({ kind: 'request', value }) as const),
    ...receipts.map(({ receipt }) => ({ kind: 'receipt', value: receipt }) as const),
  ];
  return (await awaitAll(ids.map((id) => getLedger(order.appId, id)))).flatMap((ledger) => ledger ?? []);
}

/** Oldest first. */
async function paymentsResembling(order: Order): Promise<Ledger[]> {
  const { appId, phone, createdAt } = order;
  // After the order's first job, only a payment that was being recorded just as the order was made can be left.
  const since = createdAt - (isPush(order) || order.sent.length === 0 ? EARLY_BY_AT_MOST : MINUTE);
  const references = referencesOf(order);
  if (references.length > 0) {
    const found = await awaitAll(references.map((reference) => unlinkedByReference(appId, reference, { since })));
    return found.flat().filter((ledger) => hasAmountOf(order, evidenceOf(ledger)));
  }
  if (phone === null || isPush(order)) return [];
  return (await unlinkedByTime(appId, { since })).filter((ledger) => {
    const payment = evidenceOf(ledger);
    return hasAmountOf(order, payment) && phoneFits(phone, payment.phone);
  });
}

const hasAmountOf = (order: Order, { amount, currency }: Evidence): boolean =>
  (amount ?? order.amount) === order.amount && (currency ?? order.currency) === order.currency;
