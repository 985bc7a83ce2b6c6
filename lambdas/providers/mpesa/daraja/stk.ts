import type { App } from '../../../domain/app.ts';
import { thousandths } from '../../../domain/money.ts';
import { SECOND } from '../../../domain/time.ts';
import type { JsonObject } from '../../../domain/transaction.ts';
import { appUrlOf } from '../../app-url.ts';
import type { Prompter, PushOutcome, PushRequest, QueryOutcome } from '../../prompter.ts';
import { pushAction } from '../push-action.ts';
import { SHILLINGS, SUCCESS } from '../values.ts';
import { type DarajaAccount, darajaAccountOf } from './account.ts';
import { callDaraja } from './client.ts';
import { nairobiTime } from './nairobi-time.ts';
import { type DarajaReply, describeResponse, quoteDaraja, textOf } from './replies.ts';

/* STK push: a prompt on the payer's phone, and the query that asks how one ended. */

const MOST_SHILLINGS = 250_000;
const DEFAULT_QUERY_AFTER_SECONDS = 60;
const NO_PASSKEY = 'The app has no daraja.passkey';

export const mpesaPrompter: Prompter = {
  longestReference: 12,
  requiredSetting: 'daraja.passkey',
  settingsOf: pushSettingsOf,
  findProblem: findPushProblem,
  push: requestPush,
  query: queryPush,
};

/** Undefined for an app that can neither push nor query, because it has no passkey. */
export async function pushSettingsOf(app: App): Promise<{ queryAfterMs: number } | undefined> {
  const account = await darajaAccountOf(app);
  return account?.passkey ? { queryAfterMs: (account.query_after ?? DEFAULT_QUERY_AFTER_SECONDS) * SECOND } : undefined;
}

/** What Daraja cannot take. `problem` continues a sentence that starts with the field's name. */
export function findPushProblem(order: {
  amount: string;
  currency: string;
  phone: string | null;
}): { field: 'amount' | 'currency' | 'phone_number'; problem: string } | null {
  if (order.currency !== SHILLINGS) return { field: 'currency', problem: 'must be KES for an M-Pesa prompt' };
  const shillings = Number(thousandths(order.amount)) / 1000;
  if (!Number.isInteger(shillings) || shillings < 1 || shillings > MOST_SHILLINGS)
    return { field: 'amount', problem: 'must be whole shillings from 1 to 250,000 for an M-Pesa prompt' };
  if (!order.phone) return { field: 'phone_number', problem: 'is required for an M-Pesa prompt' };
  if (!/^254[17]\d{8}$/.test(order.phone))
    return { field: 'phone_number', problem: 'must be a Kenyan mobile number for an M-Pesa prompt' };
  return null;
}

/** Prompts the phone at most once. It throws only before anything is sent. */
export async function requestPush(app: App, request: PushRequest): Promise<PushOutcome> {
  const account = await darajaAccountOf(app);
  if (!account?.passkey) return { status: 'refused', reason: NO_PASSKEY };
  const reply = await callDaraja(account, 'push', {
    ...passwordFields(account),
    TransactionType: account.till ? 'CustomerBuyGoodsOnline' : 'CustomerPayBillOnline',
    Amount: Number(request.amount),
    PartyA: request.phone,
    PartyB: account.till ?? account.shortcode,
    PhoneNumber: request.phone,
    CallBackURL: `${await appUrlOf(app)}/callback/${pushAction(request.orderId)}`,
    AccountReference: request.accountReference,
    TransactionDesc: 'Payment',
  });
  return readPushReply(reply);
}

export function readPushReply(reply: DarajaReply): PushOutcome {
  if (!reply.ok) return { status: reply.cause === 'unknown' ? 'unknown' : 'refused', reason: reply.reason };
  const code = textOf(reply.body, 'ResponseCode');
  const checkoutRequestId = textOf(reply.body, 'CheckoutRequestID');
  if (code !== null && Number(code) !== 0)
    return { status: checkoutRequestId ? 'unknown' : 'refused', reason: describeResponse(reply.body) };
  return checkoutRequestId && /^[!-~]{1,128}$/.test(checkoutRequestId)
    ? { status: 'sent', checkoutRequestId }
    : { status: 'unknown', reason: "Daraja's answer had no CheckoutRequestID" };
}

export async function queryPush(app: App, checkoutRequestId: string): Promise<QueryOutcome> {
  const account = await darajaAccountOf(app);
  if (!account?.passkey) return { status: 'unanswered', reason: NO_PASSKEY };
  return readQueryReply(await sendQuery(account, checkoutRequestId), checkoutRequestId);
}

export const sendQuery = (account: DarajaAccount, CheckoutRequestID: string): Promise<DarajaReply> =>
  callDaraja(account, 'query', { ...passwordFields(account), CheckoutRequestID });

/** A very early query gets the same error as one for an id that does not exist. */
export const PENDING_ERRORS = /being processed|invalid CheckoutRequestID/i;
const PENDING_CODE = '4999';
/** The documented ways for a prompt to end unpaid. Any other code may not be final, so it fails nothing. */
const FAILURE_CODES = new Set('1 2 3 4 8 17 1019 1025 1032 1037 2001 2028 8006 SFC_IC0003'.split(' '));

export function readQueryReply(reply: DarajaReply, checkoutRequestId: string): QueryOutcome {
  if (!reply.ok) {
    if (PENDING_ERRORS.test(reply.reason)) return { status: 'pending' };
    return { status: 'unanswered', reason: reply.reason, retryAt: reply.retryAt };
  }
  const code = textOf(reply.body, 'ResultCode');
  const description = textOf(reply.body, 'ResultDesc');
  if (code === PENDING_CODE) return { status: 'pending' };
  if (code === null || Number(textOf(reply.body, 'ResponseCode')) !== 0)
    return { status: 'unanswered', reason: `${describeResponse(reply.body)}, with no result` };
  if ((textOf(reply.body, 'CheckoutRequestID') ?? checkoutRequestId) !== checkoutRequestId)
    return { status: 'unanswered', reason: 'Daraja answered about another push' };
  if (code !== SUCCESS && !FAILURE_CODES.has(code))
    return { status: 'unanswered', reason: `${quoteDaraja(description, `code ${code}`)}, which may not be final` };

  const body = {
    MerchantRequestID: textOf(reply.body, 'MerchantRequestID'),
    CheckoutRequestID: checkoutRequestId,
    ResultCode: code,
    ResultDesc: description,
  };
  return { status: 'result', paid: code === SUCCESS, body };
}

function passwordFields({ shortcode, passkey }: DarajaAccount): JsonObject {
  const Timestamp = nairobiTime(Date.now()).replace(/\D/g, '');
  return { BusinessShortCode: shortcode, Password: btoa(`${shortcode}${passkey}${Timestamp}`), Timestamp };
}
