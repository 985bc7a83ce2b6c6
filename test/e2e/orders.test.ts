import { hash, randomBytes } from 'node:crypto';
import { PutItemCommand } from '@aws-sdk/client-dynamodb';
import { marshall } from '@aws-sdk/util-dynamodb';
import { describe, expect, it } from '@jest/globals';
import { Webhook } from 'standardwebhooks';
import { b2c, c2b, receipt, reversal, stk } from '../../harness/mpesa.ts';
import { receiver } from '../../harness/receiver.ts';
import { DAY, HOUR, MINUTE, SECOND } from '../../lambdas/domain/time.ts';
import { compressDocument, decompressDocument } from '../../lambdas/store/document.ts';
import { useShops } from '../support/shops.ts';

const { suite, openShop, pass } = useShops();

const pays = (fields = {}) => c2b({ BillRefNumber: 'ORD-9', ...fields });
const statusesOf = (...orders) => Promise.all(orders.map(async (order) => (await order.read()).status));

/** An order with a URL of its own. */
async function watchedOrder(shop, fields = {}) {
  const url = await receiver();
  return { ...(await shop.order({ webhook_url: url.url, ...fields })), url };
}

describe('linking', () => {
  it('tells which order a failed push was for, and can still complete it', async () => {
    const shop = await openShop();
    const order = await watchedOrder(shop, {
      checkout_request_id: 'ws_CO_9',
      phone_number: '0700000201',
      metadata: { cart: 4 },
    });
    expect(order).toMatchObject({ id: expect.stringMatching(/^pi_/), status: 'pending', amount_received: null });
    await shop.arrives(stk({ code: 1032, checkout: 'ws_CO_9' }));
    expect(await statusesOf(order)).toEqual(['failed']);
    const [, failed] = order.url.got;
    const { webhook_secret } = await suite.merchant.ok('GET', '/settings/webhook-secret');
    expect(new Webhook(webhook_secret).verify(failed.text, failed.headers)).toMatchObject({
      type: 'payment.failed',
      data: {
        reference: 'ORD-9',
        amount: '1500.00',
        payer_account: '254700000201',
        metadata: { cart: 4 },
        expected_payment_id: order.id,
      },
    });

    const payment = pays({ BillRefNumber: 'ord - 9' });
    await shop.arrives(payment);
    expect(await order.read()).toMatchObject({ status: 'completed', transaction_id: payment.TransID });
    expect(order.url.types()).toEqual(['payment.completed', 'payment.failed', 'payment.pending']);
    expect(order.url.got[2].json.data).toMatchObject({ reference: 'ORD-9', payer_reference: 'ord - 9' });
  });

  it.each([
    ['its checkout id', () => stk({ checkout: 'ws_CO_9' }), { checkout_request_id: 'ws_CO_9' }],
    ['its reference', () => pays({ BillRefNumber: 'ord-9' }), {}],
    [
      'its hashed phone',
      () => pays({ MSISDN: hash('sha256', '254700000201') }),
      { reference: null, phone_number: '0700000201' },
    ],
  ])('finds a payment that came first by %s, and never says pending', async (_, callback, fields) => {
    const shop = await openShop();
    const hook = await shop.hook({ events: ['payment.*', 'payment.matched'] });
    await shop.arrives(callback());
    const order = await watchedOrder(shop, fields);
    expect([hook.types(), order.url.types()]).toEqual([
      ['payment.completed', 'payment.matched'],
      ['payment.completed'],
    ]);
    expect(await shop.log('transactions')).toMatchObject([{ expected_payment_id: order.id }]);
  });

  it('takes no other amount, even after a failure was linked', async () => {
    const shop = await openShop();
    const hook = await shop.hook({ events: ['payment.completed'] });
    const order = await shop.order({ checkout_request_id: 'ws_CO_9' });
    await shop.arrives(stk({ code: 1037, checkout: 'ws_CO_9' }));
    await shop.arrives(stk({ checkout: 'ws_CO_9', amount: 1 }));
    await shop.arrives(pays({ TransAmount: '15' }));
    expect(hook.got.map(({ json }) => [json.data.amount, json.data.expected_payment_id])).toEqual([
      ['1.00', null],
      ['15.00', null],
    ]);
    expect(await statusesOf(order)).toEqual(['failed']);
  });

  it('gives each order one of several payments that race for them', async () => {
    const shop = await openShop();
    const orders = [await shop.order(), await shop.order()];
    await shop.arrives(...Array.from({ length: 6 }, () => pays()));
    const linked = (await shop.log('transactions')).flatMap(({ expected_payment_id }) => expected_payment_id ?? []);
    expect(linked.sort()).toEqual(orders.map(({ id }) => id).sort());
  });

  it('gives one order to a payment whose two shapes race', async () => {
    const shop = await openShop();
    const [plain, push] = [await shop.order(), await shop.order({ checkout_request_id: 'ws_CO_9' })];
    const id = receipt();
    await shop.arrives(stk({ id, checkout: 'ws_CO_9' }), pays({ TransID: id }));
    expect(await statusesOf(plain, push)).toEqual(['pending', 'completed']);
    await shop.arrives(pays());
    expect(await statusesOf(plain)).toEqual(['completed']);
  });

  it.each([
    ['fails', (shop) => shop.arrives(stk({ code: 1032, checkout: 'ws_CO_9' })).then(() => pass(2 * SECOND))],
    ['is three minutes old', () => pass(3 * MINUTE)],
  ])("links a payment that waited for the payer's open push, once that %s", async (_, endPush) => {
    const shop = await openShop();
    const phone_number = '0700000201';
    const [plain, push] = [
      await shop.order({ phone_number }),
      await shop.order({ phone_number, checkout_request_id: 'ws_CO_9' }),
    ];
    await pass(11 * SECOND);
    await shop.arrives(pays());
    expect(await statusesOf(plain, push)).toEqual(['pending', 'pending']);
    await endPush(shop);
    expect(await statusesOf(plain)).toEqual(['completed']);
  });

  it('gives no second payment to an order whose failed push succeeds after all', async () => {
    const shop = await openShop();
    const order = await shop.order({ checkout_request_id: 'ws_CO_1' });
    const paybill = pays();
    for (const body of [stk({ code: 1037, checkout: 'ws_CO_1' }), paybill, stk({ checkout: 'ws_CO_1' })])
      await shop.arrives(body);
    expect(await shop.log('transactions?status=STATUS_COMPLETED')).toMatchObject([
      { transaction_id: paybill.TransID, expected_payment_id: order.id },
      { checkout_request_id: 'ws_CO_1', expected_payment_id: null },
    ]);
  });

  it('completes with a second payment while a first is pending, and stays so when that fails', async () => {
    const paypal = await receiver(() => ({ status: 200, body: 'VERIFIED' }));
    const shop = await openShop('paypal', { receiver_emails: ['shop@example.com'], verify_url: paypal.url });
    const order = await watchedOrder(shop, { currency: 'USD' });
    for (const notice of ['P1&payment_status=Pending', 'P2&payment_status=Completed', 'P1&payment_status=Failed']) {
      await shop.arrives(
        `txn_id=${notice}&mc_gross=1500&mc_currency=USD&receiver_email=shop@example.com&invoice=ORD-9`,
      );
    }
    expect(await order.read()).toMatchObject({ status: 'completed', transaction_id: 'P2' });
    expect(order.url.types()).toEqual(['payment.completed', 'payment.failed', 'payment.pending', 'payment.pending']);
  });

  it('gives two pending payments an order each once they complete', async () => {
    const shop = await openShop('custom');
    const orders = [await shop.order(), await shop.order()];
    for (const type of ['payment.authorized', 'payment.completed'])
      for (const transaction_id of ['P1', 'P2'])
        await shop.publish(type, { transaction_id, reference: 'ORD-9', amount: 1500, currency: 'KES' });
    expect(await Promise.all(orders.map((order) => order.read()))).toMatchObject([
      { status: 'completed', transaction_id: 'P1' },
      { status: 'completed', transaction_id: 'P2' },
    ]);
  });

  it('does not fail an order that was prompted again when an earlier failure is repeated', async () => {
    const shop = await openShop('mtn');
    const order = await shop.order();
    const failure = { externalId: 'ORD-9', status: 'FAILED', amount: '1500', currency: 'KES', payer: { partyId: '1' } };
    await shop.arrives(failure);
    expect(await statusesOf(order)).toEqual(['failed']);
    await order.post('push', { checkout_request_id: 'second try' });
    await shop.arrives(failure);
    expect(await statusesOf(order)).toEqual(['pending']);
  });

  it.each([
    ['2547 ***** 201', '254700000201'],
    ['2547 ***** 999', null],
    [hash('sha256', '254700000999'), null],
  ])('gives a payment from %s the phone %s', async (MSISDN, payer_account) => {
    const shop = await openShop();
    const order = await shop.order({ phone_number: '0700000201' });
    await shop.arrives(pays({ MSISDN }));
    expect(await shop.log('transactions')).toMatchObject([{ expected_payment_id: order.id, payer_account }]);
  });

  it("records two payouts under one originator's id on an app that has orders", async () => {
    const shop = await openShop();
    await shop.order();
    for (const result of [b2c(), b2c({ amount: 7 })])
      await shop.arrives({ Result: { ...result.Result, OriginatorConversationID: 'same' } });
    expect(await shop.log('transactions')).toMatchObject([{ amount: '7.00' }, { amount: '500.00' }]);
  });

  it('shows what has gone back', async () => {
    const shop = await openShop();
    const order = await shop.order();
    const payment = pays();
    await shop.arrives(payment);
    await shop.arrives(reversal(payment.TransID, { amount: 400 }));
    expect(await order.read()).toMatchObject({
      status: 'completed',
      amount_received: '1500.00',
      amount_refunded: '400.00',
    });
  });

  it('validates a payment by the order that it would be linked to', async () => {
    const shop = await openShop('mpesa', { validation: { require_expected_payment: true, reject_codes: 'daraja' } });
    for (const n of [1, 2]) await shop.order({ phone_number: `070000020${n}` });
    const answer = async (fields) => (await shop.send(pays(fields), 'validation')).json.ResultCode;
    expect([await answer({}), await answer({ MSISDN: '2547 ***** 999' }), await answer({ TransAmount: '15' })]).toEqual(
      [0, 'C2B00012', 'C2B00013'],
    );
  });
});

