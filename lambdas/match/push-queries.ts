import { type Order, withPrompt } from '../domain/order.ts';
import { nextQueryTime, type Prompt, withQueryCounted, withQueryPostponed } from '../domain/prompt.ts';
import { storeFoundPayments } from '../ingest/found-payments.ts';
import { logWarning } from '../platform/logger.ts';
import { prompterOf } from '../providers/registry/prompters.ts';
import { isDue } from '../queues/timers.ts';
import type { AppConfig } from '../store/apps.ts';
import { changeOrder } from '../store/orders.ts';
import type { MatchContext } from './context.ts';
import { matchEarlierReceipts } from './earlier-payments.ts';

const isOverdue = (prompt: Prompt): boolean => isDue(nextQueryTime(prompt) ?? Infinity, Date.now());

/** Asks the provider about a prompt whose callback is overdue. A result takes the same way as a callback. */
export async function queryOverduePrompt(config: AppConfig, orderId: string, context: MatchContext): Promise<void> {
  const { app } = config;
  const turn = await takeTurnToQuery(orderId);
  const prompt = turn?.order.prompts[turn.index];
  if (!turn || !prompt?.checkoutRequestId) return;

  const asking = prompterOf(app)?.query(app, prompt.checkoutRequestId);
  const outcome = asking && (await context.whileIdle(asking));
  if (outcome?.status === 'result') {
    if (outcome.paid && !prompt.push) await matchEarlierReceipts(config, turn.order, prompt.startedAt, context);
    await storeFoundPayments(app.id, 'query', [outcome.body]);
  }
  if (outcome?.status !== 'unanswered') return;
  const { retryAt, reason } = outcome;
  if (retryAt === undefined) return logWarning('A query about a prompt got no answer', reason, { app: app.id });
  await changeOrder(orderId, (order) => withPrompt(order, turn.index, (one) => withQueryPostponed(one, retryAt)));
}

/** The query is counted before it is sent, so that two jobs of one order do not both send it. */
async function takeTurnToQuery(orderId: string): Promise<{ order: Order; index: number } | undefined> {
  let index = -1;
  const order = await changeOrder(orderId, (current) => {
    index = current.status === 'completed' ? -1 : current.prompts.findIndex(isOverdue);
    return withPrompt(current, index, (prompt) => withQueryCounted(prompt, Date.now()));
  });
  return order && index >= 0 ? { order, index } : undefined;
}
