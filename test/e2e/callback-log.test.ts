import { createHmac } from 'node:crypto';
import { PutItemCommand } from '@aws-sdk/client-dynamodb';
import { marshall } from '@aws-sdk/util-dynamodb';
import { describe, expect, it } from '@jest/globals';
import { ALL_ACTIVITIES } from '../../harness/gateway.ts';
import { client, post } from '../../harness/merchant.ts';
import { c2b } from '../../harness/mpesa.ts';
import { Pump } from '../../harness/pump.ts';
import { receiver } from '../../harness/receiver.ts';
import { MINUTE, SECOND } from '../../lambdas/domain/time.ts';
import { compressDocument, decompressDocument } from '../../lambdas/store/document.ts';
import { useGateway } from '../support/suite.ts';

const suite = useGateway({ paused: [...ALL_ACTIVITIES] });
const FORM = { 'content-type': 'application/x-www-form-urlencoded' };

const drain = () => new Pump(suite.gateway).drain();
const pass = (milliseconds) => new Pump(suite.gateway).pass(milliseconds);
const startNewMinute = () => pass(MINUTE - (suite.gateway.clock.now() % MINUTE));
const rotate = (app, body) => suite.merchant.ok('POST', `/apps/${app.id}/rotate-token`, body);
const ipn = (fields) => {
  const sale = {
    payment_status: 'Completed',
    mc_gross: '9.00',
    mc_currency: 'USD',
    receiver_email: 'shop@example.com',
  };
  return `${new URLSearchParams({ ...sale, ...fields })}`;
};

async function paypalApp(answer) {
  const paypal = await receiver((request) => ({ status: 200, body: answer(request) }));
  return suite.merchant.app('paypal', { receiver_emails: ['shop@example.com'], verify_url: paypal.url });
}

async function reprocess({ id }) {
  await suite.merchant.ok('POST', `/callbacks/${id}/reprocess`);
  await drain();
  return suite.merchant.ok('GET', `/callbacks/${id}`);
}

async function storedCallbacks(app) {
  const items = (await suite.gateway.items('log')).filter(({ pk }) => pk.startsWith(`cb#${app.id}#`));
  return items.map((item) => ({ item, callback: decompressDocument(item.v, item.doc) }));
}

describe('a credential that a callback quotes', () => {
  const SecurityCredential = 'bWFkZS11cC1pbml0aWF0b3ItY3JlZGVudGlhbA==';
  const timeout = { OriginatorConversationID: 'pay-7', SecurityCredential, CommandID: 'BusinessPayment', Amount: 640 };

  async function shownBodies(app) {
    const [listed] = await app.log('callbacks');
    const { body, body_base64 } = await suite.merchant.ok('GET', `/callbacks/${listed.id}`);
    return [listed.body, body, Buffer.from(body_base64, 'base64').toString()];
  }

  it('is not stored, whether the callback is accepted or refused', async () => {
    const app = await suite.merchant.app();
    await app.send(timeout, 'b2c-timeout');
    await post(`${suite.gateway.origin}/api/pay/${app.id}/callback?Password=${SecurityCredential}`, timeout);
    await drain();
    const stored = (await storedCallbacks(app)).map(({ callback }) => callback);
    expect(stored.map(({ status }) => status).sort()).toEqual(['processed', 'rejected']);
    expect(JSON.stringify(stored)).not.toContain(SecurityCredential);
    expect(await app.log('transactions')).toMatchObject([{ transaction_id: 'pay-7', amount: '640.00' }]);
  });

  it("is not shown to a read key in the URL's query, whatever its name", async () => {
    const app = await suite.merchant.app();
    await post(`${app.callback_url}?code=made-up`, c2b());
    const reader = client(suite.gateway.origin, (await suite.merchant.ok('POST', '/keys', { scope: 'read' })).api_key);
    expect(await app.log('callbacks')).toMatchObject([{ query: 'code=made-up' }]);
    expect(await reader.list(`/apps/${app.id}/callbacks`)).toMatchObject([{ query: 'code=[redacted]' }]);
  });

  it('is not shown if an earlier release stored it', async () => {
    const app = await suite.merchant.app();
    await app.send(timeout, 'b2c-timeout');
    await drain();
    const [{ item, callback }] = await storedCallbacks(app);
    const Item = marshall({ ...item, doc: compressDocument({ ...callback, bytes: JSON.stringify(timeout) }) });
    await suite.gateway.clients.dynamodb.send(new PutItemCommand({ TableName: suite.gateway.tableNames.log, Item }));
    const redacted = JSON.stringify({ ...timeout, SecurityCredential: '[redacted]' });
    expect(await shownBodies(app)).toEqual([redacted, redacted, redacted]);
  });

  it('is not shown, and breaks no signature or postback', async () => {
    const signed = JSON.stringify(c2b({ password: 'made-up' }));
    const kopokopo = await suite.merchant.app('kopokopo', { api_key: 'key' });
    await kopokopo.send(signed, '', {
      'x-kopokopo-signature': createHmac('sha256', 'key').update(signed).digest('hex'),
    });
    const notice = ipn({ txn_id: '1AB', password: 'made-up' });
    const paypal = await paypalApp(({ text }) => (text.endsWith(notice) ? 'VERIFIED' : 'INVALID'));
    await paypal.send(notice, '', FORM);
    await drain();
    for (const app of [kopokopo, paypal]) {
      expect((await reprocess((await app.log('callbacks'))[0])).status).toBe('processed');
      expect((await shownBodies(app)).join()).not.toContain('made-up');
    }
  });
});

