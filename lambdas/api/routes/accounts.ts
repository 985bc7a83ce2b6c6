import * as v from 'valibot';
import { type Account, type ApiKey, newSigningSecret } from '../../domain/account.ts';
import { iso } from '../../domain/time.ts';
import { seal } from '../../platform/crypto.ts';
import {
  changeAccount,
  createAccount,
  deleteKey,
  getAccount,
  getKey,
  getSigningKey,
  listAccounts,
  listKeys,
} from '../../store/accounts.ts';
import { allocateIds } from '../../store/counters.ts';
import { issueKey } from '../auth.ts';
import { orNotFound } from '../errors.ts';
import { text } from '../fields.ts';
import { listOf, pagingQuery, renderPageOfAll } from '../lists.ts';
import { idFromPath } from '../owned.ts';
import { route } from '../route.ts';
import { integer, maybeText, time } from '../views/records.ts';

const scope = v.picklist(['read', 'write']);
export const accountSchema = v.object({ id: integer, name: v.string(), created_at: time });
export const keySchema = v.object({ id: integer, name: maybeText, scope, hint: v.string(), created_at: time });
const newKeySchema = v.object({ ...keySchema.entries, api_key: v.string() });
const keyFields = v.strictObject({ scope, name: v.nullish(text(100)) });
export const secretSchema = v.object({ webhook_secret: v.string() });

const accountView = ({ id, name, createdAt }: Account): v.InferOutput<typeof accountSchema> => ({
  id,
  name,
  created_at: iso(createdAt),
});

const keyView = ({ id, name, scope, hint, createdAt }: ApiKey): v.InferOutput<typeof keySchema> => ({
  id,
  name,
  scope,
  hint,
  created_at: iso(createdAt),
});

async function newKey(
  accountId: number,
  fields: v.InferOutput<typeof keyFields>,
): Promise<v.InferOutput<typeof newKeySchema>> {
  const { key, text } = await issueKey(accountId, fields.scope, fields.name ?? null);
  return { ...keyView(key), api_key: text };
}

export const callerSchema = v.object({
  scope: v.picklist(['operator', 'write', 'read']),
  account: v.nullable(accountSchema),
});

export const accountRoutes = [
  route({
    name: 'createAccount',
    summary: 'Create an account, with its first write key',
    method: 'POST',
    path: '/accounts',
    access: 'operator',
    body: v.strictObject({ name: text(200) }),
    status: 201,
    reply: v.object({ ...accountSchema.entries, api_key: v.string() }),
    async handle({ body: { name } }) {
      const id = await allocateIds('account');
      const { api_key } = await newKey(id, { scope: 'write' });
      const account = { id, name, signingKey: await seal(newSigningSecret(), `account/${id}`), createdAt: Date.now() };
      await createAccount(account);
      return { ...accountView(account), api_key };
    },
  }),
  route({
    name: 'listAccounts',
    summary: 'List accounts',
    method: 'GET',
    path: '/accounts',
    access: 'operator',
    query: pagingQuery,
    reply: listOf(accountSchema),
    handle: async ({ query }) => renderPageOfAll(await listAccounts(), query, accountView),
  }),
  route({
    name: 'createAccountKey',
    summary: 'Create a key for an account that has lost its own',
    method: 'POST',
    path: '/accounts/{id}/keys',
    access: 'operator',
    body: keyFields,
    status: 201,
    reply: newKeySchema,
    handle: async (request) => newKey(orNotFound(await getAccount(idFromPath(request)), 'account').id, request.body),
  }),
  route({
    name: 'getCaller',
    summary: 'Say whose key this is',
    method: 'GET',
    path: '/me',
    access: 'any key',
    reply: callerSchema,
    async handle({ caller }) {
      const account = await getAccount(caller.accountId);
      return { scope: caller.scope, account: account ? accountView(account) : null };
    },
  }),
  route({
    name: 'createKey',
    summary: 'Create an API key, which is shown only now',
    method: 'POST',
    path: '/keys',
    body: keyFields,
    status: 201,
    reply: newKeySchema,
    handle: ({ caller, body }) => newKey(caller.accountId, body),
  }),
  route({
    name: 'listKeys',
    summary: 'List API keys',
    method: 'GET',
    path: '/keys',
    query: pagingQuery,
    reply: listOf(keySchema),
    handle: async ({ caller, query }) => renderPageOfAll(await listKeys(caller.accountId), query, keyView),
  }),
  route({
    name: 'deleteKey',
    summary: 'Revoke an API key',
    method: 'DELETE',
    path: '/keys/{id}',
    handle: async (request) =>
      deleteKey(orNotFound(await getKey(request.caller.accountId, idFromPath(request)), 'key')),
  }),
  route({
    name: 'getSigningKey',
    summary: "Show the account's signing key",
    method: 'GET',
    path: '/settings/webhook-secret',
    access: 'write',
    reply: secretSchema,
    handle: async ({ caller }) => ({ webhook_secret: await getSigningKey(caller.accountId) }),
  }),
  route({
    name: 'regenerateSigningKey',
    summary: "Replace the account's signing key at once",
    method: 'POST',
    path: '/settings/webhook-secret/regenerate',
    reply: secretSchema,
    async handle({ caller: { accountId } }) {
      const secret = newSigningSecret();
      const signingKey = await seal(secret, `account/${accountId}`);
      await changeAccount(accountId, (account) => ({ ...account, signingKey }));
      return { webhook_secret: secret };
    },
  }),
];
