import { describe, expect, it } from '@jest/globals';
import { Webhook } from 'standardwebhooks';
import { b2c, c2b, queueTimeout, receipt, reversal, stk } from '../../harness/mpesa.ts';
import { eventually } from '../../harness/wait.ts';
import { useGateway } from '../support/suite.ts';

const suite = useGateway();
const verify = (secret, { text, headers }) => new Webhook(secret).verify(text, headers);

it.each([
  ['shop:p%40ss', 'shop:p@ss'],
  ['shop:50%off', 'shop:50%off'],
  ['token', 'token:'],
])('sends %s in a URL as basic authentication', async (written, sent) => {
  const app = await suite.merchant.app();
  const hook = await app.hook();
  await suite.merchant.ok('PATCH', `/webhooks/${hook.id}`, { callback_url: hook.url.replace('//', `//${written}@`) });
  await app.send(c2b());
  expect((await hook.receives(1))[0].headers.authorization).toBe(`Basic ${btoa(sent)}`);
});

describe('a payment', () => {
  it('is delivered signed, and logged', async () => {
    const app = await suite.merchant.app();
    const hook = await app.hook();
    const payment = c2b();
    expect((await app.send(payment, 'confirmation')).json).toEqual({ ResultCode: 0, ResultDesc: 'Accepted' });

    const [request] = await hook.receives(1);
    const event = verify(hook.webhook_secret, request);
    expect(event).toMatchObject({ id: request.headers['webhook-id'], type: 'payment.completed' });
    expect(event.data).toMatchObject({
      transaction_id: payment.TransID,
      amount: '1500.00',
      transaction_time: '2026-03-15T11:30:00Z',
    });
    expect(await app.log('transactions')).toEqual([event.data]);

    const { attempts } = await app.delivery({ status: 'success', event_id: event.id, transaction_id: payment.TransID });
    expect(attempts).toMatchObject([
      { number: 1, url: hook.url, status_code: 200, response_body: 'ok', request_body: request.text, error: null },
    ]);
    expect(request.headers).toMatchObject(attempts[0].request_headers);
    await app.settled();
    expect(await app.log('callbacks')).toMatchObject([
      { status: 'processed', action: 'confirmation', body: JSON.stringify(payment), source_ip: '127.0.0.1' },
    ]);
  });

  it('is announced once when it arrives twenty times at once, and not to a webhook made after it', async () => {
    const app = await suite.merchant.app();
    const hook = await app.hook();
    const payment = c2b();
    await Promise.all(Array.from({ length: 20 }, () => app.send(payment)));
    await app.settled();
    const later = await app.hook();
    await app.send(payment);
    await app.settled();
    expect([hook.got.length, later.got.length]).toEqual([1, 0]);
    expect(await app.log('transactions')).toHaveLength(1);
  });

  it('goes to a webhook that matches only once C2B has added the reference', async () => {
    const app = await suite.merchant.app();
    const every = await app.hook();
    const school = await app.hook({ field: 'account', comparator: 'starts_with', keyword: 'SCHOOL-' });
    const updates = await app.hook({ events: ['payment.updated'] });
    const id = receipt();
    await app.send(stk({ id }));
    await app.settled();
    await app.send(c2b({ TransID: id, BillRefNumber: 'SCHOOL-7', MSISDN: '2547 ***** 201' }));
    await app.settled();

    expect([every.types(), school.types(), updates.types()]).toEqual([
      ['payment.completed'],
      ['payment.completed'],
      ['payment.updated'],
    ]);
    expect(school.got[0].json).toMatchObject({
      id: every.got[0].json.id,
      data: { reference: 'SCHOOL-7', payer_account: '254700000201', payer_account_masked: '2547 ***** 201' },
    });
  });

  it('keeps its record when a result completes a queue timeout', async () => {
    const app = await suite.merchant.app();
    const hook = await app.hook();
    await app.send(queueTimeout('AG_1'), 'timeout');
    await app.settled();
    const id = receipt();
    await app.send(b2c({ id, conversation: 'AG_1' }), 'result');
    await app.settled();

    const [pending, completed] = hook.got.map(({ json }) => json);
    expect([pending.type, completed.type]).toEqual(['payout.pending', 'payout.completed']);
    expect(completed.data).toMatchObject({
      id: pending.data.id,
      created_at: pending.data.created_at,
      transaction_id: id,
    });
    expect(await app.log('transactions')).toEqual([completed.data]);
    expect(await app.log('transactions?transaction_id=AG_1')).toEqual([completed.data]);
  });

  it('is reversed once its partial reversals add up, each with a record of its own', async () => {
    const app = await suite.merchant.app();
    const hook = await app.hook();
    const payment = c2b();
    for (const callback of [payment, ...[500, 1000].map((amount) => reversal(payment.TransID, { amount }))]) {
      await app.send(callback);
      await app.settled();
    }
    expect(hook.types()).toEqual(['payment.completed', 'payment.reversed', 'refund.succeeded', 'refund.succeeded']);
    expect(await app.log('transactions')).toMatchObject([
      { amount: '1000.00', transaction_type: 'PAYMENT_OUT', parent_transaction_id: payment.TransID },
      { amount: '500.00', transaction_type: 'PAYMENT_OUT', parent_transaction_id: payment.TransID },
      { amount: '1500.00', status: 'STATUS_REVERSED' },
    ]);
  });
});