describe('a rotated URL token', () => {
  const statusesAt = (...apps) => Promise.all(apps.map(async (app) => (await post(app.callback_url, c2b())).status));
  const CACHE_TIME = 5 * SECOND;

  it('works until its own overlap ends, and its callbacks can be reprocessed after that', async () => {
    const first = await suite.merchant.app();
    const second = await rotate(first, { overlap_seconds: 600 });
    const third = await rotate(first, { overlap_seconds: 60 });
    const fourth = await rotate(first, { overlap_seconds: 0 });
    expect(fourth.previous_token_expires_at).toBe(second.previous_token_expires_at);
    expect(await statusesAt(first, second, third, fourth)).toEqual([200, 200, 401, 200]);
    await drain();
    const accepted = await first.log('callbacks?status=processed');
    await pass(61 * SECOND);
    expect(await statusesAt(first, second)).toEqual([200, 401]);
    await pass(540 * SECOND);
    await rotate(first, {});
    expect(await statusesAt(first, fourth)).toEqual([401, 200]);
    expect(accepted).toHaveLength(3);
    for (const callback of accepted) expect((await reprocess(callback)).status).toBe('processed');
  });

  it('is never cut short by the limit on tokens that overlap', async () => {
    const app = await suite.merchant.app();
    for (let count = 0; count < 50; count++) await rotate(app, {});
    const refused = await suite.merchant.call('POST', `/apps/${app.id}/rotate-token`, {});
    expect([refused.status, refused.json.error.field]).toEqual([422, 'overlap_seconds']);
    expect(await statusesAt(app, await rotate(app, { overlap_seconds: 0 }))).toEqual([200, 200]);
  });

  it('can be revoked before then', async () => {
    const first = await suite.merchant.app();
    const second = await rotate(first, {});
    const third = await rotate(first, { revoke_earlier: true });
    await pass(CACHE_TIME);
    expect(await statusesAt(first, second, third)).toEqual([401, 200, 200]);
  });

  it('lets a refused payment be reprocessed once tokens are not required, but only from an allowed address', async () => {
    const app = await suite.merchant.app();
    await rotate(app, { overlap_seconds: 0 });
    expect(await statusesAt(app)).toEqual([401]);
    const [refused] = await app.log('callbacks');
    expect(await reprocess(refused)).toMatchObject({ status: 'rejected', reason: expect.stringContaining('rotated') });
    await suite.merchant.ok('PATCH', `/apps/${app.id}`, { require_token: false, allowed_ips: 'safaricom' });
    expect((await reprocess(refused)).reason).toContain('allowed_ips');
    await suite.merchant.ok('PATCH', `/apps/${app.id}`, { allowed_ips: null });
    expect(await reprocess(refused)).toMatchObject({ status: 'processed', reason: null });
  });
});

it('keeps the decision of a validation that is reprocessed', async () => {
  const app = await suite.merchant.app('mpesa', { validation: { max_amount: '100' } });
  await post(app.validation_url, c2b());
  const [logged] = await app.log('callbacks');
  expect(logged.reason).toBe('Validation: rejected. The amount is above 100');
  expect(await reprocess(logged)).toMatchObject(logged);
  expect(await app.log('transactions')).toEqual([]);
});

it('finds a callback that left no record by the receipt that it names', async () => {
  const app = await suite.merchant.app('mpesa', { shortcodes: ['600100'] });
  const payment = c2b();
  await post(`${suite.gateway.origin}/api/pay/${app.id}/callback`, payment);
  await app.send(payment);
  await app.send({ ...payment, TransAmount: '1,50' });
  await app.send(c2b());
  await drain();
  const found = await app.log(`callbacks?transaction_id=${payment.TransID}`);
  expect(found.map(({ status }) => status)).toEqual(['unreadable', 'rejected', 'rejected']);
});

