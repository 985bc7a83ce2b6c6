import * as v from 'valibot';
import type { App } from '../../domain/app.ts';
import { SECOND } from '../../domain/time.ts';
import { PROVIDER_NAMES, profileOf } from '../../providers/registry/profiles.ts';
import { changeApp, createApp, deleteApp, listApps } from '../../store/apps.ts';
import { allocateIds } from '../../store/counters.ts';
import { appFields, withAppFields } from '../app-fields.ts';
import { ApiError, invalidField, orNotFound } from '../errors.ts';
import { overlap, text } from '../fields.ts';
import { listOf, pagingQuery, renderPageOfAll } from '../lists.ts';
import { ownApp } from '../owned.ts';
import { reschedulePull } from '../pull-requests.ts';
import { route } from '../route.ts';
import { newUrlToken, rotateUrlToken } from '../url-tokens.ts';
import { appSchema, appView } from '../views/app.ts';

const provider = v.picklist(PROVIDER_NAMES);

export const appRoutes = [
  route({
    name: 'createApp',
    summary: 'Create an app for a provider',
    method: 'POST',
    path: '/apps',
    body: v.strictObject({ ...appFields.entries, name: text(200), provider }),
    status: 201,
    reply: appSchema,
    async handle({ caller, body }) {
      const id = await allocateIds('app');
      const now = Date.now();
      const blank: App = {
        id,
        accountId: caller.accountId,
        name: body.name,
        provider: body.provider,
        settings: {},
        credentials: null,
        token: profileOf(body).urlToken ? await newUrlToken(id) : null,
        previousToken: null,
        requireToken: true,
        allowedIps: null,
        defaultFormat: null,
        expectsPayments: false,
        createdAt: now,
        updatedAt: now,
      };
      const app = await withAppFields(blank, { ...body, settings: body.settings ?? {} });
      await reschedulePull(blank, app);
      await createApp(app);
      return appView(app, caller);
    },
  }),
  route({
    name: 'listApps',
    summary: 'List apps',
    method: 'GET',
    path: '/apps',
    query: pagingQuery,
    reply: listOf(appSchema),
    handle: async ({ caller, query }) =>
      renderPageOfAll(await listApps(caller.accountId), query, (app) => appView(app, caller)),
  }),
  route({
    name: 'getApp',
    summary: 'Show an app',
    method: 'GET',
    path: '/apps/{id}',
    reply: appSchema,
    handle: async (request) => appView(await ownApp(request), request.caller),
  }),
  route({
    name: 'updateApp',
    summary: 'Change an app. Settings are merged, and null removes one',
    method: 'PATCH',
    path: '/apps/{id}',
    body: v.strictObject({ ...appFields.entries, provider: v.optional(provider) }),
    reply: appSchema,
    async handle(request) {
      const app = await ownApp(request);
      if ((request.body.provider ?? app.provider) !== app.provider)
        throw invalidField('provider', 'cannot be changed. Create another app');
      const changed = await changeApp(app.id, async (current) => {
        const next = await withAppFields(current, request.body);
        await reschedulePull(current, next);
        return next;
      });
      return appView(orNotFound(changed, 'app'), request.caller);
    },
  }),
  route({
    name: 'deleteApp',
    summary: 'Delete an app, with its webhooks and auto-responses',
    method: 'DELETE',
    path: '/apps/{id}',
    handle: async (request) => deleteApp(await ownApp(request)),
  }),
  route({
    name: 'rotateUrlToken',
    summary: 'Give an app a new URL token. The old one works for the overlap',
    method: 'POST',
    path: '/apps/{id}/rotate-token',
    body: v.strictObject({
      ...overlap.entries,
      revoke_earlier: v.optional(
        v.pipe(v.boolean(), v.description('Ends the overlaps of tokens that were rotated before')),
        false,
      ),
    }),
    reply: appSchema,
    async handle(request) {
      const app = await ownApp(request);
      if (!app.token) throw new ApiError(422, `A ${app.provider} app has no URL token`);
      const { overlap_seconds, revoke_earlier } = request.body;
      const token = await newUrlToken(app.id);
      const changed = await changeApp(app.id, (current) =>
        rotateUrlToken(current, token, overlap_seconds * SECOND, revoke_earlier),
      );
      return appView(orNotFound(changed, 'app'), request.caller);
    },
  }),
];
