import { type HttpClient, type HttpOutcome, isResponse, USER_AGENT } from '../../domain/http.ts';
import { SECOND } from '../../domain/time.ts';
import type { Fields } from '../../reading/fields.ts';
import { quoteSafely } from '../../reading/unreadable.ts';
import type { Confirmation } from '../driver.ts';
import { answerFieldsOf } from '../values.ts';
import type { PesapalSettings } from './settings.ts';

const LIVE = 'https://pay.pesapal.com/v3';
const SANDBOX = 'https://cybqa.pesapal.com/pesapalv3';
export const TOKEN_PATH = '/api/Auth/RequestToken';
export const STATUS_PATH = '/api/Transactions/GetTransactionStatus';

/** The two calls share the 10 seconds that a confirmation has. */
const TIMEOUT = 5 * SECOND;
const MAX_ANSWER_BYTES = 32 * 1024;
const HEADERS = { Accept: 'application/json', 'Content-Type': 'application/json', 'User-Agent': USER_AGENT };

/** Asks Pesapal about an order. Any fault, wrong keys included, leaves the IPN waiting to be asked about again. */
export async function askForStatus(
  trackingId: string,
  settings: PesapalSettings,
  send: HttpClient,
): Promise<Confirmation> {
  const { consumer_key, consumer_secret, sandbox, api_url = sandbox ? SANDBOX : LIVE } = settings;
  const base = api_url.replace(/\/+$/, '');
  const common = { headers: HEADERS, maxResponseBytes: MAX_ANSWER_BYTES };

  const body = JSON.stringify({ consumer_key, consumer_secret });
  const granted = await send({ ...common, method: 'POST', url: base + TOKEN_PATH, body }, TIMEOUT);
  const token = fieldsOf(granted).verbatim('token')?.trim() ?? '';
  if (!/^[!-~]+$/.test(token)) return unanswered("Pesapal gave no token for this app's keys", granted);

  const url = `${base}${STATUS_PATH}?orderTrackingId=${encodeURIComponent(trackingId)}`;
  const headers = { ...HEADERS, Authorization: `Bearer ${token}` };
  const outcome = await send({ ...common, method: 'GET', url, headers }, TIMEOUT);
  return isResponse(outcome) && isStatusOf(trackingId, fieldsOf(outcome))
    ? { result: 'genuine', answer: outcome.body }
    : unanswered("Pesapal did not give the order's status", outcome);
}

const fieldsOf = (outcome: HttpOutcome): Fields => answerFieldsOf(isResponse(outcome) ? outcome.body : '');

/** `status` and `error` do not tell: a good answer about an unpaid order has an error, and the status 500. */
function isStatusOf(trackingId: string, answer: Fields): boolean {
  const isSameOrder = (answer.text('order_tracking_id') ?? trackingId).toLowerCase() === trackingId.toLowerCase();
  return isSameOrder && answer.text('status_code') !== null && answer.text('merchant_reference') !== null;
}

/** Quotes only the error's code, since the rest of an answer could repeat a credential. */
function unanswered(problem: string, outcome: HttpOutcome): Confirmation {
  if (!isResponse(outcome)) return { result: 'unanswered', reason: `${problem}: ${outcome.error}` };
  const code = fieldsOf(outcome).object('error').text('code');
  const error = code === null ? '' : ` with the error ${quoteSafely(code)}`;
  return { result: 'unanswered', reason: `${problem}: it answered ${outcome.status}${error}` };
}