describe('a delivery', () => {
  async function failing(fields, answer) {
    const app = await suite.merchant.app();
    const hook = await app.hook(fields, answer);
    await app.send(c2b());
    return { app, hook };
  }

  it('is retried with the same id and body, and logs every attempt', async () => {
    const { app, hook } = await failing({ retry_delays: [1, 1] }, (_, count) => [500, 302, 204][count - 1]);
    const { attempts } = await app.delivery({ status: 'success', attempt_count: 3 });
    expect(attempts.map(({ number, status_code }) => [number, status_code])).toEqual([
      [1, 500],
      [2, 302],
      [3, 204],
    ]);
    expect(new Set(hook.got.map(({ text }) => text)).size).toBe(1);
    expect(new Set(hook.got.map(({ headers }) => headers['webhook-signature'])).size).toBe(3);
    for (const request of hook.got) verify(hook.webhook_secret, request);
  });

  it('is abandoned when attempts run out, and can be replayed again and again', async () => {
    const { app, hook } = await failing({ max_attempts: 1 }, (_, count) => (count < 3 ? 500 : 200));
    const { id } = await app.delivery({ status: 'abandoned', attempt_count: 1, next_attempt_at: null });
    for (const [status, attempt_count] of [
      ['abandoned', 2],
      ['success', 3],
      ['success', 4],
    ]) {
      expect((await suite.merchant.call('POST', `/deliveries/${id}/replay`)).status).toBe(202);
      await app.delivery({ status, attempt_count });
    }
    expect(new Set(hook.got.map(({ text }) => text)).size).toBe(1);
  });

  it('keeps its place in the schedule when a replay fails', async () => {
    const { app } = await failing({ retry_delays: [86_400] }, () => 500);
    const before = await app.delivery({ status: 'failed', attempt_count: 1 });
    await suite.merchant.ok('POST', `/deliveries/${before.id}/replay`);
    await app.delivery({ status: 'failed', attempt_count: 2, next_attempt_at: before.next_attempt_at });
  });

  it('is sent once more when a replay is asked for during an attempt', async () => {
    const held = Promise.withResolvers();
    const { app, hook } = await failing({}, () => held.promise);
    await hook.receives(1);
    const { id } = await app.delivery({ status: 'pending', attempt_count: 1 });
    await suite.merchant.ok('POST', `/deliveries/${id}/replay`);
    held.resolve(200);
    await app.delivery({ status: 'success', attempt_count: 2 });
  });

  it('says why there was no answer', async () => {
    const app = await suite.merchant.app();
    await (await app.hook({ max_attempts: 1 })).close();
    await app.send(c2b());
    const { attempts } = await app.delivery({ status: 'abandoned' });
    expect(attempts).toMatchObject([
      { status_code: null, response_body: null, error: expect.stringContaining('ECONNREFUSED') },
    ]);
  });

  it('disables its webhook on a 410, after which events are kept to be recovered', async () => {
    const since = new Date(suite.gateway.clock.now()).toISOString();
    const { app, hook } = await failing({}, (_, count) => (count === 1 ? 410 : 200));
    await eventually(async () =>
      expect(await suite.merchant.ok('GET', `/webhooks/${hook.id}`)).toMatchObject({
        enabled: false,
        disabled_reason: expect.stringContaining('410'),
      }),
    );
    await Promise.all(Array.from({ length: 60 }, () => app.send(c2b())));
    await app.settled();
    expect(await app.log('deliveries?status=abandoned')).toHaveLength(61);
    expect(hook.got).toHaveLength(1);

    expect(await suite.merchant.ok('PATCH', `/webhooks/${hook.id}`, { enabled: true })).toMatchObject({
      state: 'healthy',
      disabled_reason: null,
    });
    await suite.merchant.ok('POST', `/webhooks/${hook.id}/recover`, { since });
    await hook.receives(62);
    await app.settled();
    expect(await app.log('deliveries?status=success')).toHaveLength(61);
    expect(hook.got).toHaveLength(62);
  });

  it('is abandoned when its webhook is deleted', async () => {
    const { app, hook } = await failing({ retry_delays: [2] }, () => 500);
    await app.delivery({ status: 'failed' });
    await suite.merchant.ok('DELETE', `/webhooks/${hook.id}`);
    await app.delivery({ status: 'abandoned', attempt_count: 1, reason: 'The webhook was deleted' });
  });

  // Last, because it moves the clock.
  it('waits for a long retry in a Scheduler schedule, which is deleted once it has fired', async () => {
    const { app, hook } = await failing({ retry_delays: [120] }, (_, count) => (count === 1 ? 503 : 200));
    const { id, next_attempt_at } = await app.delivery({ status: 'failed' });
    const own = async () => (await suite.gateway.schedules.list()).filter((one) => JSON.stringify(one).includes(id));
    await eventually(async () => expect(await own()).toHaveLength(1));
    expect(Date.parse(next_attempt_at) - suite.gateway.clock.now()).toBeGreaterThan(90_000);

    await suite.gateway.pause('sweeper');
    await suite.gateway.clock.advance(181_000);
    await app.delivery({ status: 'success', attempt_count: 2 });
    expect(hook.got[1].json).toEqual(hook.got[0].json);
    await eventually(async () => expect(await own()).toEqual([]));
  });
});
