import { type Delivery, replayDelivery } from '../domain/delivery.ts';
import type { Task } from '../domain/task.ts';
import { awaitAll } from '../platform/async.ts';
import { changeDelivery, listDeliveries } from '../store/deliveries.ts';
import { advanceTask, readTask } from '../store/tasks.ts';
import type { MatchContext } from './context.ts';
import { publishEvent } from './publish.ts';

const RECOVERED_AT_ONCE = 50;

export async function runTask(id: string, context: MatchContext): Promise<void> {
  const stored = await readTask(id);
  if (!stored || stored.value.done) return;
  const task = stored.value;
  if (task.kind === 'publish') await publishEvent(task.appId, task.event, context);
  const next = task.kind === 'recover' ? await recoverPage(task, context) : { ...task, done: true };
  if ((await advanceTask(stored, next)) && !next.done) {
    await context.enqueue('match', { job: { kind: 'task', id }, appId: task.appId });
  }
}

/** One page a job, so that a long outage holds no worker for long. */
async function recoverPage(task: Task & { kind: 'recover' }, context: MatchContext): Promise<Task> {
  const { appId, webhookId, since, cursor, createdAt } = task;
  const request = { limit: RECOVERED_AT_ONCE, after: cursor ?? undefined };
  const page = await listDeliveries(appId, { status: 'abandoned', webhookId }, request);

  // The upper bound leaves alone what this task has replayed already, and has failed again.
  const isWanted = ({ status, test, updatedAt }: Delivery): boolean =>
    status === 'abandoned' && !test && updatedAt >= since && updatedAt <= createdAt;
  const recover = async ({ id }: Delivery): Promise<void> => {
    await changeDelivery(id, (current) => (isWanted(current) ? replayDelivery(current, Date.now()) : current));
    await context.enqueue('retry', { job: { kind: 'delivery', id }, appId });
  };
  await awaitAll(page.rows.filter(isWanted).map(recover));
  return { ...task, cursor: page.next, done: page.next === null };
}
