import type { App } from '../domain/app.ts';
import { type Callback, VALIDATION_DECISION } from '../domain/callback.ts';
import { SECOND } from '../domain/time.ts';
import { checkValidationRules, type Refusal, type ValidationSettings } from '../domain/validation.ts';
import { withTimeout } from '../platform/async.ts';
import { errorMessage } from '../platform/logger.ts';
import type { ProposedPayment } from '../providers/driver.ts';
import { EMPTY_REPLY, type Reply } from '../providers/intake.ts';
import { driverOf } from '../providers/registry/drivers.ts';
import { inboundOf } from '../providers/stored.ts';
import { askMerchant } from './ask-merchant.ts';
import { refuseUnexpected } from './expected-order.ts';
import { storeFinishedCallback } from './rejection.ts';

/** Counted from the request's arrival. M-Pesa waits about eight seconds. */
const DECISION_DEADLINE = 6 * SECOND;
const LOG_TIMEOUT = SECOND / 2;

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
  // A provider with `confirm` is verified only after the reply, so logging here would let anyone fill the log.
  if (callback.originChecked && !driver.confirm) await storeFinishedCallback({ ...callback, ...logged }, LOG_TIMEOUT);
  return driver.validation?.reply(cause, app?.settings) ?? driver.acknowledge(inboundOf(callback));
}

async function decide(app: App, callback: Callback, payment: ProposedPayment): Promise<Decision> {
  const settings = (app.settings.validation ?? {}) as ValidationSettings;
  try {
    const remaining = callback.receivedAt + DECISION_DEADLINE - Date.now();
    const refusal = await withTimeout(remaining, findRefusal(app, settings, callback, payment));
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

/** Returns null to accept the payment. Throws if a check could not be made. */
async function findRefusal(
  app: App,
  settings: ValidationSettings,
  callback: Callback,
  payment: ProposedPayment,
): Promise<Refusal | null> {
  if (Object.entries(payment).every(([field, value]) => value === null || field === 'currency'))
    throw new Error('The request could not be read');
  const refusal = checkPayee(app, payment) ?? (await checkValidationRules(settings, payment));
  if (refusal) return refusal;
  const unexpected = settings.require_expected_payment ? await refuseUnexpected(app.id, payment) : null;
  if (unexpected || !settings.url) return unexpected;
  // The merchant trusts the gateway's signature, so a request whose origin is unchecked is not passed on.
  if (!callback.originChecked) throw new Error('The origin of the request could not be checked');
  return askMerchant(app, callback, payment);
}

function checkPayee(app: App, { payee_account }: ProposedPayment): Refusal | null {
  if (payee_account === null || driverOf(app).validation?.acceptsPayee(payee_account, app.settings)) return null;
  return { cause: 'shortcode', reason: "The shortcode is not among the app's shortcodes" };
}
