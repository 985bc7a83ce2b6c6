import type { DarajaAccount } from './account.ts';
import { callDaraja } from './client.ts';
import { type DarajaFailure, describeResponse, failure, textOf } from './replies.ts';

/** What M-Pesa does with a payment when the validation URL does not answer. */
export const RESPONSE_TYPES = ['Completed', 'Cancelled'] as const;

export interface C2bUrls {
  confirmationUrl: string;
  validationUrl: string;
  responseType: (typeof RESPONSE_TYPES)[number];
}

/** In production Daraja allows this once for a shortcode. */
export async function registerUrls(account: DarajaAccount, urls: C2bUrls): Promise<{ ok: true } | DarajaFailure> {
  const reply = await callDaraja(account, 'registerUrls', {
    ShortCode: account.shortcode,
    ResponseType: urls.responseType,
    ConfirmationURL: urls.confirmationUrl,
    ValidationURL: urls.validationUrl,
  });
  if (!reply.ok) return reply;
  const code = textOf(reply.body, 'ResponseCode');
  const isDone = code === null ? /^success/i.test(textOf(reply.body, 'ResponseDescription') ?? '') : /^0+$/.test(code);
  return isDone ? { ok: true } : failure(code === null ? 'unknown' : 'refused', describeResponse(reply.body));
}

const PULL_REGISTERED = '1000';
const PULL_ALREADY_REGISTERED = '1001';

/** `nominatedNumber` is the phone that Safaricom has on file for the shortcode. */
export async function registerPull(
  account: DarajaAccount,
  nominatedNumber: string,
  callbackUrl: string,
): Promise<{ ok: true; wasRegistered: boolean } | DarajaFailure> {
  const reply = await callDaraja(account, 'registerPull', {
    ShortCode: account.shortcode,
    RequestType: 'Pull',
    NominatedNumber: nominatedNumber,
    CallBackURL: callbackUrl,
  });
  if (!reply.ok) return reply;
  const code = textOf(reply.body, 'ResponseStatus') ?? textOf(reply.body, 'ResponseCode');
  if (code === PULL_REGISTERED || code === PULL_ALREADY_REGISTERED)
    return { ok: true, wasRegistered: code === PULL_ALREADY_REGISTERED };
  return failure(code === null ? 'unknown' : 'refused', describeResponse(reply.body));
}
