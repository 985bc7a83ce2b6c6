import { readFileSync } from 'node:fs';
import { describe, expect, it } from '@jest/globals';
import { Webhook } from 'standardwebhooks';
import { c2b, stk } from '../../harness/mpesa.ts';
import { EVENT_TYPES, MESSAGE_EVENTS, TRANSACTION_EVENTS } from '../../lambdas/domain/event.ts';
import { FORMAT_NAMES, FORMATS } from '../../lambdas/formats/index.ts';
import { constructEvent } from '../../verify/index.ts';
import { useGateway } from '../support/suite.ts';

const suite = useGateway();
const PUBLISHABLE = [...TRANSACTION_EVENTS, ...MESSAGE_EVENTS];

it('sends the standard body that docs/formats.md shows, key for key and in its order', async () => {
  const example = JSON.parse(
    /^## standard$[\s\S]*?```json([^`]+)```/m.exec(readFileSync('docs/formats.md', 'utf8'))[1],
  );
  const app = await suite.merchant.app();
  const hook = await app.hook({ events: ['payment.completed', 'payment.matched'] });
  const order = await suite.merchant.ok('POST', `/apps/${app.id}/payments`, {
    amount: 1500,
    currency: 'KES',
    reference: 'INV-1',
    metadata: { cart: 4 },
  });
  await app.send(
    c2b({
      TransID: 'UAB12CD34E',
      BusinessShortCode: '600000',
      BillRefNumber: 'inv-1',
      MSISDN: '2547 ***** 000',
      FirstName: 'TEST',
      LastName: 'CUSTOMER',
    }),
  );
  const bodies = (await hook.receives(2)).map(({ json }) => json);
  const [sent, matched] = ['payment.completed', 'payment.matched'].map((type) =>
    bodies.find((body) => body.type === type),
  );

  expect(Object.keys(example)).toEqual(Object.keys(sent));
  expect(Object.keys(example.data)).toEqual(Object.keys(sent.data));
  const { id, created_at, updated_at } = sent.data;
  const generated = { id, app_id: app.id, expected_payment_id: order.id, created_at, updated_at };
  expect({ ...example.data, ...generated }).toEqual(sent.data);
  expect(matched.data).toEqual(sent.data);
});

