import { describe, expect, it } from '@jest/globals';
import { darajaError } from '../../harness/daraja.ts';
import { receiver } from '../../harness/receiver.ts';
import { MINUTE, SECOND } from '../../lambdas/domain/time.ts';
import { confirmation } from '../../local/daraja/bodies.ts';
import { AMANI, PAID_SILENTLY, useConnectedShops } from '../support/connected-shops.ts';

const { suite, openShop, connectedShop, pass, drain } = useConnectedShops();

describe('a push', () => {
  it('carries a short reference in place of a long one, which links as the long one does', async () => {
    const shop = await connectedShop();
    const order = await shop.push({ reference: 'ORDER-2026-000417' });
    expect(order).toMatchObject({
      push: { status: 'sent', reason: null },
      checkout_request_id: order.prompt.checkoutRequestId,
    });
    expect(order.prompt.reference).toMatch(/^[\dA-F]{12}$/);
    await shop.arrives(confirmation(await shop.end(order.prompt, PAID_SILENTLY)));
    expect(await shop.log('transactions')).toMatchObject([
      { reference: 'ORDER-2026-000417', payer_account: AMANI, found_by: null },
    ]);
    await pass(2 * MINUTE);
    expect([shop.hook.types(), shop.daraja.callsTo('query')]).toEqual([['payment.completed', 'payment.matched'], []]);
  });

  it('is not sent if Daraja cannot take it', async () => {
    const [shop, plain] = [await connectedShop(), await openShop()];
    const refusedField = async ({ id }, fields) => {
      const body = { amount: 10, currency: 'KES', push: true, phone_number: AMANI, ...fields };
      return (await suite.merchant.call('POST', `/apps/${id}/payments`, body)).json.error.field;
    };
    expect(await refusedField(shop, { amount: '10.50' })).toBe('amount');
    expect(await refusedField(shop, { currency: 'USD' })).toBe('currency');
    expect(await refusedField(shop, { phone_number: '+255700000201' })).toBe('phone_number');
    expect(await refusedField(shop, { checkout_request_id: 'ws_CO_1' })).toBe('push');
    expect(await refusedField(plain, {})).toBe('push');
    expect([shop.daraja.callsTo('push'), await shop.log('payments')]).toEqual([[], []]);
  });

  it.each([
    [{}, 1],
    [{ push: false }, 0],
    [{ checkout_request_id: 'ws_CO_1' }, 0],
  ])('follows from payment_type "mobile" with %j: %i', async (fields, prompts) => {
    const shop = await connectedShop();
    await shop.order({ payment_type: 'mobile', phone_number: AMANI, ...fields });
    expect(shop.daraja.books.prompts).toHaveLength(prompts);
  });

  it('fails its order when refused, and can be sent again once the last prompt has ended', async () => {
    const shop = await connectedShop();
    shop.daraja.intercept(({ api }, proceed) =>
      api === 'push' ? darajaError(500, '500.001.1001', 'Unable to lock subscriber') : proceed(),
    );
    const order = await shop.push();
    expect(order).toMatchObject({
      status: 'failed',
      push: { status: 'refused', reason: expect.stringMatching(/lock subscriber/) },
    });
    shop.daraja.intercept(null);

    const again = (key) => order.post('push', undefined, { 'idempotency-key': key });
    expect((await Promise.all([again('a'), again('a')])).map(({ json }) => json.status)).toEqual([
      'pending',
      'pending',
    ]);
    expect((await again('b')).json.error.message).toMatch(/has not ended/);
    const { prompts } = shop.daraja.books;
    await shop.end(prompts[0], { resultCode: 1032 });
    expect((await again('b')).json).toMatchObject({
      status: 'pending',
      checkout_request_id: prompts[1].checkoutRequestId,
    });
    await shop.daraja.mpesa.sendStkCallback(prompts[0]);
    await drain();
    expect((await order.read()).status).toBe('pending');
    await shop.end(prompts[1], { resultCode: 0 });
    expect([(await order.read()).status, (await again('c')).status, prompts.length]).toEqual(['completed', 422, 2]);
  });

  it("is sent once when Daraja's reply is lost, and its callback still links", async () => {
    const shop = await connectedShop();
    shop.daraja.intercept(({ api }, proceed) => {
      const answer = proceed();
      return api === 'push' ? { status: 504, body: '<h1>Gateway Timeout</h1>' } : answer;
    });
    const body = { amount: 1500, currency: 'KES', push: true, phone_number: AMANI };
    const create = () => suite.merchant.ok('POST', `/apps/${shop.id}/payments`, body, { 'idempotency-key': 'k' });
    const { id, push } = await create();
    expect([push.status, (await create()).id]).toEqual(['unknown', id]);
    const [prompt, ...others] = shop.daraja.books.prompts;
    await shop.end(prompt, { resultCode: 0 });
    expect(others).toEqual([]);
    expect(await shop.log('payments')).toMatchObject([
      { status: 'completed', checkout_request_id: prompt.checkoutRequestId },
    ]);
  });

  it("of the merchant's own can be noted on an order, whose earlier checkout ids still name it", async () => {
    const shop = await connectedShop();
    const [order, other] = [await shop.push(), await shop.order({ reference: 'other' })];
    const note = (to) => to.post('push', { checkout_request_id: 'ws_CO_own' });
    expect((await note(order)).json).toMatchObject({ checkout_request_id: 'ws_CO_own', push: null });
    expect((await note(other)).json.error.field).toBe('checkout_request_id');
    await shop.end(order.prompt, { resultCode: 0 });
    expect((await order.read()).status).toBe('completed');
  });
});