describe('published payments', () => {
  const money = { amount: 1500, currency: 'KES' };

  it.each(['before', 'after'])('complete an order, with one event, when published %s it', async (when) => {
    const shop = await openShop('custom');
    const hook = await shop.hook({ events: ['payment.completed', 'payment.matched'] });
    const publish = () => shop.publish('payment.completed', { transaction_id: 'X', reference: 'ORD-9', ...money });
    const early = when === 'before' && (await publish());
    const order = await watchedOrder(shop);
    const { id } = early || (await publish());
    expect(await order.read()).toMatchObject({ status: 'completed', transaction_id: 'X' });
    expect(hook.types()).toEqual(['payment.completed', 'payment.matched']);
    expect(order.url.got.filter(({ json }) => json.type === 'payment.completed').map(({ json }) => json.id)).toEqual([
      id,
    ]);

    await shop.publish('refund.succeeded', { transaction_id: 'R', parent_transaction_id: 'X', ...money });
    expect(order.url.types()).toContain('refund.succeeded');
  });

  it("tell the order's URL of their completion once, whatever details follow", async () => {
    const shop = await openShop('custom');
    const order = await watchedOrder(shop);
    await shop.publish('payment.completed', { transaction_id: 'X', reference: 'ORD-9', ...money });
    await shop.publish('payment.updated', { transaction_id: 'X', payer_name: 'Amani', ...money });
    expect(order.url.types()).toEqual(['payment.completed', 'payment.pending']);
  });

  it('are found by their checkout id when the order comes later', async () => {
    const shop = await openShop('custom');
    await shop.publish('payment.completed', { transaction_id: 'X', checkout_request_id: 'cs_1', ...money });
    expect(await statusesOf(await shop.order({ checkout_request_id: 'cs_1' }))).toEqual(['completed']);
  });

  it.each(['custom', 'mpesa'])('on a %s app cannot claim to pay an order with other money', async (provider) => {
    const shop = await openShop(provider);
    const hook = await shop.hook({ events: ['payment.completed', 'payout.completed'] });
    const order = await watchedOrder(shop);
    const named = { expected_payment_id: order.id, ...money };
    await shop.publish('payment.completed', { ...named, transaction_id: 'A', amount: 10 });
    await shop.publish('payment.completed', { ...named, transaction_id: 'B', currency: 'UGX' });
    await shop.publish('payout.completed', { ...named, transaction_id: 'C' });
    expect(hook.got.map(({ json }) => json.data.expected_payment_id)).toEqual([null, null, null]);
    expect([await statusesOf(order), order.url.types()]).toEqual([['pending'], ['payment.pending']]);
  });
});

