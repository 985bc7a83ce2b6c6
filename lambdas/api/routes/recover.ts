import * as v from 'valibot';
import { randomHex } from '../../domain/ids.ts';
import { newRecovery } from '../../domain/recovery.ts';
import type { RecoveryTask } from '../../domain/task.ts';
import { iso } from '../../domain/time.ts';
import { SEARCH_PARTS, searchForMissed } from '../../recover/search.ts';
import { createTask, readTask } from '../../store/tasks.ts';
import { enqueueBestEffort } from '../enqueue.ts';
import { booleanText, instant } from '../fields.ts';
import { ownWebhook, requireOwned } from '../owned.ts';
import { route } from '../route.ts';
import { integer, maybeText, time } from '../views/records.ts';

/** Enough to go through every part of the search when each is short. */
const PAGES_PER_REQUEST = 8;
const CURSOR = new RegExp(`^(${SEARCH_PARTS.join('|')})\\.[0-9a-z]{0,57}$`);
const RECOVERY_ID = /^rec_[0-9a-f]{24}$/;

const counts = v.object({ failed: integer, missing: integer });

export const recoverableSchema = v.object({ ...counts.entries, next_cursor: maybeText });

export const recoverySchema = v.object({
  id: v.string(),
  webhook_id: integer,
  since: time,
  missing: v.boolean(),
  status: v.picklist(['running', 'done']),
  found: counts,
  delivered: integer,
  failed_again: integer,
  waiting: integer,
  created_at: time,
});

const recoveryView = (task: RecoveryTask): v.InferOutput<typeof recoverySchema> => ({
  id: task.id,
  webhook_id: task.webhookId,
  since: iso(task.since),
  missing: task.missing,
  status: task.done ? 'done' : 'running',
  found: task.found,
  delivered: task.delivered,
  failed_again: task.failedAgain,
  waiting: task.toReplay.length + task.awaited.length,
  created_at: iso(task.createdAt),
});

export const recoverRoutes = [
  route({
    name: 'countRecoverable',
    summary: 'Count what a recovery would send. With a next_cursor, ask again and add up the counts',
    method: 'GET',
    path: '/webhooks/{id}/recoverable',
    query: v.strictObject({
      since: instant,
      missing: v.optional(booleanText),
      cursor: v.optional(v.pipe(v.string(), v.regex(CURSOR, 'must be the next_cursor of an earlier reply'))),
    }),
    reply: recoverableSchema,
    async handle(request) {
      const { since, missing = false, cursor = null } = request.query;
      const webhook = await ownWebhook(request);
      const reply = { failed: 0, missing: 0, next_cursor: cursor };
      for (let pages = 0; pages < PAGES_PER_REQUEST; pages++) {
        const page = await searchForMissed(webhook, { since, missing }, reply.next_cursor);
        reply.failed += page.failed.length;
        reply.missing += page.missing.length;
        reply.next_cursor = page.next;
        if (page.next === null) break;
      }
      return reply;
    },
  }),
  route({
    name: 'recoverWebhook',
    summary: 'Send now everything that has failed since a time and, with missing, what was never sent',
    method: 'POST',
    path: '/webhooks/{id}/recover',
    body: v.strictObject({ since: instant, missing: v.optional(v.boolean(), false) }),
    status: 202,
    reply: recoverySchema,
    async handle(request) {
      const { id: webhookId, appId } = await ownWebhook(request);
      const [id, createdAt] = [`rec_${randomHex(12)}`, Date.now()];
      const recovery = newRecovery(webhookId, request.body, createdAt);
      const task: RecoveryTask = { kind: 'recover', id, appId, createdAt, done: false, ...recovery };
      await createTask(task);
      await enqueueBestEffort('match', { kind: 'task', id }, appId);
      return recoveryView(task);
    },
  }),
  route({
    name: 'getRecovery',
    summary: 'Show how many deliveries a recovery has found, delivered and is still waiting for',
    method: 'GET',
    path: '/recoveries/{id}',
    reply: recoverySchema,
    async handle({ caller, params: { id = '' } }) {
      const task = RECOVERY_ID.test(id) ? (await readTask(id))?.value : undefined;
      return recoveryView(await requireOwned(caller, task?.kind === 'recover' ? task : undefined, 'recovery'));
    },
  }),
];