describe('the query for a push whose callback never came', () => {
  it('goes on until the prompt has ended, and a failure fails the order', async () => {
    const shop = await connectedShop();
    const order = await shop.push();
    for (const seconds of [11, 50, 31]) await pass(seconds * SECOND);
    expect([order.prompt.queries, (await order.read()).status]).toEqual([2, 'pending']);
    await shop.end(order.prompt, { resultCode: 1032, lost: ['stk'] });
    for (let round = 0; round < 3; round++) await pass(MINUTE);
    expect([order.prompt.queries, (await order.read()).status]).toEqual([3, 'failed']);
    expect(await shop.log('transactions')).toMatchObject([{ failure_code: 'cancelled', found_by: 'query' }]);
  });

  it("completes the order, and its record takes the receipt of a till's late confirmation", async () => {
    const shop = await connectedShop({ till: '4100222' });
    const order = await shop.push();
    const payment = await shop.end(order.prompt, PAID_SILENTLY);
    await pass(61 * SECOND);
    expect([(await order.read()).status, await shop.receipts()]).toEqual(['completed', [order.checkout_request_id]]);
    await shop.arrives(confirmation(payment));
    expect([await shop.receipts(), shop.hook.types()]).toEqual([
      [payment.receipt],
      ['payment.completed', 'payment.matched'],
    ]);
  });

  it("makes no second record of a payment that went to the payer's other order while Daraja was silent", async () => {
    const shop = await connectedShop();
    const [older, order] = [await shop.order({ phone_number: AMANI }), await shop.push()];
    const payment = await shop.end(order.prompt, PAID_SILENTLY);
    shop.daraja.intercept(() => darajaError(500, '500.003.02', 'System is busy'));
    await shop.arrives(confirmation(payment));
    await pass(4 * MINUTE);
    shop.daraja.intercept(null);
    await pass(4 * MINUTE);
    expect([await older.read(), await order.read()]).toMatchObject([
      { status: 'completed' },
      { status: 'pending', needs_receipt: true },
    ]);
    expect(await shop.receipts()).toEqual([payment.receipt]);
  });

  async function paidAtTill() {
    const shop = await connectedShop({ till: '4100222' });
    const order = await shop.push();
    const own = await shop.end(order.prompt, PAID_SILENTLY);
    const lookalike = shop.daraja.pay({ isTill: true, shortcode: own.shortcode, phone: '254711111201' });
    return { shop, order, own, lookalike };
  }

  it('makes no record if either of two receipts could be the payment, and leaves the order to a person', async () => {
    const { shop, order, own, lookalike } = await paidAtTill();
    await shop.arrives(confirmation(own), confirmation(lookalike));
    await pass(61 * SECOND);
    await pass(120 * MINUTE);
    expect(await order.read()).toMatchObject({ status: 'pending', needs_receipt: true });
    expect(await shop.receipts()).toEqual([own.receipt, lookalike.receipt].sort());
    expect((await order.post('push')).json.error.message).toMatch(/was paid/);
    expect((await order.post('attach', { transaction_id: own.receipt })).json).toMatchObject({
      status: 'completed',
      needs_receipt: false,
    });
  });

  it('settles such a pair when the STK callback comes after all', async () => {
    const { shop, order, own, lookalike } = await paidAtTill();
    await shop.arrives(confirmation(own), confirmation(lookalike));
    await pass(61 * SECOND);
    await shop.daraja.mpesa.sendStkCallback(order.prompt);
    await drain();
    expect(await order.read()).toMatchObject({ status: 'completed', transaction_id: own.receipt });
    expect(await shop.receipts()).toHaveLength(2);
  });

  it("tells the order's URL of one payment when a possible duplicate turns out to be that payment", async () => {
    const [shop, url] = [await connectedShop({ till: '4100222' }), await receiver()];
    const order = await shop.push({ webhook_url: url.url });
    const payment = await shop.end(order.prompt, PAID_SILENTLY);
    await shop.push({ reference: 'B', phone_number: '254711111201' });
    await pass(61 * SECOND);
    await shop.arrives(confirmation(payment));
    expect(await shop.receipts()).toHaveLength(2);
    await shop.daraja.mpesa.sendStkCallback(order.prompt);
    await drain();
    expect([await shop.receipts(), url.types()]).toEqual([[payment.receipt], ['payment.completed', 'payment.pending']]);
  });

  it('marks a later receipt that two pushes fit as a possible duplicate, until a person says whose it is', async () => {
    const shop = await connectedShop({ till: '4100222' });
    const orders = [
      await shop.push({ reference: 'A' }),
      await shop.push({ reference: 'B', phone_number: '254711111201' }),
    ];
    const [payment] = [
      await shop.end(orders[0].prompt, PAID_SILENTLY),
      await shop.end(orders[1].prompt, PAID_SILENTLY),
    ];
    for (const seconds of [61, 31]) await pass(seconds * SECOND);
    await shop.arrives(confirmation(payment));
    expect(await shop.log('transactions?matched=false')).toMatchObject([
      { transaction_id: payment.receipt, provider_details: { possible_duplicate_of: expect.stringMatching(/^ws_CO/) } },
    ]);
    const [{ suggestions }] = await shop.log('unmatched');
    const offered = suggestions.filter(({ reasons, can_attach }) => can_attach && reasons[0] === 'possible_duplicate');
    expect(offered.map(({ order }) => order.reference).sort()).toEqual(['A', 'B']);

    const attach = (fields) => orders[0].post('attach', { transaction_id: payment.receipt, ...fields });
    expect((await attach({})).status).toBe(422);
    expect((await attach({ same_payment: true })).json.transaction_id).toBe(payment.receipt);
    expect(await shop.receipts()).toEqual([payment.receipt, orders[1].prompt.checkoutRequestId].sort());
    expect(shop.hook.types().filter((type) => type === 'payment.matched')).toHaveLength(2);
  });
});
