import * as v from 'valibot';
import type { App } from '../../domain/app.ts';
import { PULL_REACH } from '../../domain/pull.ts';
import { MINUTE } from '../../domain/time.ts';
import { appUrlOf } from '../../providers/app-url.ts';
import { type DarajaAccount, darajaAccountOf } from '../../providers/mpesa/daraja/account.ts';
import { checkCredentials } from '../../providers/mpesa/daraja/check.ts';
import { pullSettingsOf } from '../../providers/mpesa/daraja/pull.ts';
import { RESPONSE_TYPES, registerPull, registerUrls } from '../../providers/mpesa/daraja/registration.ts';
import type { DarajaFailure } from '../../providers/mpesa/daraja/replies.ts';
import { readKenyanPhone } from '../../reading/phone.ts';
import { getPullState } from '../../store/pulls.ts';
import { ApiError, invalidField } from '../errors.ts';
import { instant, label, text } from '../fields.ts';
import { ownApp } from '../owned.ts';
import { requestPull } from '../pull-requests.ts';
import { route } from '../route.ts';
import { pullView, reconciliationSchema } from '../views/pull.ts';
import { maybeText } from '../views/records.ts';

/** How far a caller's clock may differ from the gateway's. */
const CLOCK_TOLERANCE = 5 * MINUTE;

const noDarajaSettings = (): ApiError =>
  new ApiError(422, 'Only an M-Pesa app with settings.daraja can call Daraja', 'settings.daraja');

async function requireAccount(app: App): Promise<DarajaAccount> {
  const account = await darajaAccountOf(app);
  if (!account) throw noDarajaSettings();
  return account;
}

function registrationError({ cause, reason }: DarajaFailure): ApiError {
  if (cause === 'unknown') return new ApiError(503, `${reason}. The registration may have gone through`);
  return new ApiError(cause === 'unsent' || cause === 'paced' || cause === 'throttled' ? 503 : 422, reason);
}

const responseType = v.pipe(
  text(20),
  v.transform((word) => word.charAt(0).toUpperCase() + word.slice(1).toLowerCase()),
  v.picklist(RESPONSE_TYPES),
);

export const darajaRoutes = [
  route({
    name: 'checkDaraja',
    summary: "Try an app's Daraja credentials, without prompting a phone or registering anything",
    method: 'POST',
    path: '/apps/{id}/check-daraja',
    reply: v.object({ status: v.picklist(['accepted', 'refused', 'unknown']), reason: maybeText }),
    handle: async (request) => checkCredentials(await requireAccount(await ownApp(request))),
  }),
  route({
    name: 'registerUrls',
    summary: "Register an app's confirmation and validation URLs with Daraja, which allows it once",
    method: 'POST',
    path: '/apps/{id}/register-urls',
    body: v.strictObject({ response_type: v.nullish(responseType, 'Completed') }),
    reply: v.object({
      shortcode: v.string(),
      confirmation_url: v.string(),
      validation_url: v.string(),
      response_type: v.picklist(RESPONSE_TYPES),
    }),
    async handle(request) {
      const app = await ownApp(request);
      const account = await requireAccount(app);
      const appUrl = await appUrlOf(app);
      const confirmationUrl = `${appUrl}/callback/confirmation`;
      const validationUrl = `${appUrl}/validateTransaction`;
      const { response_type } = request.body;
      const outcome = await registerUrls(account, { confirmationUrl, validationUrl, responseType: response_type });
      if (!outcome.ok) throw registrationError(outcome);
      return {
        shortcode: account.shortcode,
        confirmation_url: confirmationUrl,
        validation_url: validationUrl,
        response_type,
      };
    },
  }),
  route({
    name: 'registerPull',
    summary: "Register an app's shortcode for Daraja's Pull API",
    method: 'POST',
    path: '/apps/{id}/register-pull',
    body: v.strictObject({ nominated_number: label(32) }),
    reply: v.object({ shortcode: v.string(), already_registered: v.boolean() }),
    async handle(request) {
      const app = await ownApp(request);
      const account = await requireAccount(app);
      const phone = readKenyanPhone(request.body.nominated_number);
      if (!phone?.startsWith('254')) throw invalidField('nominated_number', 'must be a Kenyan phone number');
      const outcome = await registerPull(account, phone, `${await appUrlOf(app)}/callback/pull`);
      if (!outcome.ok) throw registrationError(outcome);
      return { shortcode: account.shortcode, already_registered: outcome.wasRegistered };
    },
  }),
  route({
    name: 'reconcile',
    summary: "Pull the shortcode's payments from Daraja now, and record those that are missing",
    method: 'POST',
    path: '/apps/{id}/reconcile',
    body: v.strictObject({ since: v.nullish(instant) }),
    status: 202,
    reply: reconciliationSchema,
    async handle(request) {
      const app = await ownApp(request);
      const settings = pullSettingsOf(app);
      if (!settings) throw noDarajaSettings();
      const now = Date.now();
      const since = request.body.since ?? now - PULL_REACH;
      if (since > now + CLOCK_TOLERANCE) throw invalidField('since', 'must not be in the future');
      if (since < now - PULL_REACH - CLOCK_TOLERANCE)
        throw invalidField(
          'since',
          'must be within the 48 hours that Pull reaches. Use a statement for earlier payments',
        );
      return { pull: pullView(settings, await requestPull(app.id, settings, since)) };
    },
  }),
  route({
    name: 'getReconciliation',
    summary: 'Show whether Pull works for an app, and how far it has checked',
    method: 'GET',
    path: '/apps/{id}/reconciliation',
    reply: reconciliationSchema,
    async handle(request) {
      const app = await ownApp(request);
      const settings = pullSettingsOf(app);
      return { pull: pullView(settings, settings && (await getPullState(app.id))) };
    },
  }),
];
