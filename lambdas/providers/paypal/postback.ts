import { type HttpClient, isResponse, USER_AGENT } from '../../domain/http.ts';
import { redactSecrets } from '../../domain/redact.ts';
import { queryValuesOf } from '../../domain/url.ts';
import { quoteSafely } from '../../reading/unreadable.ts';
import type { Confirmation, Inbound } from '../driver.ts';

const LIVE = 'https://ipnpb.paypal.com/cgi-bin/webscr';
const SANDBOX = 'https://ipnpb.sandbox.paypal.com/cgi-bin/webscr';
const TIMEOUT_MS = 10_000;

/** The host comes from the settings and never from `test_ipn`, since anybody can pay with sandbox money. */
export async function postBack(
  callback: Inbound,
  settings: { sandbox?: boolean | undefined; verify_url?: string | undefined },
  send: HttpClient,
): Promise<Confirmation> {
  const url = settings.verify_url ?? (settings.sandbox ? SANDBOX : LIVE);
  const outcome = await send(
    {
      method: 'POST',
      url,
      // PayPal answers 403 to a request without a user agent.
      headers: { 'Content-Type': 'application/x-www-form-urlencoded', 'User-Agent': USER_AGENT },
      body: Buffer.concat([Buffer.from('cmd=_notify-validate&'), callback.body]),
    },
    TIMEOUT_MS,
  );
  if (!isResponse(outcome))
    return { result: 'unanswered', reason: `PayPal did not answer the postback: ${outcome.error}` };

  const verdict = outcome.status === 200 ? outcome.body.trim() : null;
  if (verdict === 'VERIFIED') return { result: 'genuine' };
  if (verdict === 'INVALID') return { result: 'forged', reason: 'PayPal answered the postback with INVALID' };
  return {
    result: 'unanswered',
    reason: `PayPal answered the postback with ${outcome.status}: ${quoteSafely(redactSecrets(outcome.body, queryValuesOf(url)))}`,
  };
}
