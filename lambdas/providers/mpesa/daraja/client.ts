import { setTimeout as sleep } from 'node:timers/promises';
import { type HttpOutcome, isResponse, USER_AGENT } from '../../../domain/http.ts';
import { clamp, MINUTE, SECOND } from '../../../domain/time.ts';
import type { JsonObject } from '../../../domain/transaction.ts';
import { sendRequest } from '../../../outbound/client.ts';
import { logWarning } from '../../../platform/logger.ts';
import { pauseCalls, reserveCall } from '../../../store/daraja-access.ts';
import type { DarajaAccount } from './account.ts';
import { type DarajaFailure, type DarajaReply, failure, readReply } from './replies.ts';
import { type AccessToken, accessToken } from './token.ts';

/** Each API's path, and the least time between two calls to it. Safaricom publishes no limits for production. */
const APIS = {
  push: { path: '/mpesa/stkpush/v1/processrequest', gapMs: 50 },
  query: { path: '/mpesa/stkpushquery/v1/query', gapMs: 200 },
  pull: { path: '/pulltransactions/v1/query', gapMs: 200 },
  registerPull: { path: '/pulltransactions/v1/register', gapMs: 200 },
  registerUrls: { path: '/mpesa/c2b/v2/registerurl', gapMs: 200 },
} as const;

type Api = keyof typeof APIS;

/** The sandbox takes five queries a minute. */
const SANDBOX_QUERY_GAP = 12.5 * SECOND;

/** Covers the wait for a turn, the token and the request. It leaves an API route time to store the outcome. */
export const LONGEST_DARAJA_CALL = 11 * SECOND;
const LONGEST_WAIT_FOR_TURN = 4 * SECOND;
/** With less time than this, a request would probably end with its outcome unknown, so it is not sent. */
const SHORTEST_REQUEST = 3 * SECOND;
const PAUSE_WHEN_THROTTLED = 3 * SECOND;
const MAX_RESPONSE_BYTES = 4 * 1024 * 1024;

/** Never throws. A request is sent a second time only if Daraja refused the first one's token. */
export async function callDaraja(account: DarajaAccount, api: Api, body: JsonObject): Promise<DarajaReply> {
  const deadline = performance.now() + LONGEST_DARAJA_CALL;
  const hasTime = (): boolean => deadline - performance.now() >= SHORTEST_REQUEST;

  async function sendWith(token: AccessToken | DarajaFailure): Promise<DarajaReply> {
    if (!token.ok) return token;
    if (!hasTime()) return failure('unsent', 'Daraja took too long to give an access token');
    const outcome = await post(account, api, token, body, Math.round(deadline - performance.now()));
    const secrets = [token.value, body.Password, account.passkey].filter((secret) => typeof secret === 'string');
    const reply = readReply(outcome, secrets);
    if (!reply.ok && reply.cause === 'throttled') await slowDown(account, api, outcome);
    return reply;
  }

  const noTurn = await waitForTurn(account, api).catch(gatewayFailure);
  if (noTurn) return noTurn;
  const token = await accessToken(account, hasTime).catch(gatewayFailure);
  const reply = await sendWith(token);
  // A token keeps the products that it was issued with, so a new one may also cure a missing product.
  if (!token.ok || reply.ok || (reply.cause !== 'token' && reply.cause !== 'product')) return reply;

  const again = await sendWith(await accessToken(account, hasTime, token).catch(gatewayFailure));
  if (again.ok || again.cause !== 'token') return again;
  return failure('token', `${again.reason}, also to a new token. Check that no other program uses daraja.consumer_key`);
}

function post(
  { origin }: DarajaAccount,
  api: Api,
  token: AccessToken,
  body: JsonObject,
  timeoutMs: number,
): Promise<HttpOutcome> {
  const url = origin + APIS[api].path;
  const headers = {
    Authorization: `Bearer ${token.value}`,
    'Content-Type': 'application/json',
    'User-Agent': USER_AGENT,
  };
  const request = { method: 'POST', url, headers, body: JSON.stringify(body) } as const;
  return sendRequest({ ...request, maxResponseBytes: MAX_RESPONSE_BYTES }, timeoutMs);
}

async function waitForTurn(account: DarajaAccount, api: Api): Promise<DarajaFailure | null> {
  const gap = api === 'query' && account.sandbox ? SANDBOX_QUERY_GAP : APIS[api].gapMs;
  const { reserved, at } = await reserveCall(account.id, api, gap, LONGEST_WAIT_FOR_TURN);
  const wait = Math.max(0, at - Date.now());
  if (reserved) return sleep(wait, null);
  const reason = `Held back to stay under Daraja's rate limit. Try again in ${Math.ceil(wait / SECOND)} s`;
  return { ...failure('paced', reason), retryAt: at };
}

async function slowDown(account: DarajaAccount, api: Api, outcome: HttpOutcome): Promise<void> {
  const asked = isResponse(outcome) ? Number(outcome.headers['retry-after']) * SECOND : 0;
  await pauseCalls(account.id, api, Date.now() + clamp(asked || PAUSE_WHEN_THROTTLED, SECOND, MINUTE)).catch((error) =>
    logWarning('Calls to Daraja could not be paused', error),
  );
}

function gatewayFailure(error: unknown): DarajaFailure {
  logWarning('A call to Daraja was not made', error);
  return failure('unsent', 'A service that the gateway depends on did not answer, so Daraja was not called');
}
