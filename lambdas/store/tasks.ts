import { newRecovery } from '../domain/recovery.ts';
import type { Task } from '../domain/task.ts';
import { Collection, encodeItem, type Stored, ttlAt } from './collection.ts';
import { type Key, logTable } from './table.ts';
import { dueAttributes, logRetention } from './unfinished.ts';

const keyOf = (id: string): Key => ({ pk: `task#${id}`, sk: 'task' });

const tasks = new Collection<Task>({
  table: logTable,
  key: ({ id }) => keyOf(id),
  attributes: ({ id, createdAt, done }) => ({
    ...ttlAt(createdAt + logRetention()),
    ...dueAttributes({ kind: 'task', id }, done ? null : Date.now()),
  }),
});

/** False if one with that id exists. */
export const createTask = (task: Task): Promise<boolean> => tasks.create(encodeItem(task));

export async function readTask(id: string): Promise<Stored<Task> | undefined> {
  const stored = await tasks.read(keyOf(id));
  return stored && { ...stored, value: upgraded(stored.value) };
}

/** A recovery of format 1 kept no counts. If it is unfinished, its search starts again. */
function upgraded(task: Task): Task {
  if (task.kind !== 'recover' || task.found !== undefined) return task;
  return { ...task, ...newRecovery(task.webhookId, { since: task.since, missing: false }, task.createdAt) };
}

/** False if another worker got there first. */
export const advanceTask = (from: Stored<Task>, next: Task): Promise<boolean> =>
  tasks.replace(from.revision, encodeItem(next));
