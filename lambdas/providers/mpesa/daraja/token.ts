import { setTimeout as sleep } from 'node:timers/promises';
import { isResponse, USER_AGENT } from '../../../domain/http.ts';
import { randomHex } from '../../../domain/ids.ts';
import { MINUTE, SECOND } from '../../../domain/time.ts';
import { sendRequest } from '../../../outbound/client.ts';
import { seal, unseal } from '../../../platform/crypto.ts';
import { changeSharedToken, type SharedToken } from '../../../store/daraja-access.ts';
import type { DarajaAccount } from './account.ts';
import { type DarajaFailure, failure, readReply, textOf } from './replies.ts';

/*
 * Each new access token invalidates the last, so all functions share one, and only the holder of a lock renews it.
 */

const REQUEST_TIMEOUT = 5 * SECOND;
const LOCK_DURATION = REQUEST_TIMEOUT + 2 * SECOND;
const POLL_INTERVAL_MS = 75;
const USUAL_LIFETIME_SECONDS = 3599;
const EXPIRY_MARGIN = MINUTE;

export interface AccessToken {
  ok: true;
  value: string;
  /** The id of the renewal that fetched it. */
  renewal: string;
}

/** The shared token. It is renewed if it has expired, or if it is still the one that Daraja has `refused`. */
export async function accessToken(
  account: DarajaAccount,
  hasTime: () => boolean,
  refused?: AccessToken,
): Promise<AccessToken | DarajaFailure> {
  const ownRenewal = randomHex(8);
  const isUsable = ({ token, renewal }: SharedToken): boolean =>
    token !== null && token.expiresAt > Date.now() && renewal !== refused?.renewal;
  let awaited: string | undefined;

  const lockIfNeeded = (current: SharedToken | undefined): SharedToken => {
    const now = Date.now();
    const awaitedHasFailed = current?.failure && current.renewal === awaited;
    if (current && (isUsable(current) || current.lockedUntil > now || awaitedHasFailed)) return current;
    return { id: account.id, renewal: ownRenewal, lockedUntil: now + LOCK_DURATION, token: null, failure: null };
  };

  while (hasTime()) {
    const { renewal, token, failure: failed } = await changeSharedToken(account.id, lockIfNeeded);
    if (renewal === ownRenewal) return renew(account, renewal);
    if (token) return { ok: true, renewal, value: await unseal(token.value, `daraja/${account.id}`) };
    if (failed) return failure(failed.cause, failed.reason);
    awaited = renewal;
    await sleep(POLL_INTERVAL_MS);
  }
  return failure('unsent', 'Daraja did not give an access token in time');
}

/** Stores the outcome and releases the lock. Those who waited share a failure too, so that they do not each ask. */
async function renew(account: DarajaAccount, renewal: string): Promise<AccessToken | DarajaFailure> {
  const startedAt = Date.now();
  const issued = await requestToken(account);
  const outcome: Partial<SharedToken> =
    'value' in issued
      ? { token: { value: await seal(issued.value, `daraja/${account.id}`), expiresAt: startedAt + issued.usableFor } }
      : { failure: issued };
  await changeSharedToken(account.id, (current) =>
    current?.renewal === renewal ? { ...current, ...outcome, lockedUntil: 0 } : current,
  );
  return 'value' in issued ? { ok: true, value: issued.value, renewal } : failure(issued.cause, issued.reason);
}

async function requestToken(
  account: DarajaAccount,
): Promise<{ value: string; usableFor: number } | NonNullable<SharedToken['failure']>> {
  const basic = btoa(`${account.consumer_key}:${account.consumer_secret}`);
  const outcome = await sendRequest(
    {
      method: 'GET',
      url: `${account.origin}/oauth/v1/generate?grant_type=client_credentials`,
      headers: { Authorization: `Basic ${basic}`, 'User-Agent': USER_AGENT },
    },
    REQUEST_TIMEOUT,
  );
  if (isResponse(outcome) && (outcome.status === 400 || outcome.status === 401)) {
    const reason =
      'Daraja refused the credentials. Check daraja.consumer_key and daraja.consumer_secret, ' +
      `and that they are for ${account.origin} (daraja.sandbox chooses the host)`;
    return { cause: 'credentials', reason };
  }
  const reply = readReply(outcome, [basic, account.consumer_key, account.consumer_secret]);
  if (!reply.ok) {
    return { cause: reply.cause === 'throttled' ? 'throttled' : 'unsent', reason: `No access token. ${reply.reason}` };
  }
  const value = textOf(reply.body, 'access_token') ?? '';
  if (!/^[!-~]+$/.test(value)) return { cause: 'unsent', reason: "Daraja's answer had no access token" };
  const lifetime = (Number(textOf(reply.body, 'expires_in')) || USUAL_LIFETIME_SECONDS) * SECOND;
  return { value, usableFor: Math.max(lifetime - EXPIRY_MARGIN, lifetime / 2) };
}
