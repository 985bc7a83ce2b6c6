import { hash } from 'node:crypto';
import { mkdtemp, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { ALL_ACTIVITIES } from '../../harness/gateway.ts';
import { b2c, c2b, queueTimeout, reversal, stk } from '../../harness/mpesa.ts';
import { OVERDUE, Pump } from '../../harness/pump.ts';
import { HOUR } from '../../lambdas/domain/time.ts';
import { commandFor, failure } from '../cli/command.ts';
import { useGateway } from '../support/suite.ts';

const suite = useGateway({ paused: [...ALL_ACTIVITIES] });
const tarishi = commandFor(suite);
const MARCH = 'from=2026-03-01&to=2026-03-31';
const NAIROBI = `${MARCH}&time_zone=Africa/Nairobi`;

async function newShop() {
  const app = await suite.merchant.app();
  const pump = new Pump(suite.gateway);
  return {
    ...app,
    pump,
    async arrive(bodies, action?) {
      await Promise.all(bodies.map((body) => app.send(body, action)));
      await pump.drain();
    },
    receipts: async (query) => (await app.log(`transactions?${query}`)).map((one) => one.transaction_id).sort(),
    days: async (query = NAIROBI) => (await app.log(`summary?${query}`)).map((day) => Object.values(day).join(' ')),
    order: (fields) => suite.merchant.ok('POST', `/apps/${app.id}/payments`, { currency: 'KES', ...fields }),
  };
}

type Shop = Awaited<ReturnType<typeof newShop>>;

function reversalAt(time, original, amount) {
  const body = reversal(original, { amount });
  body.Result.ResultParameters.ResultParameter.push({ Key: 'TransCompletedTime', Value: time });
  return body;
}

describe('a month of trade', () => {
  let shop: Shop;
  let folder: string;
  beforeAll(async () => {
    folder = await mkdtemp(join(tmpdir(), 'tarishi-books-'));
    shop = await newShop();
    const sale = (TransID, TransTime, TransAmount, more = {}) => c2b({ TransID, TransTime, TransAmount, ...more });
    await shop.arrive([
      sale('UCLEAR0001', '20260304013000', '0.10'),
      sale('UMASK00002', '20260304120000', '1500.20', { MSISDN: '2547 ***** 201' }),
      sale('UHASH00003', '20260305120000', '700', { MSISDN: hash('sha256', '254700000201') }),
      sale('UOTHER0004', '20260331235959', '2350', {
        ...{ MSISDN: '254711000999', FirstName: 'ZOË', LastName: "NG'ANG'A", BillRefNumber: '=ORD-71042' },
      }),
      sale('UAPRIL0005', '20260401000000', '10', { MSISDN: '2547 ***** 202' }),
      stk({ code: 1032, checkout: 'ws_CO_failed' }),
    ]);
    await shop.arrive([b2c({ id: 'UPAYOUT006' })], 'result');
    await shop.arrive([queueTimeout('AG_pending')], 'timeout');
    await shop.arrive(
      [reversalAt('20260305090000', 'UMASK00002', 1500.2), reversalAt('20260306090000', 'UHASH00003', 200)],
      'reversal-result',
    );
  });
  afterAll(() => rm(folder, { recursive: true }));

  it.each([
    ...['0700 000 201', '+254 (0) 700-000-201', '700000201', '254700000201'].map((q) => [q, 'CLEAR HASH MASK']),
    ['0700000202', 'APRIL'],
    ['nganga zoe', 'OTHER'],
    ['Ksh 2,350', 'OTHER'],
    ['ord-710', 'OTHER'],
    ['clear0', 'CLEAR'],
    ['0722000333', ''],
    ['.*', ''],
  ])('is searched for %s', async (q, names) => {
    const found = await shop.receipts(new URLSearchParams({ q, transaction_type: 'PAYMENT_IN' }));
    expect(found.map((receipt) => receipt.slice(1).replace(/\d/g, '')).join(' ')).toBe(names);
  });

  it('is filtered by the day of payment, and by having no order', async () => {
    expect(await shop.receipts('paid_since=2026-03-04&paid_until=2026-03-04')).toEqual(['UMASK00002']);
    expect(await shop.receipts('paid_until=2026-03-04T01:30:00%2B03:00')).toEqual(['UCLEAR0001']);
    expect(await shop.receipts('matched=false')).toEqual(['UAPRIL0005', 'UCLEAR0001', 'UHASH00003', 'UOTHER0004']);
  });

  it('is added up by local day, with each refund on the day that it went back', async () => {
    expect(await shop.days('from=2026-03-01&to=2026-12-31&time_zone=Africa/Nairobi')).toEqual([
      '2026-03-04 KES 2 1500.30 0.00 0.00 0.00',
      '2026-03-05 KES 1 700.00 1500.20 0.00 0.00',
      '2026-03-06 KES 0 0.00 200.00 0.00 0.00',
      '2026-03-31 KES 1 2350.00 0.00 0.00 0.00',
      '2026-04-01 KES 1 10.00 0.00 0.00 0.00',
      '2026-05-04 KES 0 0.00 0.00 500.00 0.00',
    ]);
    const inUtc = await shop.days(MARCH);
    expect([inUtc[0], inUtc.at(-1)]).toEqual([
      '2026-03-03 KES 1 0.10 0.00 0.00 0.00',
      '2026-03-31 KES 2 2360.00 0.00 0.00 0.00',
    ]);
    expect(await shop.days(`${MARCH}&time_zone=+03:00`)).toEqual(await shop.days());
    expect(await shop.days('from=9999-12-01&to=9999-12-31')).toEqual([]);
    expect(await shop.days('from=0001-01-01&to=0001-01-02&time_zone=Africa/Nairobi')).toEqual([]);
  });

  it.each([
    ['summary?to=2026-03-31', 'from'],
    ['summary?from=2026-02-30&to=2026-03-31', 'from'],
    ['summary?from=2026-03-02&to=2026-03-01', 'to'],
    ['summary?from=2020-01-01&to=2026-03-01', 'to'],
    [`summary?${MARCH}&time_zone=Africa/Mombasa`, 'time_zone'],
    [`summary?${MARCH}&cursor=e30`, 'cursor'],
    [`movements?${MARCH}&time_zone=%2B03:07`, 'time_zone'],
    ['transactions?paid_since=soon', 'paid_since'],
    ['transactions?paid_until=2026-02-30', 'paid_until'],
    ['transactions?paid_since=2026-03-02&paid_until=2026-03-01', 'paid_until'],
    ['transactions?matched=perhaps', 'matched'],
    ['unmatched?suggested_for=pi_nothing', 'suggested_for'],
  ])('refuses %s', async (path, field) => {
    const { status, json } = await suite.merchant.call('GET', `/apps/${shop.id}/${path}`);
    expect([status, json.error.field]).toEqual([422, field]);
  });

  it('is exported for an accountant, with sums that equal the summary', async () => {
    const file = join(folder, 'march.csv');
    const period = ['--app', shop.id, '--from', '2026-03-01', '--to', '2026-03-31', '--time-zone', 'Africa/Nairobi'];
    expect((await tarishi.json('export', file, ...period)).totals).toEqual([
      { currency: 'KES', count: 4, received: '4550.30', refunded: '1700.20', paid_out: '0.00', fees: '0.00' },
    ]);
    const text = (await readFile(file, 'utf8')).replaceAll('"', '').replace(/UT\d{7}A/g, 'REFUND');
    expect(text.trim().split('\r\n')).toEqual([
      'Date,Time (Africa/Nairobi),Receipt,Type,Name,Phone or account,Reference,Currency,Money in,Money out,Fee,Refund of,App',
      '2026-03-04,01:30:00,UCLEAR0001,Payment,AMANI KIO,0700 000 201,INV-2026-001,KES,0.10,,,,Duka',
      '2026-03-04,12:00:00,UMASK00002,Payment,AMANI KIO,2547 ***** 201,INV-2026-001,KES,1500.20,,,,Duka',
      '2026-03-05,09:00:00,REFUND,Refund,AMANI KIO,2547 ***** 201,INV-2026-001,KES,,1500.20,,UMASK00002,Duka',
      '2026-03-05,12:00:00,UHASH00003,Payment,AMANI KIO,,INV-2026-001,KES,700.00,,,,Duka',
      '2026-03-06,09:00:00,REFUND,Refund,AMANI KIO,,INV-2026-001,KES,,200.00,,UHASH00003,Duka',
      "2026-03-31,23:59:59,UOTHER0004,Payment,ZOË NG'ANG'A,0711 000 999,'=ORD-71042,KES,2350.00,,,,Duka",
    ]);
    expect(await tarishi.run('export', file, ...period)).toEqual(failure('Pass --force'));
    expect(await tarishi.json('export', file, ...period, '--raw', '--force')).toMatchObject({ rows: 5 });
    expect((await tarishi.run('summary', ...period)).stdout).toMatch(/^Total +KES +4 +4550.30 +1700.20 /m);
  });

  it('is searched from the command line, which says how far back it looked', async () => {
    const { stdout, stderr } = await tarishi.run('find', '0700', '000', '202', '--app', shop.id);
    expect([stdout, stderr]).toEqual([expect.stringMatching(/2026-03-31T21:00:00Z .*UAPRIL0005.*2547 \*+ 202/), '']);
    expect((await tarishi.run('find', 'amani', '-n', 1, '--app', shop.id)).stderr).toMatch(/^Searched back to 20/);
  });
});

it('suggests the order that a payment falls short of, until it is attached', async () => {
  const shop = await newShop();
  const { id } = await shop.order({ reference: 'ORD-7', amount: 950 });
  await shop.order({ reference: 'OTHER', amount: 20 });
  await shop.arrive([c2b({ TransID: 'USHORT0001', TransAmount: '900', BillRefNumber: 'ord-7' })]);
  await shop.arrive([c2b({ TransID: 'USTRAY0002' })]);
  const short = {
    transaction_id: 'USHORT0001',
    suggestions: [{ order: { id }, reasons: ['reference'], difference: '-50.00', can_attach: true }],
  };
  expect(await shop.log('unmatched', 1)).toMatchObject([{ transaction_id: 'USTRAY0002', suggestions: [] }, short]);
  for (const query of [`suggested_for=${id}`, 'transaction_id=ushort0001', 'reference=ORD-7'])
    expect(await shop.log(`unmatched?${query}`)).toMatchObject([short]);

  expect((await tarishi.run('unmatched', '--app', shop.id)).stdout).toContain(`${id} ORD-7 (reference, 50.00 short)`);
  await suite.merchant.ok('POST', `/payments/${id}/attach`, { transaction_id: 'USHORT0001', accept_difference: true });
  expect(await shop.receipts('matched=false')).toEqual(['USTRAY0002']);
  expect(await shop.receipts('matched=true')).toEqual(['USHORT0001']);
});

it('keeps currencies apart, and counts fees, refunds in parts, failed refunds and returned payouts', async () => {
  const app = await suite.merchant.app('custom');
  async function publish(type, transaction_id, day, data) {
    const transaction_time = `2026-03-${day}T12:00:00Z`;
    const body = { type, data: { transaction_id, transaction_time, currency: 'KWD', ...data } };
    await suite.merchant.ok('POST', `/apps/${app.id}/events`, body);
    await new Pump(suite.gateway).drain();
  }
  for (const id of ['BIG1', 'BIG2'])
    await publish('payment.completed', id, 10, { amount: '900719925474.99', currency: 'USD' });
  await publish('payment.completed', 'SALE', 10, { amount: '10.005', fee: '0.125' });
  await publish('payment.pending', 'WAITING', 10, { amount: 7 });
  await publish('refund.succeeded', 'PART1', 11, { amount: '4.001', parent_transaction_id: 'SALE' });
  await publish('refund.succeeded', 'PART2', 12, { amount: '6.004', parent_transaction_id: 'SALE' });
  await publish('refund.failed', 'LOST', 13, { amount: 1, currency: 'USD', parent_transaction_id: 'BIG1' });
  await publish('payout.completed', 'WAGE', 14, { amount: 3, fee: 0.5 });
  await publish('payout.completed', 'RETURNED', 15, { amount: 9 });
  await publish('payout.reversed', 'RETURNED', 15, { amount: 9 });
  const expected = [
    '2026-03-10 KWD 1 10.005 0.000 0.000 0.125',
    '2026-03-10 USD 2 1801439850949.98 0.00 0.00 0.00',
    '2026-03-11 KWD 0 0.000 4.001 0.000 0.000',
    '2026-03-12 KWD 0 0.000 6.004 0.000 0.000',
    '2026-03-14 KWD 0 0.000 0.000 3.000 0.500',
  ];
  expect((await app.log(`summary?${MARCH}`)).map((day) => Object.values(day).join(' '))).toEqual(expected);
});

describe('days that the sweeper has rolled up', () => {
  const sales = Array.from({ length: 24 }, () => c2b({ TransTime: '20260310120000', TransAmount: '100.01' }));
  const TENTH = '2026-03-10 KES 24 2400.24 0.00 0.00 0.00';
  let shop: Shop;

  async function sweepAfter(milliseconds) {
    suite.gateway.clock.advance(milliseconds);
    await suite.gateway.invoke('sweeper');
  }

  /** The summary, and how many records were read for it. */
  async function readSummary() {
    suite.gateway.calls.length = 0;
    const days = await shop.days();
    const batches = suite.gateway.calls.filter(({ operation }) => operation === 'BatchGetItem');
    return { days, records: batches.flatMap(({ input }) => Object.values(input.RequestItems)[0].Keys).length };
  }

  beforeAll(async () => {
    shop = await newShop();
    await shop.arrive(sales);
  });

  it('are summed without reading their records', async () => {
    expect(await readSummary()).toEqual({ days: [TENTH], records: 24 });
    await sweepAfter(OVERDUE);
    expect(await readSummary()).toEqual({ days: [TENTH], records: 0 });
  });

  it('take a late payment and a late reversal at once, and count them once', async () => {
    suite.gateway.clock.advance(48 * HOUR);
    await shop.arrive([c2b({ TransID: 'ULATE00001', TransTime: '20260310235959', TransAmount: '5' }), sales[0]]);
    await shop.arrive([reversalAt('20260312080000', sales[1].TransID, 100.01)], 'reversal-result');
    const days = ['2026-03-10 KES 25 2405.24 0.00 0.00 0.00', '2026-03-12 KES 0 0.00 100.01 0.00 0.00'];
    expect(await readSummary()).toEqual({ days, records: 2 });
    await sweepAfter(2 * HOUR);
    expect(await readSummary()).toEqual({ days, records: 0 });
  });

  it('are still listed by payment date, on whichever day their records arrived', async () => {
    expect(await shop.log('transactions?paid_since=2026-03-10&paid_until=2026-03-10', 7)).toHaveLength(25);
    expect(await shop.log(`movements?${NAIROBI}`, 7)).toHaveLength(26);
    expect(await shop.log('movements?from=2026-03-12&to=2026-03-12')).toMatchObject([{ kind: 'refunded' }]);
  });

  it('count a failed push that succeeds days later, under its receipt', async () => {
    await shop.arrive([stk({ code: 1032, checkout: 'ws_CO_late' })]);
    await shop.arrive([reversalAt('20260312080000', sales[2].TransID, 50)], 'reversal-result');
    await sweepAfter(2 * HOUR);
    await shop.arrive([stk({ checkout: 'ws_CO_late', amount: 70 })]);
    const days = [
      '2026-03-10 KES 25 2405.24 0.00 0.00 0.00',
      '2026-03-12 KES 0 0.00 150.01 0.00 0.00',
      '2026-03-15 KES 1 70.00 0.00 0.00 0.00',
    ];
    expect(await shop.days()).toEqual(days);
    await sweepAfter(2 * HOUR);
    expect(await readSummary()).toEqual({ days, records: 0 });
  });
});