describe('publishing', () => {
  it('raises every event, in every format that has it', async () => {
    const app = await suite.merchant.app('custom');
    const hooks = await Promise.all(
      FORMAT_NAMES.map((format) => app.hook({ format, events: ['*', 'payment.updated', 'payment.matched'] })),
    );
    for (const type of PUBLISHABLE) {
      const data = type.startsWith('message.')
        ? { to: '254 700 000131', message: 'Hi' }
        : { transaction_id: type, amount: '1,500', currency: 'myr' };
      await suite.merchant.ok('POST', `/apps/${app.id}/events`, { type, data });
    }
    for (const { format, receives, webhook_secret } of hooks) {
      const supported = PUBLISHABLE.filter((type) => FORMATS[format].supports(type));
      const requests = await receives(supported.length);
      expect(requests).toHaveLength(supported.length);
      if (format !== 'slack')
        for (const { text, headers } of requests) constructEvent(text, headers, webhook_secret, { format });
    }
    expect(hooks[0].types()).toEqual(PUBLISHABLE.toSorted());
    expect(await app.log('messages')).toMatchObject(Array(3).fill({ to: '+254700000131' }));
  });

  it("keeps one record of a custom app's payment", async () => {
    const app = await suite.merchant.app('custom');
    const hook = await app.hook();
    for (const [index, type] of ['payment.pending', 'payment.completed'].entries()) {
      await suite.merchant.ok('POST', `/apps/${app.id}/events`, {
        type,
        data: { transaction_id: 'C-1', amount: 9.5, currency: 'USD' },
      });
      await hook.receives(index + 1);
    }
    expect(await app.log('transactions')).toEqual([hook.got[1].json.data]);
    expect(hook.got[1].json.data).toMatchObject({
      id: hook.got[0].json.data.id,
      amount: '9.50',
      payment_provider: 'Custom',
    });
    expect(await app.log('deliveries?transaction_id=C-1')).toHaveLength(2);
  });

  async function publishInTurn(...events) {
    const app = await suite.merchant.app('custom');
    const hook = await app.hook({ events: ['*', 'payment.updated'] });
    for (const [index, [type, data]] of events.entries()) {
      await suite.merchant.ok('POST', `/apps/${app.id}/events`, { type, data: { transaction_id: 'C-1', ...data } });
      await hook.receives(index + 1);
    }
    await app.settled();
    return { records: await app.log('transactions'), sent: hook.got.map(({ json }) => json.data) };
  }
  const usd = (amount) => ({ amount, currency: 'USD' });

  it.each([
    ['payment.failed', 'STATUS_FAILED', 'PAYMENT_IN'],
    ['payout.pending', 'STATUS_PENDING', 'PAYMENT_OUT'],
  ])('leaves %s as it stands when an update gives no status', async (type, status, transaction_type) => {
    const { records, sent } = await publishInTurn([type, usd(100)], ['payment.updated', { payer_name: 'A' }]);
    expect(records).toMatchObject([{ status, transaction_type, amount: '100.00', payer_name: 'A' }]);
    expect(sent[1]).toEqual(records[0]);
  });

  it.each([
    [[100], ['STATUS_REVERSED']],
    [[40], ['STATUS_COMPLETED', 'STATUS_COMPLETED']],
    [
      [40, 60],
      ['STATUS_COMPLETED', 'STATUS_COMPLETED', 'STATUS_REVERSED'],
    ],
  ])('adds refunds of %j to a payment of 100', async (amounts, statuses) => {
    const refund = (amount) => ({ ...usd(amount), transaction_id: `R-${amount}`, parent_transaction_id: 'C-1' });
    const refunds = amounts.map((amount) => ['refund.succeeded', refund(amount)]);
    const { records, sent } = await publishInTurn(['payment.completed', usd(100)], ...refunds);
    expect(records.map(({ status }) => status)).toEqual(statuses);
    expect(sent).toHaveLength(1 + amounts.length);
    for (const { id, amount } of records) expect(sent).toContainEqual(expect.objectContaining({ id, amount }));
  });

  it.each([
    ['Ksh', '0110 000 201', { currency: 'KES', payer_account: '254110000201' }],
    ['UGX', '0700000201', { currency: 'UGX', payer_account: '0700000201' }],
  ])('reads a payment in %s from %s', async (currency, payer_account, expected) => {
    const data = {
      amount: `${currency} 1,500`,
      fee: `${currency} 0.00`,
      currency,
      payer_account,
      payee_account: '',
      reference: ' ',
    };
    const { records } = await publishInTurn(['payment.completed', data]);
    expect(records).toMatchObject([
      { ...expected, amount: '1500.00', fee: null, payee_account: null, reference: null },
    ]);
  });

  it('keeps a masked phone out of payer_account', async () => {
    const { records } = await publishInTurn(['payment.completed', { payer_account: '2547*****123' }]);
    expect(records).toMatchObject([{ payer_account: null, payer_account_masked: '2547*****123' }]);
  });

  it("leaves a provider's records to the provider", async () => {
    const app = await suite.merchant.app();
    const hook = await app.hook();
    await suite.merchant.ok('POST', `/apps/${app.id}/events`, {
      type: 'payment.completed',
      data: { transaction_id: 'UAB12CD34E' },
    });
    await hook.receives(1);
    expect(await app.log('transactions')).toEqual([]);
  });

  it('happens once for an idempotency key, which cannot be used for another event', async () => {
    const app = await suite.merchant.app('custom');
    const hook = await app.hook();
    const publish = (id) =>
      suite.merchant.call(
        'POST',
        `/apps/${app.id}/events`,
        { type: 'payout.failed', data: { transaction_id: id } },
        { 'idempotency-key': 'k' },
      );
    const replies = await Promise.all([publish('A'), publish('A'), publish('A')]);
    expect((await publish('B')).status).toBe(422);
    await app.delivery({ status: 'success' });
    expect(replies.map(({ json }) => json.id)).toEqual(Array(3).fill(hook.got[0].json.id));
    expect(await app.log('deliveries')).toHaveLength(1);
  });
});

