import * as v from 'valibot';
import { unknownPlaceholder } from '../../domain/template.ts';
import { iso } from '../../domain/time.ts';
import { type AutoResponse, MAX_AUTO_RESPONSES } from '../../domain/webhook.ts';
import { driverOf } from '../../providers/registry/drivers.ts';
import { settingsOf } from '../../providers/stored.ts';
import { autoResponses } from '../../store/apps.ts';
import { allocateIds } from '../../store/counters.ts';
import { ApiError, invalidField, orNotFound } from '../errors.ts';
import { text, wholeNumber } from '../fields.ts';
import { listOf, pagingQuery, renderPageOfAll } from '../lists.ts';
import { findOwnApp, ownApp, ownAutoResponse } from '../owned.ts';
import { type Caller, route } from '../route.ts';
import { NO_RULES, ruleFields, shownRules, withRuleFields } from '../rule-fields.ts';
import { integer, time } from '../views/records.ts';

const fields = v.strictObject({
  sms_app_id: wholeNumber(1),
  template: text(1000),
  ...ruleFields,
  enabled: v.optional(v.boolean()),
});
const changes = v.partial(fields);

export const autoResponseSchema = v.object({
  id: integer,
  app_id: integer,
  sms_app_id: integer,
  template: v.string(),
  ...shownRules,
  enabled: v.boolean(),
  created_at: time,
  updated_at: time,
});

const view = (response: AutoResponse): v.InferOutput<typeof autoResponseSchema> => ({
  id: response.id,
  app_id: response.appId,
  sms_app_id: response.smsAppId,
  template: response.template,
  ...response.rules,
  enabled: response.enabled,
  created_at: iso(response.createdAt),
  updated_at: iso(response.updatedAt),
});

async function requireSender(caller: Caller, appId: number): Promise<void> {
  const app = await findOwnApp(caller, appId);
  const sms = app && driverOf(app).sms;
  if (!app || !sms) throw invalidField('sms_app_id', 'must be one of your SMS apps');
  const missing = sms.missing(await settingsOf(app));
  if (missing.length > 0)
    throw invalidField('sms_app_id', `names an app that cannot send without the settings ${missing.join(', ')}`);
}

async function withFields(
  response: AutoResponse,
  given: v.InferOutput<typeof changes>,
  caller: Caller,
): Promise<AutoResponse> {
  const { sms_app_id: smsAppId = response.smsAppId, template = response.template, enabled = response.enabled } = given;
  if (given.sms_app_id) await requireSender(caller, smsAppId);
  const unknown = unknownPlaceholder(template);
  if (unknown) throw invalidField('template', `names {${unknown}}, which is not a field of a payment`);
  return {
    ...response,
    smsAppId,
    template,
    enabled,
    rules: await withRuleFields(response.rules, given),
    updatedAt: Date.now(),
  };
}

export const autoResponseRoutes = [
  route({
    name: 'createAutoResponse',
    summary: 'Text the payer of every completed payment that meets the rules',
    method: 'POST',
    path: '/apps/{id}/auto-responses',
    body: fields,
    status: 201,
    reply: autoResponseSchema,
    async handle(request) {
      const { id: appId } = await ownApp(request);
      const now = Date.now();
      const blank = {
        id: await allocateIds('response'),
        appId,
        smsAppId: 0,
        template: '',
        rules: NO_RULES,
        enabled: true,
        createdAt: now,
        updatedAt: now,
      };
      const response = await withFields(blank, request.body, request.caller);
      if (await autoResponses.create(response, MAX_AUTO_RESPONSES)) return view(response);
      throw new ApiError(422, `An app can have at most ${MAX_AUTO_RESPONSES} auto-responses`);
    },
  }),
  route({
    name: 'listAutoResponses',
    summary: "List an app's auto-responses",
    method: 'GET',
    path: '/apps/{id}/auto-responses',
    query: pagingQuery,
    reply: listOf(autoResponseSchema),
    handle: async (request) =>
      renderPageOfAll(await autoResponses.list((await ownApp(request)).id), request.query, view),
  }),
  route({
    name: 'updateAutoResponse',
    summary: 'Change an auto-response',
    method: 'PATCH',
    path: '/auto-responses/{id}',
    body: changes,
    reply: autoResponseSchema,
    async handle(request) {
      const address = await ownAutoResponse(request);
      const changed = await autoResponses.change(address, (current) =>
        withFields(current, request.body, request.caller),
      );
      return view(orNotFound(changed, 'auto-response'));
    },
  }),
  route({
    name: 'deleteAutoResponse',
    summary: 'Delete an auto-response',
    method: 'DELETE',
    path: '/auto-responses/{id}',
    handle: async (request) => autoResponses.delete(await ownAutoResponse(request)),
  }),
];
