import { evidenceOf } from '../domain/evidence.ts';
import { hasRaised } from '../domain/journal.ts';
import type { Ledger } from '../domain/ledger.ts';
import { linkOf, recordOf } from '../domain/ledger-records.ts';
import { mayBePaidByPrompt, type Order } from '../domain/order.ts';
import { withPayment, withUnpaidPayment } from '../domain/order-progress.ts';
import { enqueue } from '../queues/send.ts';
import { orderLists } from '../store/order-lists.ts';
import { changeOrder, isListLongerThan } from '../store/orders.ts';

/** Time for the index to show a payment that was recorded just before. */
const INDEX_LAG_SECONDS = 1;

/** Brings the order that a payment is linked to up to date with it. */
export async function updateLinkedOrder(ledger: Ledger): Promise<void> {
  const link = linkOf(ledger);
  if (!link) return;
  const payment = evidenceOf(ledger);
  const isPaid = recordOf(ledger).status === 'STATUS_COMPLETED' || hasRaised(ledger.journal, 'payment.matched');
  if (link.claimed && !isPaid) return;

  const now = Date.now();
  const order = await changeOrder(link.id, async (current) => {
    const next = link.claimed ? withPayment(current, payment, now) : withUnpaidPayment(current, payment, now);
    const endsPush = mayBePaidByPrompt(current) && !mayBePaidByPrompt(next);
    return endsPush && (await mayHaveWaitingPayments(next)) ? { ...next, dueAt: now } : next;
  });
  if (order?.dueAt === now) {
    const job = { kind: 'expected-payment', id: order.id } as const;
    await enqueue('match', { job, appId: order.appId, delaySeconds: INDEX_LAG_SECONDS });
  }
}

/** Whether other payments may have been left unlinked because this push was open. */
async function mayHaveWaitingPayments({ appId, status, reference, prompts, claimedBy }: Order): Promise<boolean> {
  const receipts = prompts.flatMap(({ possibleReceipts }) => possibleReceipts);
  if (receipts.some(({ receipt }) => receipt !== claimedBy?.receipt)) return true;
  if (reference === null) return false;
  return status !== 'completed' || isListLongerThan(orderLists.reference(appId, reference), 1);
}
