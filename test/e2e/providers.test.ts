import { randomUUID } from 'node:crypto';
import { describe, expect, test } from '@jest/globals';
import Stripe from 'stripe';
import { post } from '../../harness/merchant.ts';
import { receiver } from '../../harness/receiver.ts';
import { eventually } from '../../harness/wait.ts';
import { DAY, HOUR, MINUTE, SECOND } from '../../lambdas/domain/time.ts';
import { decompressDocument } from '../../lambdas/store/document.ts';
import { pay, useRig } from '../faults/rig.ts';
import { pesapalApi, pesapalIpn } from '../support/pesapal.ts';

const rig = useRig();
const SECRET = 'whsec_cHJvdmlkZXItc2VjcmV0';
const MATCHED = { events: ['payment.matched'] };

const order = (app, fields) =>
  rig.merchant.ok('POST', `/apps/${app.id}/payments`, { amount: 1500, currency: 'KES', ...fields });
const orderNow = ({ id }) => rig.merchant.ok('GET', `/payments/${id}`);

describe('Stripe', () => {
  function signed(type, object) {
    const payload = JSON.stringify({ type, livemode: true, data: { object: { currency: 'kes', ...object } } });
    const timestamp = Math.floor(rig.gateway.clock.now() / 1000);
    return [
      payload,
      { 'stripe-signature': Stripe.webhooks.generateTestHeaderString({ payload, secret: SECRET, timestamp }) },
    ];
  }

  async function send(app, ...events) {
    const replies = await Promise.all(events.map((event) => post(app.callback_url, ...signed(...event))));
    await rig.pump.drain();
    return replies.map(({ status }) => status);
  }

  const CHARGE = ['charge.succeeded', { id: 'ch_1', payment_intent: 'pi_1', captured: true, amount_captured: 150_000 }];
  const INTENT = ['payment_intent.succeeded', { id: 'pi_1', amount_received: 150_000 }];
  const SESSION = [
    'checkout.session.completed',
    { id: 'cs_1', mode: 'payment', payment_intent: 'pi_1', payment_status: 'paid', amount_total: 150_000 },
  ];

  test.each([
    ['the session last', [[CHARGE], [INTENT], [SESSION]]],
    ['the session first', [[SESSION], [CHARGE], [INTENT]]],
    ['all at once, twice', [[CHARGE, INTENT, SESSION, SESSION, INTENT, CHARGE]]],
  ])("one payment pays its session's order once, with %s", async (_, batches) => {
    const app = await rig.merchant.app('stripe', { signing_secret: SECRET });
    const made = await order(app, { checkout_request_id: 'cs_1', reference: 'ORD-1' });
    const hook = await app.hook({ events: ['payment.completed', 'payment.matched'] });
    for (const batch of batches) await send(app, ...batch);
    expect(hook.types()).toEqual(['payment.completed', 'payment.matched']);
    expect(await app.log('transactions')).toMatchObject([
      { transaction_id: 'pi_1', expected_payment_id: made.id, reference: 'ORD-1' },
    ]);
    expect(await orderNow(made)).toMatchObject({ status: 'completed' });
  });

  test('a declined card fails an order, the next pays it, and a refund that fails leaves it paid', async () => {
    const app = await rig.merchant.app('stripe', { signing_secret: SECRET });
    const made = await order(app, { reference: 'ORD-2' });
    const metadata = { reference: 'ORD-2' };
    await send(app, ['charge.failed', { id: 'ch_0', payment_intent: 'pi_1', amount: 150_000, metadata }]);
    expect(await orderNow(made)).toMatchObject({ status: 'failed' });
    await send(app, INTENT);
    const refund = (status) => ['refund.updated', { id: 're_1', payment_intent: 'pi_1', amount: 150_000, status }];
    await send(app, refund('succeeded'));
    expect(await orderNow(made)).toMatchObject({ status: 'completed', amount_refunded: '1500.00' });

    const hook = await app.hook({ events: ['refund.*', 'payment.updated'] });
    await send(app, refund('failed'));
    await send(app, refund('succeeded'));
    expect(hook.types()).toEqual(['payment.updated', 'refund.failed']);
    expect(await app.log('transactions')).toMatchObject([{ status: 'STATUS_COMPLETED' }]);
    expect(await orderNow(made)).toMatchObject({ status: 'completed', amount_refunded: '0.00' });
  });

  test('a payout that fails after it was paid is listed as failed', async () => {
    const app = await rig.merchant.app('stripe', { signing_secret: SECRET });
    for (const type of ['payout.paid', 'payout.failed', 'payout.paid'])
      await send(app, [type, { id: 'po_1', amount: 900 }]);
    expect(await app.log('transactions?status=STATUS_FAILED')).toMatchObject([{ transaction_id: 'po_1' }]);
  });

  test('an event that met a mistyped secret can be reprocessed an hour later, but not sent again', async () => {
    const app = await rig.merchant.app('stripe', { signing_secret: 'whsec_mistyped' });
    const request = signed(...INTENT);
    expect((await post(app.callback_url, ...request)).status).toBe(401);
    const [{ id }] = await app.log('callbacks?transaction_id=pi_1');
    await rig.merchant.ok('PATCH', `/apps/${app.id}`, { settings: { signing_secret: SECRET } });
    await rig.pump.pass(HOUR);
    expect((await post(app.callback_url, ...request)).status).toBe(401);
    await rig.merchant.ok('POST', `/callbacks/${id}/reprocess`);
    await rig.pump.drain();
    expect(await app.log('transactions')).toMatchObject([{ transaction_id: 'pi_1' }]);
  });
});

