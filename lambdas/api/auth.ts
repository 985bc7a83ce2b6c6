import type { ApiKey } from '../domain/account.ts';
import { randomHex } from '../domain/ids.ts';
import { MINUTE } from '../domain/time.ts';
import { memoize } from '../platform/async.ts';
import { hashToken, isSameHash } from '../platform/crypto.ts';
import { fetchSecret } from '../platform/secrets.ts';
import { createKey, getKey } from '../store/accounts.ts';
import { allocateIds } from '../store/counters.ts';
import { ApiError } from './errors.ts';
import { type Caller, type Route, requiredAccess } from './route.ts';

/** A key contains its account's id and its own, so checking one takes a single read. */
const KEY = /^tsk_([1-9]\d{0,14})_([1-9]\d{0,14})_[0-9a-f]{40}$/;

/** Read afresh each minute, so that a rotated token takes effect without a deployment. */
const operatorHash = memoize(async (_minute: number) => hashToken(await fetchSecret('OPERATOR_TOKEN_ARN')));

export async function issueKey(
  accountId: number,
  scope: ApiKey['scope'],
  name: string | null,
): Promise<{ key: ApiKey; text: string }> {
  const id = await allocateIds('key');
  const text = `tsk_${accountId}_${id}_${randomHex(20)}`;
  const key = { id, accountId, name, scope, hash: hashToken(text), hint: text.slice(-4), createdAt: Date.now() };
  await createKey(key);
  return { key, text };
}

export async function authorize(route: Route, header: string | undefined): Promise<Caller> {
  const [, token] = /^Bearer +(\S.*)$/i.exec(header?.trim() ?? '') ?? [];
  if (!token) throw new ApiError(401, 'Send an API key in the header "Authorization: Bearer <key>"');
  const caller = await identify(token);
  if (!caller) throw new ApiError(401, 'The API key is not valid');

  const access = requiredAccess(route);
  if (access === 'any key' || access === caller.scope || (access === 'read' && caller.scope === 'write')) return caller;
  if (access === 'operator') throw new ApiError(403, 'This needs the operator token');
  if (caller.scope === 'operator')
    throw new ApiError(403, "The operator token manages accounts. This needs an account's API key");
  throw new ApiError(403, 'This needs a key with the write scope');
}

async function identify(token: string): Promise<Caller | undefined> {
  const [, accountId, id] = KEY.exec(token) ?? [];
  if (accountId === undefined) {
    const isOperator = isSameHash(hashToken(token), await operatorHash(Math.floor(Date.now() / MINUTE)));
    return isOperator ? { scope: 'operator', accountId: 0 } : undefined;
  }
  const key = await getKey(Number(accountId), Number(id));
  return key && isSameHash(hashToken(token), key.hash) ? { scope: key.scope, accountId: key.accountId } : undefined;
}