describe('attaching by hand', () => {
  it('links a mistyped reference, which then finds the payment as well', async () => {
    const shop = await openShop();
    const hook = await shop.hook({ events: ['payment.completed', 'payment.matched'] });
    const order = await watchedOrder(shop);
    const { TransID } = pays();
    await shop.arrives(pays({ TransID, BillRefNumber: 'ORD-6' }));
    const reply = await order.post('attach', { transaction_id: TransID.toLowerCase() });
    expect([reply.status, reply.json.status, reply.json.transaction_id]).toEqual([200, 'completed', TransID]);
    expect([hook.types(), order.url.types()]).toEqual([
      ['payment.completed', 'payment.matched'],
      ['payment.completed', 'payment.pending'],
    ]);
    for (const reference of ['ORD-9', 'ord-6']) {
      expect(await shop.log(`transactions?reference=${reference}`)).toMatchObject([
        { reference: 'ORD-9', payer_reference: 'ORD-6' },
      ]);
      expect(await shop.log(`callbacks?reference=${reference}`)).toHaveLength(1);
    }
  });

  it('says why it cannot, and takes another amount only when told to', async () => {
    const shop = await openShop();
    const [order, dollars, other] = [
      await shop.order(),
      await shop.order({ reference: 'D', currency: 'USD' }),
      await shop.order({ reference: 'O' }),
    ];
    const [short, refunded, linked, payout] = [
      pays({ TransAmount: '1450' }),
      c2b(),
      c2b({ BillRefNumber: 'O' }),
      receipt(),
    ];
    await shop.arrives(short, refunded, linked, b2c({ id: payout }), stk({ code: 1032, checkout: 'ws_failed' }));
    await shop.arrives(reversal(refunded.TransID, { amount: 1 }));
    const refusal = async (to, transaction_id, fields = {}) => {
      const { status, json } = await to.post('attach', { transaction_id, ...fields });
      expect(status).toBe(422);
      return json.error.message;
    };
    expect(await refusal(order, 'NOWHERE')).toMatch(/not among/);
    expect(await refusal(order, payout)).toMatch(/not an incoming/);
    expect(await refusal(order, 'ws_failed')).toMatch(/not completed/);
    expect(await refusal(order, linked.TransID)).toMatch(/linked to an order/);
    expect(await refusal(order, refunded.TransID)).toMatch(/refunded/);
    expect(await refusal(order, short.TransID)).toMatch(/1450.00.*accept_difference/);
    expect(await refusal(dollars, short.TransID, { accept_difference: true })).toMatch(/in KES, and the order in USD/);
    expect(await refusal(other, short.TransID, { accept_difference: true })).toMatch(/paid already/);
    const { json } = await order.post('attach', { transaction_id: short.TransID, accept_difference: true });
    expect(json).toMatchObject({ status: 'completed', amount: '1500.00', amount_received: '1450.00' });
  });

  it('ends the wait of other payments for the push', async () => {
    const shop = await openShop();
    const plain = await shop.order({ phone_number: '0700000201' });
    const push = await shop.order({ phone_number: '0700000201', checkout_request_id: 'ws_CO_1' });
    await pass(11 * SECOND);
    const [first, second] = [pays(), pays()];
    await shop.arrives(first, second);
    await push.post('attach', { transaction_id: second.TransID });
    await pass(2 * SECOND);
    expect(await plain.read()).toMatchObject({ status: 'completed', transaction_id: first.TransID });
  });

  it('gives a payment to only one of two orders that ask for it at once, and leaves the other payable', async () => {
    const shop = await openShop();
    const orders = [await shop.order({ reference: 'A' }), await shop.order({ reference: 'B' })];
    const payment = pays();
    await shop.arrives(payment);
    const replies = await Promise.all(
      orders.map(({ id }) =>
        suite.merchant.call('POST', `/payments/${id}/attach`, { transaction_id: payment.TransID }),
      ),
    );
    expect(replies.map(({ status }) => status).sort()).toEqual([200, 422]);
    const loser = orders[replies.findIndex(({ status }) => status === 422)];
    expect(await statusesOf(loser)).toEqual(['pending']);
    await shop.arrives(pays({ BillRefNumber: loser.reference }));
    expect(await statusesOf(...orders)).toEqual(['completed', 'completed']);
  });
});

