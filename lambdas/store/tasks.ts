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
export const readTask = (id: string): Promise<Stored<Task> | undefined> => tasks.read(keyOf(id));

/** False if another worker got there first. */
export const advanceTask = (from: Stored<Task>, next: Task): Promise<boolean> =>
  tasks.replace(from.revision, encodeItem(next));
