import { beforeAll, expect, it } from '@jest/globals';
import { c2b, stk } from '../../harness/mpesa.ts';
import { eventually } from '../../harness/wait.ts';
import { useGateway } from '../support/suite.ts';

const suite = useGateway();
const payments = Array.from({ length: 40 }, (_, index) =>
  c2b({ BillRefNumber: index < 3 ? 'Unit B12' : `INV-${index}` }),
);
const [first] = payments;
let app = null;
let every = null;
let units = null;

beforeAll(async () => {
  app = await suite.merchant.app();
  every = await app.hook({ events: ['payment.completed'] });
  units = await app.hook(
    { field: 'account', comparator: 'starts_with', keyword: 'Unit', max_attempts: 1 },
    (_, count) => (count === 1 ? 200 : 500),
  );
  await app.send(first, 'validation');
  await Promise.all([...payments, stk({ code: 1032 })].map((callback) => app.send(callback)));
  await app.settled();
  await app.send(first);
  await app.settled();
});

it.each([
  ['transactions', 41, 'created_at'],
  ['callbacks', 43, 'received_at'],
  ['deliveries', 43, 'created_at'],
])('pages through %s, newest first, without gaps or repeats', async (name, count, time) => {
  const rows = await app.log(name);
  expect(new Set(rows.map(({ id }) => id)).size).toBe(count);
  expect(rows.map((row) => row[time])).toEqual(
    rows
      .map((row) => row[time])
      .sort()
      .reverse(),
  );
  for (const limit of [1, 7, count]) expect(await app.log(name, limit)).toEqual(rows);

  const [until, since] = [rows[10][time], rows[30][time]];
  expect(await app.log(`${name}?since=${since}&until=${until}`, 4)).toEqual(
    rows.filter((row) => row[time] >= since && row[time] <= until),
  );
  expect(await app.log(`${name}?since=${until}&until=2020-01-01`)).toEqual([]);
});

it('reads a time with a zone, even when its plus sign was not escaped', async () => {
  const [{ created_at }] = await app.log('transactions');
  const inNairobi = new Date(Date.parse(created_at) + 3 * 3_600_000).toISOString().replace('Z', '+03:00');
  expect(await app.log(`transactions?since=${inNairobi}`)).toEqual(await app.log(`transactions?since=${created_at}`));
});

it.each([
  ['transactions?status=STATUS_FAILED', 1],
  [`transactions?transaction_id=${first.TransID.toLowerCase()}`, 1],
  [`transactions?transaction_id=${first.TransID}&status=STATUS_FAILED`, 0],
  ['transactions?transaction_id=NOTHING', 0],
  ['transactions?reference=unitb12', 3],
  [`callbacks?transaction_id=${first.TransID}`, 3],
  [`callbacks?transaction_id=${first.TransID}&status=ignored`, 1],
  ['callbacks?reference=INV-7', 1],
  [`deliveries?transaction_id=${first.TransID}`, 2],
  ['deliveries?reference=Unit+B12', 6],
  ['deliveries?status=abandoned', 2],
  ['deliveries?status=success', 41],
])('finds for %s: %d', async (query, count) => {
  expect(await app.log(query, 2)).toHaveLength(count);
});

it('finds by reference the callback that came at the very end of a span', async () => {
  const callbacks = await app.log('callbacks?reference=INV-7');
  expect(await app.log(`callbacks?reference=INV-7&until=${callbacks[0].received_at}`)).toEqual(callbacks);
});

it.each([{}, { checkout_request_id: 'ws_CO_1' }])(
  'finds by reference what an expected payment raised',
  async (more) => {
    const shop = await suite.merchant.app();
    const hook = await shop.hook();
    const expected = { amount: 5, currency: 'KES', reference: 'ORD-1', ...more };
    await suite.merchant.ok('POST', `/apps/${shop.id}/payments`, expected);
    await hook.receives(1);
    await shop.settled();
    expect(await shop.log('deliveries?reference=ord-1')).toMatchObject([{ event_type: 'payment.pending' }]);
  },
);

it('looks a payment or a webhook up without reading the rest of the log', async () => {
  await suite.gateway.pause('sweeper');
  for (const query of [
    `transactions?transaction_id=${first.TransID}`,
    'transactions?reference=INV-7',
    `deliveries?webhook_id=${units.id}`,
  ]) {
    suite.gateway.calls.length = 0;
    expect(await app.log(query)).not.toEqual([]);
    const scanned = suite.gateway.calls.reduce((sum, { answer }) => sum + (answer?.body?.ScannedCount ?? 0), 0);
    expect(scanned).toBeLessThanOrEqual(3);
  }
  suite.gateway.calls.length = 0;
  await app.log('transactions');
  expect(suite.gateway.calls.reduce((sum, { answer }) => sum + (answer?.body?.ScannedCount ?? 0), 0)).toBe(41);
});

it('tells which webhooks got a payment, and why the others did not', async () => {
  const later = await app.hook();
  const { events } = await suite.merchant.ok('GET', `/apps/${app.id}/transactions/${payments[7].TransID}`);
  expect(events).toMatchObject([{ type: 'payment.completed' }]);
  expect(events[0].webhooks).toEqual([
    { webhook_id: every.id, delivery_id: expect.stringMatching(/^dlv_/), reason: null },
    {
      webhook_id: units.id,
      delivery_id: null,
      reason: 'Its rule is: account starts with "Unit". Here account is "INV-7"',
    },
    { webhook_id: later.id, delivery_id: null, reason: 'It was created after the event' },
  ]);
});

it('previews a rule on recent payments', async () => {
  const rule = { field: 'reference', comparator: 'contains', keyword: 'b12', ignore_case: true, limit: 100 };
  const { data } = await suite.merchant.ok('POST', `/apps/${app.id}/rule-preview`, rule);
  expect([data.length, data.filter(({ matches }) => matches).length]).toEqual([41, 3]);
});

it("sums up a webhook's health", async () => {
  const health = await eventually(async () => {
    const found = await suite.merchant.ok('GET', `/webhooks/${units.id}/health`);
    expect(found).toMatchObject({
      success_rate: 1 / 3,
      failed_deliveries: 2,
      deliveries: 3,
      average_response_ms: expect.any(Number),
    });
    return found;
  });
  expect(health.series.reduce((sum, { attempts }) => sum + attempts, 0)).toBe(3);
  expect(await suite.merchant.ok('GET', `/webhooks/${every.id}/health`)).toMatchObject({
    state: 'healthy',
    success_rate: 1,
    consecutive_failures: 0,
  });
});

// Last, because it moves the clock.
it('forgets callbacks and deliveries after 90 days, before DynamoDB has deleted them, and keeps transactions', async () => {
  await suite.gateway.clock.advance(91 * 86_400_000);
  const logs = await Promise.all(['callbacks', 'deliveries', 'transactions'].map((name) => app.log(name)));
  expect(logs.map((rows) => rows.length)).toEqual([0, 0, 41]);
});
