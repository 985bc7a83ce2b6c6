import { beforeAll, describe, expect, it } from '@jest/globals';
import { createConfig, lintFromString } from '@redocly/openapi-core';
import * as v from 'valibot';
import { startDaraja } from '../../harness/daraja.ts';
import { client, newMerchant } from '../../harness/merchant.ts';
import { c2b } from '../../harness/mpesa.ts';
import { receiver } from '../../harness/receiver.ts';
import { ROUTES } from '../../lambdas/api/routes/index.ts';
import { useGateway } from '../support/suite.ts';

const suite = useGateway();
const at = {};

/** An account with one of everything, and a valid request for every operation in the OpenAPI document. */
async function furnish(merchant) {
  const sms = await merchant.app('africastalking', {
    username: 'duka',
    api_key: 'at-key',
    api_url: (await receiver()).origin,
  });
  const app = await merchant.app('mpesa', { daraja: (await startDaraja()).settings });
  const hook = await app.hook();
  const payment = c2b();
  await app.send(payment);
  await app.settled();
  const bodies = {
    createAccount: { name: 'Another' },
    createAccountKey: { scope: 'read' },
    createKey: { scope: 'read' },
    createApp: { name: 'Another', provider: 'custom' },
    registerPull: { nominated_number: '0700000001' },
    createWebhook: { callback_url: hook.url },
    recoverWebhook: { since: '2026-01-01' },
    publishEvent: { type: 'payment.failed', data: { transaction_id: 'A' } },
    createPayment: { amount: 5, currency: 'KES' },
    pushPayment: { checkout_request_id: 'ws_CO_1' },
    attachPayment: { transaction_id: payment.TransID, accept_difference: true },
    importStatementRows: { payments: [] },
    createAutoResponse: { sms_app_id: sms.id, template: 'Asante', enabled: false },
  };
  const march = '?from=2026-03-01&to=2026-03-31';
  const queries = { countRecoverable: '?since=2026-01-01', getSummary: march, listMovements: march };
  const ids = {
    accounts: merchant.id,
    apps: app.id,
    webhooks: hook.id,
    recoveries: (await merchant.ok('POST', `/webhooks/${hook.id}/recover`, bodies.recoverWebhook)).id,
    keys: (await merchant.ok('POST', '/keys', bodies.createKey)).id,
    callbacks: (await app.log('callbacks'))[0].id,
    deliveries: (await app.log('deliveries'))[0].id,
    payments: (await merchant.ok('POST', `/apps/${app.id}/payments`, bodies.createPayment)).id,
    'auto-responses': (await merchant.ok('POST', `/apps/${app.id}/auto-responses`, bodies.createAutoResponse)).id,
  };
  // The first order gets cancelled, and a cancelled order takes no prompt.
  const orderToPay = await merchant.ok('POST', `/apps/${app.id}/payments`, bodies.createPayment);
  const idFor = (name, template) =>
    ['pushPayment', 'attachPayment'].includes(name) ? orderToPay.id : ids[template.split('/')[1]];
  const operations = Object.entries(at.document.paths).flatMap(([template, methods]) =>
    Object.entries(methods).map(([method, operation]) => ({
      name: operation.operationId,
      method: method.toUpperCase(),
      template,
      path:
        template.replace('{id}', idFor(operation.operationId, template)).replace('{transaction_id}', payment.TransID) +
        (queries[operation.operationId] ?? ''),
      body: method === 'get' ? undefined : (bodies[operation.operationId] ?? {}),
      success: Number(Object.keys(operation.responses)[0]),
    })),
  );
  return { app, sms, hook, payment, operations };
}

beforeAll(async () => {
  at.document = await (await fetch(`${suite.gateway.origin}/api/v1/openapi.json`)).json();
  Object.assign(at, await furnish(suite.merchant));
});

async function walk(key, expected, operations = at.operations) {
  for (const operation of operations) {
    const { name, method, path, body } = operation;
    expect([name, (await client(suite.gateway.origin, key).call(method, path, body)).status]).toEqual([
      name,
      expected(operation),
    ]);
  }
}

const isOperators = ({ template }) => template.startsWith('/accounts');

