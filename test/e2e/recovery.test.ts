import { describe, expect, it } from '@jest/globals';
import { c2b, reversal, stk } from '../../harness/mpesa.ts';
import { DAY, HOUR, MINUTE, SECOND } from '../../lambdas/domain/time.ts';
import { endpoint, newId, pay, payment, useRig } from '../faults/rig.ts';

const rig = useRig();
const ago = (span) => new Date(rig.gateway.clock.now() - span).toISOString();
const count = (hook, query) => rig.merchant.ok('GET', `/webhooks/${hook.id}/recoverable?${new URLSearchParams(query)}`);

async function recover(hook, body) {
  let recovery = await rig.merchant.ok('POST', `/webhooks/${hook.id}/recover`, body);
  for (let step = 0; recovery.status === 'running' && step < 20; step++) {
    await rig.pump.pass(SECOND);
    recovery = await rig.merchant.ok('GET', `/recoveries/${recovery.id}`);
  }
  return recovery;
}

describe('a recovery', () => {
  it('sends what is abandoned, waiting for a retry or held by an open circuit, and counts the results', async () => {
    const { merchant, pump } = rig;
    const app = await merchant.app();
    let refused = null;
    const hook = await endpoint(app, { retry_delays: [] }, (_, { json }) =>
      refused === null || json.data.transaction_id === refused ? 502 : 200,
    );
    const other = await endpoint(app, { retry_delays: [] }, () => 502);
    const ids = await pay(app, 4);
    await pump.drain();
    await merchant.ok('PATCH', `/webhooks/${hook.id}`, { retry_delays: [7200] });
    ids.push(...(await pay(app, 6)));
    await pump.drain();
    await pump.pass(2 * MINUTE);
    ids.push(...(await pay(app, 3)));
    await pump.drain();
    const statuses = (await app.log(`deliveries?webhook_id=${hook.id}`)).map(({ status }) => status);
    expect(new Set(statuses)).toEqual(new Set(['abandoned', 'failed', 'pending']));
    expect(await count(hook, { since: ago(HOUR) })).toEqual({ failed: 13, missing: 0, next_cursor: null });
    expect(await count(hook, { since: ago(MINUTE) })).toMatchObject({ failed: 3 });

    [refused] = ids;
    const requestsToOther = other.got.length;
    expect(await recover(hook, { since: ago(HOUR) })).toMatchObject({
      status: 'done',
      found: { failed: 13, missing: 0 },
      delivered: 12,
      failed_again: 1,
      waiting: 0,
    });
    expect([hook.receipts(), other.got.length]).toEqual([ids.slice(1), requestsToOther]);
    expect(await count(hook, { since: ago(HOUR) })).toMatchObject({ failed: 1 });
  });

  it('sends every kind of event that a wrong rule kept back, once and under its own id', async () => {
    const { merchant, pump, gateway } = rig;
    const app = await merchant.app();
    const hook = await endpoint(app, { field: 'reference', comparator: 'starts_with', keyword: 'IVN' });
    const right = await endpoint(app, { field: 'reference', comparator: 'starts_with', keyword: 'INV' });
    const old = c2b({ BillRefNumber: 'INV-OLD' });
    await app.send(old);
    await pump.drain();
    gateway.clock.advance(3 * DAY);

    const half = newId();
    const bodies = [stk({ id: half }), c2b({ TransID: half, BillRefNumber: 'INV-1' }), c2b({ BillRefNumber: 'RENT' })];
    for (const body of [...bodies, reversal(old.TransID, { amount: 1500 })]) {
      await app.send(body);
      await pump.drain();
    }
    await merchant.ok('POST', `/apps/${app.id}/payments`, { amount: 5, currency: 'KES', reference: 'INV-2' });
    const data = { transaction_id: 'T-1', reference: 'INV-3' };
    await merchant.ok('POST', `/apps/${app.id}/events`, { type: 'payment.failed', data });
    await pump.drain();
    await merchant.ok('PATCH', `/webhooks/${hook.id}`, { keyword: 'INV' });

    const scope = { since: ago(HOUR), missing: true };
    expect(await count(hook, scope)).toEqual({ failed: 0, missing: 5, next_cursor: null });
    expect(await recover(hook, { since: scope.since })).toMatchObject({ status: 'done', delivered: 0 });
    expect(await recover(hook, scope)).toMatchObject({ status: 'done', found: { missing: 5 }, delivered: 5 });
    expect(await recover(hook, scope)).toMatchObject({ status: 'done', found: { missing: 0 } });
    const bodiesOf = (requests) => requests.map(({ text }) => text).sort();
    expect(bodiesOf(hook.got)).toEqual(bodiesOf(right.got.slice(1)));
    expect(await app.log(`deliveries?webhook_id=${hook.id}`)).toHaveLength(5);
  });

  it('does not take an event for missing once its delivery has left the log', async () => {
    const app = await rig.merchant.app();
    const hook = await endpoint(app);
    await pay(app);
    await rig.pump.drain();
    rig.gateway.clock.advance(91 * DAY);
    expect(await app.log('deliveries')).toEqual([]);
    expect(await count(hook, { since: '2020-01-01', missing: true })).toMatchObject({ missing: 0 });
  });
});