it.each([
  ['africastalking', {}, 'id=M1&status=Mislaid'],
  ['twilio', { auth_token: 'token' }, 'MessageSid=M1&MessageStatus=sent'],
])('finds a callback from %s that left no record by its message id', async (provider, settings, body) => {
  const app = await suite.merchant.app(provider, settings);
  await post(app.callback_url, body, FORM);
  await drain();
  expect(await app.log('messages')).toEqual([]);
  expect(await app.log('callbacks?transaction_id=M1')).toMatchObject([{ body }]);
});

describe('money that PayPal takes back', () => {
  async function play(...notices) {
    const app = await paypalApp(() => 'VERIFIED');
    const hook = await app.hook({ events: ['*', 'payment.updated'] });
    const events = [];
    for (const notice of notices) {
      await app.send(ipn(notice), '', FORM);
      await drain();
      events.push(
        hook.got
          .splice(0)
          .map(({ json }) => `${json.type} ${json.data.amount}`)
          .sort(),
      );
    }
    return { events, records: await app.log('transactions') };
  }
  const back = { txn_id: 'R1', parent_txn_id: 'S1', mc_gross: '-9.00' };

  it('restores a payment whose refund fails after it succeeded, and a resent success changes nothing', async () => {
    const refunded = { ...back, payment_status: 'Refunded', reason_code: 'refund' };
    const { events, records } = await play({ txn_id: 'S1' }, refunded, { ...back, payment_status: 'Failed' }, refunded);
    expect(events).toEqual([
      ['payment.completed 9.00'],
      ['payment.reversed 9.00', 'refund.succeeded 9.00'],
      ['payment.updated 9.00', 'refund.failed 9.00'],
      [],
    ]);
    expect(records).toMatchObject([{ transaction_id: 'S1', status: 'STATUS_COMPLETED' }]);
  });

  it('announces and lists the chargeback of a sale that the gateway never saw', async () => {
    const { events, records } = await play({ ...back, payment_status: 'Reversed', reason_code: 'chargeback' });
    expect(events).toEqual([['refund.succeeded 9.00']]);
    expect(records).toMatchObject([{ transaction_type: 'PAYMENT_OUT', amount: '9.00', parent_transaction_id: 'S1' }]);
  });
});

describe('the cap on rejected callbacks', () => {
  async function keptOf(app, count, bodyOf, headers?) {
    await startNewMinute();
    for (let sent = 0; sent < count; sent++) await app.send(bodyOf(sent), '', headers);
    await drain();
    return (await app.log('callbacks')).map(({ status }) => status);
  }
  const padding = 'x'.repeat(25_000);

  it.each([
    ['PayPal calls INVALID', 'INVALID', {}],
    ['are for another PayPal account', 'VERIFIED', { receiver_email: 'other@example.com' }],
  ])('covers those that %s', async (_, answer, fields) => {
    const app = await paypalApp(() => answer);
    const kept = await keptOf(app, 5, (number) => ipn({ txn_id: `F${number}`, memo: padding, ...fields }), FORM);
    expect(kept).toEqual(['rejected', 'rejected']);
  });

  it('spares real payments that were rejected for a mistyped shortcode', async () => {
    const app = await suite.merchant.app('mpesa', { shortcodes: ['600100'] });
    const kept = await keptOf(app, 6, (number) => c2b({ InvoiceNumber: number < 3 ? 'x'.repeat(59 * 1024) : '' }));
    expect(kept).toEqual(Array(4).fill('rejected'));
  });
});

describe('a path that API Gateway decodes', () => {
  it.each(['INV/2026//7', '100%', 'A%2FB', 'café #1'])('finds the transaction %s', async (transaction_id) => {
    const app = await suite.merchant.app('custom');
    await suite.merchant.ok('POST', `/apps/${app.id}/events`, { type: 'payment.completed', data: { transaction_id } });
    await drain();
    const story = await suite.merchant.ok('GET', `/apps/${app.id}/transactions/${encodeURIComponent(transaction_id)}`);
    expect(story.transaction_id).toBe(transaction_id);
  });

  it('can be replaced by the query, for an id that no path can hold', async () => {
    const app = await suite.merchant.app('custom');
    const data = { transaction_id: 'why?/' };
    await suite.merchant.ok('POST', `/apps/${app.id}/events`, { type: 'payment.completed', data });
    await drain();
    expect(await suite.merchant.ok('GET', `/apps/${app.id}/transactions/-?${new URLSearchParams(data)}`)).toMatchObject(
      data,
    );
  });

  it("keeps its action, and Twilio's signature of it", async () => {
    const app = await suite.merchant.app('twilio', { auth_token: 'token' });
    const action = 'caf%C3%A9%20100%2541';
    const signature = createHmac('sha1', 'token').update(`${app.callback_url}/${action}MessageSidSM1`).digest('base64');
    await app.send('MessageSid=SM1', action, { ...FORM, 'x-twilio-signature': signature });
    expect(await app.log('callbacks')).toMatchObject([{ action: 'café 100%41' }]);
  });
});
