import * as v from 'valibot';
import { newSigningSecret } from '../../domain/account.ts';
import { isListener } from '../../domain/listener.ts';
import { SECOND } from '../../domain/time.ts';
import { endUnindexedSpanIfNarrowed, MAX_WEBHOOKS, startUnindexedSpan } from '../../domain/webhook.ts';
import { webhooks } from '../../store/apps.ts';
import { allocateIds } from '../../store/counters.ts';
import { addIfSubscriber } from '../../store/notice-subscribers.ts';
import { ApiError, orNotFound } from '../errors.ts';
import { overlap, url } from '../fields.ts';
import { listOf, paging, renderPageOfAll } from '../lists.ts';
import { ownApp, ownWebhook } from '../owned.ts';
import { route } from '../route.ts';
import { webhookSchema, webhookView } from '../views/webhook.ts';
import { newWebhook, webhookFields, withWebhookFields } from '../webhook-fields.ts';
import { rotateSecret } from '../webhook-secrets.ts';
import { secretSchema } from './accounts.ts';

export const webhookRoutes = [
  route({
    name: 'createWebhook',
    summary: 'Create a webhook',
    method: 'POST',
    path: '/apps/{id}/webhooks',
    body: v.strictObject({ ...webhookFields.entries, callback_url: url }),
    status: 201,
    reply: webhookSchema,
    async handle(request) {
      const given = await newWebhook(await ownApp(request), await allocateIds('webhook'), request.body);
      const isFirst = !isListener(given) && (await webhooks.list(given.appId)).every(isListener);
      const webhook = isFirst ? startUnindexedSpan(given) : given;
      await addIfSubscriber(webhook);
      if (!(await webhooks.create(webhook, MAX_WEBHOOKS)))
        throw new ApiError(422, `An app can have at most ${MAX_WEBHOOKS} webhooks`);
      return webhookView(webhook, request.caller);
    },
  }),
  route({
    name: 'listWebhooks',
    summary: "List an app's webhooks",
    method: 'GET',
    path: '/apps/{id}/webhooks',
    query: v.strictObject({ ...paging, status: v.optional(v.picklist(['enabled', 'disabled'])) }),
    reply: listOf(webhookSchema),
    async handle(request) {
      const { caller, query } = request;
      const every = await webhooks.list((await ownApp(request)).id);
      const wanted = every.filter(({ enabled }) => !query.status || enabled === (query.status === 'enabled'));
      return renderPageOfAll(wanted, query, (webhook) => webhookView(webhook, caller));
    },
  }),
  route({
    name: 'getWebhook',
    summary: 'Show a webhook',
    method: 'GET',
    path: '/webhooks/{id}',
    reply: webhookSchema,
    handle: async (request) => webhookView(await ownWebhook(request), request.caller),
  }),
  route({
    name: 'updateWebhook',
    summary: 'Change a webhook',
    method: 'PATCH',
    path: '/webhooks/{id}',
    body: webhookFields,
    reply: webhookSchema,
    async handle(request) {
      const changed = await webhooks.change(await ownWebhook(request), async (current) => {
        const next = await withWebhookFields(current, request.body);
        await addIfSubscriber(next);
        return endUnindexedSpanIfNarrowed(next);
      });
      return webhookView(orNotFound(changed, 'webhook'), request.caller);
    },
  }),
  route({
    name: 'deleteWebhook',
    summary: 'Delete a webhook. Its unfinished deliveries are abandoned',
    method: 'DELETE',
    path: '/webhooks/{id}',
    handle: async (request) => webhooks.delete(await ownWebhook(request)),
  }),
  route({
    name: 'rotateWebhookSecret',
    summary: 'Give a webhook a new secret. The standard format also signs with the old one, for the overlap',
    method: 'POST',
    path: '/webhooks/{id}/rotate-secret',
    body: overlap,
    reply: secretSchema,
    async handle(request) {
      const secret = newSigningSecret();
      const changed = await webhooks.change(await ownWebhook(request), (webhook) =>
        rotateSecret(webhook, secret, request.body.overlap_seconds * SECOND),
      );
      orNotFound(changed, 'webhook');
      return { webhook_secret: secret };
    },
  }),
];
