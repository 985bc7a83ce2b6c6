import { canExpire, FIRST_DEADLINE, isPush, nextDueTime, type Order } from '../domain/order.ts';
import { markSent, withStatusEvent } from '../domain/order-events.ts';
import { SECOND } from '../domain/time.ts';
import { isDue, scheduleJob } from '../queues/timers.ts';
import type { AppConfig } from '../store/apps.ts';
import { updateReferenceIndex } from '../store/busy-references.ts';
import { changeOrder, getOrder } from '../store/orders.ts';
import type { MatchContext } from './context.ts';
import { finishClaim, matchEarlierPayments } from './earlier-payments.ts';
import { fanOut } from './fan-out.ts';
import { queryOverduePrompt } from './push-queries.ts';

/** A payment and its order that are written at the same moment can miss each other, so the order searches again. */
const SEARCH_AGAIN_AFTER = 10 * SECOND;

/** An order's job: links payments that came first, sends its events, asks about its prompts, and expires it. */
export async function advanceOrder(id: string, context: MatchContext): Promise<void> {
  const found = await getOrder(id);
  if (!found || found.dueAt === null) return;
  const job = { startedAt: Date.now(), dueAt: found.dueAt };
  const config = await context.appConfig(found.appId);
  if (config) {
    await finishClaim(config, found, context);
    await findPayment(config, found, context);
  }

  let order = await getOrder(id);
  do {
    const events = order?.owed ?? [];
    if (config) await fanOut(config, events, context, { unjournaled: true });
    order = await changeOrder(id, (current) => withNextStep(markSent(current, events), job, !config));
  } while (order?.owed.length);

  if (!order?.dueAt) return;
  const again = order.createdAt + SEARCH_AGAIN_AFTER;
  const wakeAt = isDue(again, Date.now()) ? order.dueAt : Math.min(again, order.dueAt);
  await scheduleJob(wakeAt, { kind: 'expected-payment', id }, order.appId, context.enqueue);
}

async function findPayment(config: AppConfig, order: Order, context: MatchContext): Promise<void> {
  const isNew = order.sent.length === 0 || (order.dueAt ?? 0) <= order.createdAt + FIRST_DEADLINE;
  if (!isNew && !isPush(order)) return;
  await updateReferenceIndex(order);
  await matchEarlierPayments(config, order, context);
  if (isPush(order)) await queryOverduePrompt(config, order.id, context);
}

/** Expires an order whose time is up, and sets when it is next due. A wait that ended during the job needs another. */
function withNextStep(order: Order, job: { startedAt: number; dueAt: number }, isAppDeleted: boolean): Order {
  const now = Date.now();
  if (canExpire(order) && isDue(order.expiresAt, now)) return withStatusEvent(order, 'expired', now);
  // If another writer made the order due during this job, it stays due, so that another job runs.
  const isAskedAgain = order.dueAt !== null && order.dueAt !== job.dueAt && order.dueAt <= now;
  if (order.owed.length > 0 || isAskedAgain) return order;
  const dueAt = isAppDeleted ? null : nextDueTime(order, job.startedAt);
  return dueAt === order.dueAt ? order : { ...order, dueAt };
}