describe('a payment with many refunds', () => {
  it('writes as much for the sixth as for the second', async () => {
    const shop = await openShop();
    const payment = pays();
    await shop.arrives(payment);
    const writes = [];
    for (let refunds = 0; refunds < 6; refunds++) {
      suite.gateway.calls.length = 0;
      await shop.arrives(reversal(payment.TransID, { amount: 10 }));
      writes.push(suite.gateway.calls.filter(({ input }) => input.Item?.pk.S.startsWith('txn#')).length);
    }
    expect(writes[5]).toBe(writes[1]);
    expect(await shop.log('transactions')).toHaveLength(7);
  });

  it('keeps a callback, with the reason, once its record is full', async () => {
    const shop = await openShop();
    const payment = pays();
    await shop.arrives(payment);
    const item = (await suite.gateway.items('state')).find(({ pk }) => pk.endsWith(`receipt#${payment.TransID}`));
    const entry = decompressDocument(item.v, item.doc);
    entry.ledger.facts.narration = [0, randomBytes(380 * 1024).toString('base64')];
    const full = new PutItemCommand({ TableName: 'state', Item: marshall({ ...item, doc: compressDocument(entry) }) });
    await suite.gateway.clients.dynamodb.send(full);
    await shop.arrives(reversal(payment.TransID, { amount: 10 }));
    expect(await shop.log('callbacks?status=unreadable')).toMatchObject([{ reason: expect.stringMatching(/is full/) }]);
  });
});

