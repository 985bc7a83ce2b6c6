import type { App } from '../domain/app.ts';
import { type Callback, VALIDATION_DECISION } from '../domain/callback.ts';
import { isResponse, isSuccess } from '../domain/http.ts';
import { eventId } from '../domain/ids.ts';
import { iso, SECOND } from '../domain/time.ts';
import { checkValidationRules, type Refusal, type ValidationSettings } from '../domain/validation.ts';
import { renderStandard } from '../formats/standard.ts';
import { sendRequest } from '../outbound/client.ts';
import { withTimeout } from '../platform/async.ts';
import { errorMessage } from '../platform/logger.ts';
import type { ProposedPayment } from '../providers/driver.ts';
import { EMPTY_REPLY, type Reply } from '../providers/intake.ts';
import { driverOf } from '../providers/registry/drivers.ts';
import { settingAt } from '../providers/setting-paths.ts';
import { inboundOf, settingsOf } from '../providers/stored.ts';
import { getSigningKey } from '../store/accounts.ts';
import { refuseUnexpected } from './expected-order.ts';
import { storeFinishedCallback } from './rejection.ts';

/** Counted from the request's arrival. M-Pesa waits about eight seconds. */
const DECISION_DEADLINE = 6 * SECOND;
const LOG_TIMEOUT = SECOND / 2;
const MERCHANT_TIMEOUT = 5 * SECOND;

interface Decision {
  cause: Refusal['cause'] | null;
  reason: string;
}

/** Answers a provider that asks whether to take a payment. `app` is missing when it could not be looked up. */
export async function answerValidation(
  app: App | undefined,
  sender: { provider: string } | undefined,
  callback: Callback,
): Promise<Reply> {
  if (!sender) return EMPTY_REPLY;
  const driver = driverOf(sender);
  const payment = driver.validation?.read(inboundOf(callback));
  const { cause, reason } = app && payment ? await decide(app, callback, payment) : { cause: null, reason: 'accepted' };
  const logged = {
    status: 'ignored',
    reason: VALIDATION_DECISION + reason,
    subject: payment?.transaction_id ?? null,
  } as const;
  // Where the proof comes only after the 200, anyone could fill the log this way.
  if (callback.originChecked && !driver.confirm) await storeFinishedCallback({ ...callback, ...logged }, LOG_TIMEOUT);
  return driver.validation?.reply(cause, app?.settings) ?? driver.acknowledge(inboundOf(callback));
}

async function decide(app: App, callback: Callback, payment: ProposedPayment): Promise<Decision> {
  const settings = (app.settings.validation ?? {}) as ValidationSettings;
  try {
    const remaining = callback.receivedAt + DECISION_DEADLINE - Date.now();
    const refusal = await withTimeout(remaining, refuse(app, settings, callback, payment));
    return refusal
      ? { cause: refusal.cause, reason: `rejected. ${refusal.reason}` }
      : { cause: null, reason: 'accepted' };
  } catch (error) {
    const rejects = settings.on_error === 'reject';
    return {
      cause: rejects ? 'other' : null,
      reason: `${rejects ? 'rejected' : 'accepted'} by on_error. ${errorMessage(error)}`,
    };
  }
}

async function refuse(
  app: App,
  settings: ValidationSettings,
  callback: Callback,
  payment: ProposedPayment,
): Promise<Refusal | null> {
  if (Object.entries(payment).every(([field, value]) => value === null || field === 'currency'))
    throw new Error('The request could not be read');
  const refusal = refuseShortcode(app, payment) ?? (await checkValidationRules(settings, payment));
  if (refusal) return refusal;
  const unexpected = settings.require_expected_payment ? await refuseUnexpected(app.id, payment) : null;
  if (unexpected || !settings.url) return unexpected;
  // The merchant trusts what is signed, so a request of unknown origin is not passed on.
  if (!callback.originChecked) throw new Error('The origin of the request could not be checked');
  // The plain settings hold the URL with its query redacted.
  const url = settingAt(await settingsOf(app), 'validation.url') as string;
  return askMerchant(app, url, callback, payment);
}

function refuseShortcode({ settings }: App, { payee_account }: ProposedPayment): Refusal | null {
  const shortcodes = (settings.shortcodes ?? []) as string[];
  if (shortcodes.length === 0 || payee_account === null || shortcodes.includes(payee_account)) return null;
  return { cause: 'shortcode', reason: "The shortcode is not among the app's shortcodes" };
}

async function askMerchant(
  app: App,
  url: string,
  callback: Callback,
  payment: ProposedPayment,
): Promise<Refusal | null> {
  const signingKey = await getSigningKey(app.accountId);
  const question = {
    id: eventId(callback.id),
    type: 'payment.validation',
    timestamp: iso(callback.receivedAt),
    data: { app_id: app.id, ...payment },
  };
  const outcome = await sendRequest(
    { method: 'POST', url, ...renderStandard(question, [signingKey], new Date()) },
    MERCHANT_TIMEOUT,
  );
  if (!isResponse(outcome)) throw new Error(outcome.error);
  const { status, body } = outcome;
  if (!isSuccess(outcome)) throw new Error(`The validation URL answered ${status}`);
  const accept = acceptIn(body);
  if (typeof accept !== 'boolean')
    throw new Error('The validation URL did not answer {"accept": true} or {"accept": false}');
  return accept ? null : { cause: 'other', reason: 'The validation URL refused the payment' };
}

function acceptIn(body: string): unknown {
  try {
    return JSON.parse(body).accept;
  } catch {
    return undefined;
  }
}