describe('Flutterwave', () => {
  const charge = (id, phone_number) => ({
    event: 'charge.completed',
    data: { id, amount: 38_000, currency: 'UGX', status: 'successful', customer: { phone_number } },
  });

  test('its secret hash is not stored, even from a callback that is rejected or sent to another app', async () => {
    const [app, mistyped, other] = [
      await rig.merchant.app('flutterwave', { secret_hash: SECRET }),
      await rig.merchant.app('flutterwave', { secret_hash: 'mistyped' }),
      await rig.merchant.app('mtn'),
    ];
    for (const { callback_url } of [app, mistyped, other])
      await post(callback_url, charge(1), { 'verif-hash': SECRET });
    await rig.pump.drain();
    const items = await rig.gateway.items('log');
    const stored = items
      .map(({ v, doc }) => JSON.stringify(doc ? decompressDocument(v, doc) : ''))
      .filter((text) => text.includes('verif-hash'));
    expect(stored).toHaveLength(3);
    expect(stored.join()).not.toContain(SECRET);
  });

  test('a Ugandan 07... number is never texted as a Kenyan one', async () => {
    const carrier = await receiver();
    const sms = await rig.merchant.app('africastalking', { username: 'duka', api_key: 'key', api_url: carrier.origin });
    const app = await rig.merchant.app('flutterwave', { secret_hash: SECRET });
    await rig.merchant.ok('POST', `/apps/${app.id}/auto-responses`, { sms_app_id: sms.id, template: 'Webale' });
    await app.send(charge(1, '0770000521'), '', { 'verif-hash': SECRET });
    await app.send(charge(2, '256770000522'), '', { 'verif-hash': SECRET });
    await rig.pump.drain();
    expect(carrier.got.map(({ text }) => new URLSearchParams(text).get('to'))).toEqual(['+256770000522']);
  });
});

test("MTN's callback pays the order that has the request id in its URL", async () => {
  const app = await rig.merchant.app('mtn');
  const requestId = randomUUID();
  await order(app, { currency: 'UGX', checkout_request_id: randomUUID(), reference: 'A-1' });
  const made = await order(app, { currency: 'UGX', checkout_request_id: requestId, reference: 'A-1' });
  const hook = await app.hook(MATCHED);
  const payer = { partyIdType: 'MSISDN', partyId: '256770000521' };
  const body = {
    financialTransactionId: '31',
    externalId: 'A-1',
    amount: '1500',
    currency: 'UGX',
    payer,
    status: 'SUCCESSFUL',
  };
  await fetch(`${app.callback_url}/${requestId}`, { method: 'PUT', body: JSON.stringify(body) });
  await rig.pump.drain();
  expect(hook.got.map(({ json }) => json.data.expected_payment_id)).toEqual([made.id]);
});

describe('Pesapal', () => {
  test('an IPN that comes by GET is asked about through a day of outage, and then pays its order', async () => {
    let isDown = true;
    const app = await rig.merchant.app('pesapal', await pesapalApi(() => (isDown ? 503 : undefined)));
    const made = await order(app, { checkout_request_id: 'order-1', expires_in: 7 * 86_400 });
    const hook = await app.hook(MATCHED);
    const query = new URLSearchParams(pesapalIpn('order-1')).toString();
    expect(await (await fetch(`${app.callback_url}?${query}`)).json()).toMatchObject({ orderTrackingId: 'order-1' });
    for (const time of [0, 5 * SECOND, DAY]) await rig.pump.pass(time);
    expect(await app.log('callbacks')).toMatchObject([
      { status: 'received', reason: expect.stringContaining('503'), query },
    ]);

    isDown = false;
    await rig.pump.pass(5 * MINUTE);
    expect(hook.got).toHaveLength(1);
    expect(await orderNow(made)).toMatchObject({ status: 'completed', needs_receipt: false });
  });

  test("a status call that hangs does not hold up another app's payment", async () => {
    const { pump } = rig;
    const recovery = Promise.withResolvers();
    let asked = 0;
    const api = await pesapalApi(() => {
      asked++;
      return recovery.promise;
    });
    const [slow, healthy] = [await rig.merchant.app('pesapal', api), await rig.merchant.app()];
    const hook = await healthy.hook();
    await Promise.all(Array.from({ length: 14 }, (_, index) => slow.send(pesapalIpn(`order-${index}`))));
    await pay(healthy);

    const messages = await pump.take('match');
    const worker = pump.hand('match', messages).then((finished) => pump.remove('match', finished));
    await eventually(async () => {
      await pump.drain(['delivery']);
      expect([hook.got.length, asked]).toEqual([1, 10]);
    });
    recovery.resolve();
    await worker;
    await pump.pass(5 * MINUTE);
    expect(await slow.log('transactions')).toHaveLength(14);
  });
});