describe('merge_window', () => {
  it.each(['stk', 'c2b'])(
    'holds the %s half until the other comes, and one half until the time is up',
    async (first) => {
      const shop = await openShop('mpesa', { merge_window: 8 });
      const hook = await shop.hook({ events: ['payment.completed', 'payment.updated'] });
      const id = receipt();
      const halves = [stk({ id }), pays({ TransID: id, MSISDN: '2547 ***** 201' })];
      const [early, late] = first === 'stk' ? halves : halves.toReversed();
      await shop.arrives(early, early, first === 'stk' ? stk() : pays());
      expect(hook.got).toEqual([]);
      await shop.arrives(late);
      expect(hook.got).toMatchObject([{ json: { data: { reference: 'ORD-9', payer_account: '254700000201' } } }]);
      await pass(9 * SECOND);
      expect(hook.types()).toEqual(['payment.completed', 'payment.completed']);
    },
  );

  it('does not announce a held payment again when it is attached after its deliveries have left the log', async () => {
    const shop = await openShop('mpesa', { merge_window: 8 });
    const hook = await shop.hook({ events: ['payment.completed'] });
    const payment = pays({ BillRefNumber: 'typo' });
    await shop.arrives(payment);
    for (const time of [9 * SECOND, 100 * DAY]) await pass(time);
    const order = await watchedOrder(shop);
    await order.post('attach', { transaction_id: payment.TransID });
    expect([hook.types(), order.url.types()]).toEqual([
      ['payment.completed'],
      ['payment.completed', 'payment.pending'],
    ]);
  });

  it('is at most 30 seconds', async () => {
    const { json } = await suite.merchant.call('POST', '/apps', {
      name: 'Duka',
      provider: 'mpesa',
      settings: { merge_window: 31 },
    });
    expect(json.error.field).toBe('settings.merge_window');
  });
});

