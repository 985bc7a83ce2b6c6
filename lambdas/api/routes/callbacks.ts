import * as v from 'valibot';
import { CALLBACK_STATUSES, type Callback, reopenCallback } from '../../domain/callback.ts';
import { redactedBody } from '../../reading/credentials.ts';
import { changeCallback, listCallbacks, readCallback } from '../../store/callbacks.ts';
import { enqueueBestEffort } from '../enqueue.ts';
import { orNotFound } from '../errors.ts';
import { idFilter, reference } from '../fields.ts';
import { listOf, pageRequest, paging, renderPage } from '../lists.ts';
import { findCallbacks, listRelated, positionInLog } from '../log-lookup.ts';
import { ownApp, ownLogId } from '../owned.ts';
import { route } from '../route.ts';
import { type CallbackView, callbackSchema, callbackView } from '../views/callback.ts';

export const callbackRoutes = [
  route({
    name: 'listCallbacks',
    summary: "List the provider's callbacks to an app",
    method: 'GET',
    path: '/apps/{id}/callbacks',
    query: v.strictObject({
      ...paging,
      status: v.optional(v.picklist(CALLBACK_STATUSES)),
      transaction_id: idFilter,
      reference,
    }),
    reply: listOf(callbackSchema),
    async handle(request) {
      const { query } = request;
      const app = await ownApp(request);
      const view = (callback: Callback): CallbackView => callbackView(callback, request.caller);
      const related = await listRelated(app.id, query, {
        find: findCallbacks,
        matches: ({ status }) => status === (query.status ?? status),
        view,
      });
      return related ?? renderPage(await listCallbacks(app.id, query.status, pageRequest(query)), positionInLog, view);
    },
  }),
  route({
    name: 'getCallback',
    summary: 'Show a callback, with its bytes as they were sent, except for credentials',
    method: 'GET',
    path: '/callbacks/{id}',
    reply: v.object({ ...callbackSchema.entries, body_base64: v.string() }),
    async handle(request) {
      const { value } = orNotFound(await readCallback(await ownLogId('cb', request)), 'callback');
      return { ...callbackView(value, request.caller), body_base64: redactedBody(value).toString('base64') };
    },
  }),
  route({
    name: 'reprocessCallback',
    summary: "Check a callback's origin against today's settings, and read it again",
    method: 'POST',
    path: '/callbacks/{id}/reprocess',
    status: 202,
    reply: callbackSchema,
    async handle(request) {
      const id = await ownLogId('cb', request);
      const callback = orNotFound(
        await changeCallback(id, (current) => reopenCallback(current, Date.now())),
        'callback',
      );
      await enqueueBestEffort('match', { kind: 'callback', id }, callback.appId);
      return callbackView(callback, request.caller);
    },
  }),
];