describe("a webhook's deliveries", () => {
  it('are all listed, from before it was made, while it got every payment, and after it was given a rule', async () => {
    const { merchant, pump, gateway } = rig;
    const app = await merchant.app();
    const ids = await pay(app, 2);
    await pump.drain();
    const hook = await endpoint(app);
    await endpoint(app);
    await recover(hook, { since: ago(HOUR), missing: true });
    ids.push(...(await pay(app, 2)));
    await pump.drain();
    await merchant.ok('PATCH', `/webhooks/${hook.id}`, { field: 'amount', comparator: 'gt', keyword: '1' });
    for (const wait of [0, HOUR]) {
      gateway.clock.advance(wait);
      ids.push(...(await pay(app, 1)));
      await pump.drain();
    }
    const listed = async (limit) =>
      (await app.log(`deliveries?webhook_id=${hook.id}`, limit)).map(({ transaction_id }) => transaction_id).sort();
    for (const limit of [1, 2, 100]) expect(await listed(limit)).toEqual(ids);
    const page = await merchant.ok('GET', `/apps/${app.id}/deliveries?webhook_id=${hook.id}&limit=6`);
    expect(page.next_cursor).toBeNull();
    await merchant.ok('DELETE', `/webhooks/${hook.id}`);
    expect(await listed(2)).toEqual(ids);
  });
});

describe('a rate limit', () => {
  it('spaces a burst, with no attempt used and no schedule, however long the wait', async () => {
    const { merchant, pump, gateway } = rig;
    const app = await merchant.app();
    const hook = await endpoint(app, { rate_limit: 0.01 });
    const ids = await pay(app, 12);
    await pump.drain();
    expect(await app.log('deliveries?status=pending')).toMatchObject(
      Array(11).fill({ attempt_count: 0, reason: expect.stringContaining('rate limit') }),
    );
    expect(gateway.schedules.list()).toEqual([]);

    const places = (await app.log('deliveries?status=pending')).map((one) => Date.parse(one.next_attempt_at)).sort();
    for (const [index, place] of places.entries()) {
      await pump.pass(place - 5 * SECOND - gateway.clock.now());
      expect(hook.got).toHaveLength(index + 1);
      await pump.pass(Math.max(0, place + 1.5 * SECOND - gateway.clock.now()));
    }
    expect(hook.receipts()).toEqual(ids);
  });

  it('takes a 429 for no failure, and holds back other deliveries for its Retry-After', async () => {
    const { merchant, pump } = rig;
    const app = await merchant.app();
    let isFull = true;
    const hook = await endpoint(app, { rate_limit: 100, max_attempts: 1 }, () =>
      isFull ? { status: 429, headers: { 'retry-after': '20' } } : 200,
    );
    const alerts = await endpoint(app, { events: ['webhook.*'] });
    const ids = await pay(app);
    await pump.drain();
    ids.push(...(await pay(app)));
    await pump.drain();
    expect(hook.got).toHaveLength(1);
    for (let round = 0; round < 6; round++) await pump.pass(45 * SECOND);
    expect(hook.got.length).toBeGreaterThan(5);
    expect(await app.log('deliveries')).toMatchObject([{ status: 'pending' }, { status: 'pending' }]);

    isFull = false;
    await pump.runOut();
    expect([hook.receipts(), alerts.got]).toEqual([ids, []]);
    const health = await merchant.ok('GET', `/webhooks/${hook.id}/health`);
    expect(health).toMatchObject({ state: 'healthy', success_rate: 1, consecutive_failures: 0 });
  });

  it('is one a second for Slack unless it is removed, and then a 429 is a failure', async () => {
    const app = await rig.merchant.app();
    const hook = await app.hook({ format: 'slack', max_attempts: 1 }, () => 429);
    expect(hook.rate_limit).toBe(1);
    await rig.merchant.ok('PATCH', `/webhooks/${hook.id}`, { rate_limit: null });
    await app.send(payment(newId()));
    await rig.pump.drain();
    expect(await app.log('deliveries')).toMatchObject([{ status: 'abandoned', last_status_code: 429 }]);
  });
});