describe('a test event', () => {
  it('of any type is marked, skips the rules and records nothing', async () => {
    const app = await suite.merchant.app();
    const hook = await app.hook({ field: 'account', comparator: 'equals', keyword: 'nothing', enabled: false });
    for (const type of EVENT_TYPES)
      expect((await suite.merchant.call('POST', `/webhooks/${hook.id}/test`, { type })).status).toBe(202);
    const requests = await hook.receives(EVENT_TYPES.length);
    expect(hook.types()).toEqual(EVENT_TYPES.toSorted());
    expect(new Set(requests.map(({ headers }) => headers['tarishi-test']))).toEqual(new Set(['true']));
    expect(requests.find(({ json }) => json.type === 'payment.completed').json.data.transaction_id).toMatch(/^TEST/);
    expect(await app.log('transactions')).toEqual([]);
  });

  it('is tried once, and must be one that the format has', async () => {
    const app = await suite.merchant.app();
    const hook = await app.hook({ format: 'snippe' }, () => 500);
    const { delivery_id } = await suite.merchant.ok('POST', `/webhooks/${hook.id}/test`);
    await app.delivery({ id: delivery_id, status: 'abandoned', attempt_count: 1, test: true });
    expect(
      (await suite.merchant.call('POST', `/webhooks/${hook.id}/test`, { type: 'dispute.closed' })).json.error.field,
    ).toBe('type');
  });
});

it('quotes the callback in the format that has a place for it', async () => {
  const app = await suite.merchant.app();
  const hook = await app.hook({ format: 'mpesa-relay' });
  const callback = stk();
  await app.send(callback);
  expect((await hook.receives(1))[0].json).toMatchObject({
    raw_callback: callback,
    metadata: { webhook_attempt: 1, max_attempts: 6 },
  });
});

describe('a new secret', () => {
  async function nextRequest(app, hook) {
    const count = hook.got.length;
    await app.send(c2b());
    return (await hook.receives(count + 1)).at(-1);
  }

  it('signs beside the old one in the standard format, for the overlap only', async () => {
    const app = await suite.merchant.app();
    const hook = await app.hook();
    const rotate = async (body) =>
      (await suite.merchant.ok('POST', `/webhooks/${hook.id}/rotate-secret`, body)).webhook_secret;
    const second = await rotate();
    const both = await nextRequest(app, hook);
    for (const secret of [hook.webhook_secret, second]) new Webhook(secret).verify(both.text, both.headers);

    const third = await rotate({ overlap_seconds: 0 });
    const { text, headers } = await nextRequest(app, hook);
    new Webhook(third).verify(text, headers);
    expect(() => new Webhook(second).verify(text, headers)).toThrow();
  });

  it.each([
    ['salam', (hook) => `/webhooks/${hook.id}/rotate-secret`],
    ['snippe', () => '/settings/webhook-secret/regenerate'],
  ])('takes over at once in %s', async (format, path) => {
    const app = await suite.merchant.app();
    const hook = await app.hook({ format });
    const before = await nextRequest(app, hook);
    constructEvent(before.text, before.headers, hook.webhook_secret, { format });
    const { webhook_secret } = await suite.merchant.ok('POST', path(hook));
    const { text, headers } = await nextRequest(app, hook);
    constructEvent(text, headers, webhook_secret, { format });
    expect(() => constructEvent(text, headers, hook.webhook_secret, { format })).toThrow();
  });
});
