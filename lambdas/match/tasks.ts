import { advanceTask, readTask } from '../store/tasks.ts';
import type { MatchContext } from './context.ts';
import { publishEvent } from './publish.ts';
import { advanceRecovery, secondsUntilNextStep } from './recovery.ts';

export async function runTask(id: string, context: MatchContext): Promise<void> {
  const stored = await readTask(id);
  if (!stored || stored.value.done) return;
  const task = stored.value;
  if (task.kind === 'publish') {
    await publishEvent(task.appId, task.event, context);
    await advanceTask(stored, { ...task, done: true });
    return;
  }
  const next = await advanceRecovery(task, context);
  if (!(await advanceTask(stored, next)) || next.done) return;
  const delaySeconds = secondsUntilNextStep(next);
  await context.enqueue('match', { job: { kind: 'task', id }, appId: task.appId, delaySeconds });
}