describe("an order's life", () => {
  it('is cancelled once, and then only shows money that comes all the same', async () => {
    const shop = await openShop();
    const hook = await shop.hook({ events: ['payment.matched'] });
    const order = await watchedOrder(shop);
    for (let round = 0; round < 2; round++) expect((await order.post('cancel')).json.status).toBe('cancelled');
    const payment = pays();
    await shop.arrives(payment);
    expect(await order.read()).toMatchObject({ status: 'cancelled', transaction_id: payment.TransID });
    expect([hook.types(), order.url.types()]).toEqual([
      [],
      ['payment.cancelled', 'payment.completed', 'payment.pending'],
    ]);
  });

  it('begins once for a checkout id, however the requests race', async () => {
    const shop = await openShop();
    const body = { amount: 1500, currency: 'KES', checkout_request_id: 'ws_CO_9' };
    const create = (headers = {}) => suite.merchant.ok('POST', `/apps/${shop.id}/payments`, body, headers);
    const made = [...(await Promise.all([create(), create()])), await create({ 'idempotency-key': 'k' })];
    expect((await shop.log('payments')).map(({ id }) => [id, id, id])).toEqual([made.map(({ id }) => id)]);
  });

  it("takes Snippe's request, in the app's default format, once for an idempotency key", async () => {
    const shop = await openShop('mpesa', {}, { default_format: 'snippe' });
    const url = await receiver();
    const body = {
      payment_type: 'mobile',
      details: { amount: 50000, currency: 'TZS' },
      phone_number: '+255700000001',
      webhook_url: url.url,
      expires_in: 1,
    };
    const create = (fields) =>
      suite.merchant.call('POST', `/apps/${shop.id}/payments`, { ...body, ...fields }, { 'idempotency-key': 'k1' });
    const { id } = (await create()).json;
    expect((await create()).json.id).toBe(id);
    expect((await create({ reference: 'other' })).json.error.field).toBe('Idempotency-Key');
    expect(await shop.log('payments?reference=other')).toEqual([]);
    await pass(2 * SECOND);
    expect(url.got).toMatchObject([
      { json: { type: 'payment.expired', data: { reference: id, amount: { value: 50000, currency: 'TZS' } } } },
    ]);
  });

  it('expires after an hour, and money that comes later still completes it', async () => {
    const shop = await openShop();
    const order = await watchedOrder(shop);
    await pass(HOUR + MINUTE);
    expect([await statusesOf(order), (await order.post('cancel')).status]).toEqual([['expired'], 422]);
    await shop.arrives(pays());
    expect(await statusesOf(order)).toEqual(['completed']);
    expect(order.url.types()).toEqual(['payment.completed', 'payment.expired', 'payment.pending']);
  });

  it('expires a second time, with a second event, after it was prompted', async () => {
    const order = await watchedOrder(await openShop(), { expires_in: 5 });
    await pass(6 * SECOND);
    await order.post('push', { checkout_request_id: 'ws_CO_1' });
    await pass(6 * SECOND);
    expect(order.url.types()).toEqual(['payment.expired', 'payment.expired', 'payment.pending']);
    expect(new Set(order.url.got.map(({ json }) => json.id)).size).toBe(3);
  });

  it("is not completed by last month's payment to the same account", async () => {
    const shop = await openShop();
    await shop.arrives(pays());
    await pass(30 * DAY);
    const order = await shop.order();
    expect(await order.read()).toMatchObject({ status: 'pending', transaction_id: null });
  });
});