describe('the OpenAPI document', () => {
  it('passes the linter', async () => {
    // The server here is loopback, and the rule is meant for documents that are published.
    const config = await createConfig({ extends: ['recommended-strict'], rules: { 'no-server-example.com': 'off' } });
    const problems = await lintFromString({ source: JSON.stringify(at.document), config });
    expect(problems.map(({ message, location }) => `${message} at ${location[0].pointer}`)).toEqual([]);
  });

  it('describes every route, and what each answers its owner', async () => {
    expect(at.operations.map(({ name }) => name).sort()).toEqual(ROUTES.map(({ name }) => name).sort());
    const merchant = await newMerchant(suite.gateway);
    const { operations } = await furnish(merchant);
    const deletions = operations
      .filter(({ method }) => method === 'DELETE')
      .sort((a, b) => Number(a.name === 'deleteApp') - Number(b.name === 'deleteApp'));
    for (const operation of [...operations.filter(({ method }) => method !== 'DELETE'), ...deletions]) {
      const { name, method, path, body, success } = operation;
      const reply = await client(
        suite.gateway.origin,
        isOperators(operation) ? suite.gateway.operatorToken : merchant.key,
      ).call(method, path, body);
      expect([name, reply.status]).toEqual([name, success]);
      const schema = ROUTES.find((route) => route.name === name).reply;
      if (schema) expect(v.parse(schema, reply.json)).toEqual(reply.json);
    }
  });
});

describe('every route', () => {
  it('gives 401 without a key, and for one that is nearly right', async () => {
    const nearly = suite.merchant.key.slice(0, -1) + (suite.merchant.key.endsWith('0') ? '1' : '0');
    for (const key of ['', 'wrong', nearly]) await walk(key, () => 401);
  });

  it('lets a read key read, and nothing else', async () => {
    const { api_key } = await suite.merchant.ok('POST', '/keys', { scope: 'read' });
    await walk(api_key, (one) =>
      one.method === 'GET' && !isOperators(one) && one.name !== 'getSigningKey' ? 200 : 403,
    );
  });

  it('lets the operator manage accounts, and nothing else', async () => {
    await walk(suite.gateway.operatorToken, (one) =>
      isOperators(one) || one.name === 'getCaller' ? one.success : 403,
    );
  });

  it("gives 404 for another account's things", async () => {
    const other = await newMerchant(suite.gateway);
    const withIds = at.operations.filter((one) => one.template.includes('{id}') || isOperators(one));
    await walk(other.key, (one) => (isOperators(one) ? 403 : 404), withIds);
    expect(await other.list('/apps')).toEqual([]);
    expect(await other.list('/keys')).toHaveLength(1);
  });
});

describe("another account's id", () => {
  it('reaches nothing in a body', async () => {
    const other = await newMerchant(suite.gateway);
    const { app } = await furnish(other);
    const [{ id }] = await app.log('auto-responses');
    for (const [method, path] of [
      ['POST', `/apps/${app.id}/auto-responses`],
      ['PATCH', `/auto-responses/${id}`],
    ]) {
      expect((await other.call(method, path, { sms_app_id: at.sms.id, template: 'Hi' })).json.error.field).toBe(
        'sms_app_id',
      );
    }

    const expected = await suite.merchant.ok('POST', `/apps/${at.app.id}/payments`, {
      amount: 5,
      currency: 'KES',
      webhook_url: at.hook.url,
    });
    await other.ok('POST', `/apps/${app.id}/events`, {
      type: 'payment.completed',
      data: { transaction_id: 'FORGED', expected_payment_id: expected.id },
    });
    await app.delivery({ transaction_id: 'FORGED', status: 'success' });
    expect(await app.log('deliveries?transaction_id=FORGED')).toMatchObject([{ expected_payment_id: null }]);
    expect((await suite.merchant.ok('GET', `/payments/${expected.id}`)).status).toBe('pending');
  });

  it('reaches nothing in a cursor or a filter', async () => {
    await at.app.send(c2b());
    await at.app.settled();
    const other = await newMerchant(suite.gateway);
    const app = await other.app();
    for (const log of ['transactions', 'callbacks', 'deliveries']) {
      const { next_cursor } = await suite.merchant.ok('GET', `/apps/${at.app.id}/${log}?limit=1`);
      expect(next_cursor).not.toBeNull();
      for (const query of [
        `cursor=${next_cursor}`,
        `transaction_id=${at.payment.TransID}`,
        `reference=${at.payment.BillRefNumber}`,
      ]) {
        expect((await other.ok('GET', `/apps/${app.id}/${log}?${query}`)).data).toEqual([]);
      }
    }
    expect(await app.log(`deliveries?webhook_id=${at.hook.id}`)).toEqual([]);
  });
});
