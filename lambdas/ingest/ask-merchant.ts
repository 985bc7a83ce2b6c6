import type { App } from '../domain/app.ts';
import type { Callback } from '../domain/callback.ts';
import { isResponse, isSuccess } from '../domain/http.ts';
import { eventId } from '../domain/ids.ts';
import { iso, SECOND } from '../domain/time.ts';
import type { Refusal } from '../domain/validation.ts';
import { renderStandard } from '../formats/standard.ts';
import { sendRequest } from '../outbound/client.ts';
import type { ProposedPayment } from '../providers/driver.ts';
import { settingAt } from '../providers/setting-paths.ts';
import { settingsOf } from '../providers/stored.ts';
import { readBody } from '../reading/body.ts';
import { orNull } from '../reading/unreadable.ts';
import { getSigningKey } from '../store/accounts.ts';

const MERCHANT_TIMEOUT = 5 * SECOND;

/** Asks the app's `validation.url` whether to accept a payment. Returns null for yes. Throws on an unclear answer. */
export async function askMerchant(app: App, callback: Callback, payment: ProposedPayment): Promise<Refusal | null> {
  // The plain settings hold the URL with its query redacted.
  const url = settingAt(await settingsOf(app), 'validation.url') as string;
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

  const accept = orNull(() => readBody({ body: Buffer.from(body), contentType: null }).value('accept'));
  if (accept === true || accept === 'true') return null;
  if (accept === false || accept === 'false')
    return { cause: 'other', reason: 'The validation URL refused the payment' };
  throw new Error('The validation URL did not answer {"accept": true} or {"accept": false}');
}
