/** An owner's everyday tasks. */
import { readFile } from 'node:fs/promises';
import { expect, test } from '@jest/globals';
import type { Page } from 'playwright-core';
import { newMerchant } from '../../harness/merchant.ts';
import { c2b, reversal } from '../../harness/mpesa.ts';
import { eventually } from '../../harness/wait.ts';
import { addDays } from '../../lambdas/domain/calendar.ts';
import { datesOfPeriod } from '../../lambdas/domain/periods.ts';
import { useGateway } from '../support/suite.ts';
import { fill, follow, press, shows, useBrowser, visit } from './browser.ts';

const suite = useGateway({ record: false });
const { open } = useBrowser(suite);

const period = (name) => datesOfPeriod(name, 'Africa/Nairobi', suite.gateway.clock.now());
const at = (date: string, time = '120000') => date.replaceAll('-', '') + time;
const rowsOf = (page: Page, table: string) =>
  page.getByRole('table', { name: table }).locator('tbody tr').allInnerTexts();

async function openShop() {
  const merchant = await newMerchant(suite.gateway);
  const app = await merchant.app();
  async function arrive(...payments) {
    for (const fields of payments) await app.send(c2b(fields));
    await app.settled();
  }
  const order = (fields) => merchant.ok('POST', `/apps/${app.id}/payments`, { currency: 'KES', ...fields });
  return { merchant, app, arrive, order };
}

async function find(page: Page, text: string) {
  await page.getByRole('searchbox').fill(text);
  await press(page, 'Find');
}

test('"I paid, my number is 07...": the payment is found by phone, name, amount or part of a reference', async () => {
  const { merchant, arrive } = await openShop();
  await arrive(
    { TransID: 'UMASKED001', MSISDN: '2547 ***** 201' },
    {
      TransID: 'UBARAKA002',
      MSISDN: '254711000999',
      FirstName: 'BARAKA',
      TransAmount: '2350',
      BillRefNumber: 'ORD-71042',
    },
  );
  const page = await open(merchant.key);
  await find(page, 'I paid, my number is 0700 000 201');
  await shows(page, "could be someone else's");
  await shows(page, 'All payments on record were searched');
  expect(await rowsOf(page, 'Transactions')).toEqual([expect.stringMatching(/UMASKED001[\s\S]*2547 \*{5} 201/)]);
  for (const text of ['baraka', 'Ksh 2,350', '7104']) {
    await visit(page, '/search');
    await find(page, text);
    await shows(page, 'UBARAKA002');
    expect(await rowsOf(page, 'Transactions')).toHaveLength(1);
  }
});

test('a search that stops early says how far back it looked, and goes on when asked', async () => {
  const { merchant, arrive } = await openShop();
  await arrive(...Array(27).fill({}));
  const page = await open(merchant.key);
  await find(page, 'amani');
  await shows(page, /Searched back to \d+ \w+/);
  await press(page, 'Search further back');
  await shows(page, 'All payments on record were searched');
  expect(await rowsOf(page, 'Transactions')).toHaveLength(27);
});

test("Home has today's money of every app and the month by day, two requests at a time", async () => {
  const { merchant, arrive } = await openShop();
  const today = period('today').to;
  const till = await merchant.app();
  await till.send(c2b({ TransTime: at(today, '235900'), TransAmount: '0.10' }));
  await till.settled();
  await arrive(
    { TransTime: at(today, '000100'), TransAmount: '1500.20' },
    { TransTime: at(addDays(today, -1), '235900'), TransAmount: '700' },
  );
  const page = await open(merchant.key);
  let [inFlight, most] = [0, 0];
  await shows(page, 'there is no webhook yet');
  await page.route('**/api/v1/**', async (route) => {
    most = Math.max(most, ++inFlight);
    const response = await route.fetch();
    inFlight--;
    await route.fulfill({ response });
  });
  await page.reload();
  await shows(page, 'there is no webhook yet');
  await page.unrouteAll({ behavior: 'wait' });
  expect(most).toBe(2);
  expect(await page.locator('.takings').innerText()).toMatch(/2 payments\s+KES\s1,500\.30\s+Yesterday\s+KES\s700\.00/);
  await page
    .locator('.chart g')
    .nth(Number(today.slice(8)) - 1)
    .hover();
  await shows(page.locator('figcaption'), /KES\s1,500\.30/);

  await follow(page, 'Summary');
  await page.getByLabel('Period').selectOption('Last 7 days');
  await shows(page, /KES\s2,200\.30/);
  await page.getByRole('table', { name: 'Totals by day' }).getByRole('link').first().click();
  await shows(page, 'Showing all 2');
});

test("last month's export is in local time, and its sums equal the summary", async () => {
  const { merchant, app, arrive } = await openShop();
  const { from, to } = period('last-month');
  await arrive(
    { TransID: 'UFIRST0001', TransTime: at(from, '003000'), TransAmount: '97445', FirstName: '=cmd' },
    { TransID: 'UBACK00002', TransTime: at(to), TransAmount: '7000' },
    { TransTime: at(addDays(from, -1), '235900') },
    { TransTime: at(addDays(to, 1), '000100') },
  );
  const refund = reversal('UBACK00002', { amount: 7000 });
  refund.Result.ResultParameters.ResultParameter.push({ Key: 'TransCompletedTime', Value: at(to, '180000') });
  await app.send(refund, 'reversal-result');
  await app.settled();

  const page = await open(merchant.key);
  await follow(page, 'Transactions');
  await press(page, 'Export for accountant');
  const [download] = await Promise.all([page.waitForEvent('download'), press(page, 'Download CSV')]);
  await shows(page, "The file's sums equal the summary");
  expect(download.suggestedFilename()).toBe(`payments-${from}-to-${to}.csv`);
  const lines = (await readFile(await download.path(), 'utf8')).trim().replaceAll('"', '').split('\r\n');
  const [headings, ...rows] = lines.map((line) => line.split(','));
  const column = (heading) => rows.map((row) => row[headings.indexOf(heading)]);
  expect(['Date', 'Time (Africa/Nairobi)', 'Money in', 'Money out', 'Name'].map(column)).toEqual([
    [from, to, to],
    ['00:30:00', '12:00:00', '18:00:00'],
    ['97445.00', '7000.00', ''],
    ['', '', '7000.00'],
    ["'=cmd KIO", 'AMANI KIO', 'AMANI KIO'],
  ]);
  await visit(page, '/summary?period=last-month');
  expect(await page.locator('.figures').innerText()).toMatch(/KES\s104,445\.00\s+Refunded\s+KES\s7,000\.00/);
  await fill(page, 'Until', '2001-01-01');
  await shows(page, 'The last day is before the first');
});

test('unmatched payments are attached to the suggested order, or to one chosen by hand', async () => {
  const { merchant, app, arrive, order } = await openShop();
  const hook = await app.hook({ events: ['payment.matched'] });
  const [mistyped, unnamed] = [
    await order({ reference: 'ORD-1042', amount: 1500 }),
    await order({ reference: 'SOFA', amount: 800 }),
  ];
  await arrive({ BillRefNumber: '1042' }, { BillRefNumber: 'mama', TransAmount: '850' });
  const page = await open(merchant.key);
  await shows(page, '2 payments matched no order');
  await follow(page, 'Match to orders');
  await shows(page, 'Similar reference and same amount');
  await press(page, 'Attach');
  await press(page, 'Attach payment');
  await shows(page, 'Showing all 1');

  await press(page, 'Choose an order');
  await fill(page, 'Find by reference', 'sofa');
  await page.getByLabel('Order', { exact: true }).selectOption(unnamed.id);
  await page.getByLabel('Accept the difference').check();
  await press(page, 'Attach payment');
  await shows(page, 'No payment is unmatched');
  const matched = (await hook.receives(2)).map(({ json }) => json.data.expected_payment_id);
  expect(matched.sort()).toEqual([mistyped.id, unnamed.id].sort());
});

test('KES 900 on an order of 950 shows as short on both, before and after it is accepted', async () => {
  const { merchant, app, arrive, order } = await openShop();
  await app.hook();
  await order({ reference: 'ORD-7', amount: 950 });
  await arrive({ TransID: 'USHORT0001', BillRefNumber: 'ORD-7', TransAmount: '900' });
  const page = await open(merchant.key);
  await find(page, 'USHORT0001');
  await shows(page, /KES\s50\.00 short for order ORD-7/);
  expect(await page.locator('.page-head .good, .verdict .good').count()).toBe(0);
  await follow(page, 'Order ORD-7');
  await shows(page, /paid KES\s900\.00 of KES\s950\.00\. The order stays unpaid/);

  await press(page, 'Attach');
  await press(page, 'Attach payment');
  await shows(page, 'Tick the box to accept that');
  await page.getByLabel('Accept the difference').check();
  await press(page, 'Attach payment');
  await shows(page, /Paid, KES\s50\.00 short/);
  await follow(page, 'See the payment');
  await shows(page, 'The difference was accepted, so the order is marked as paid');
  await shows(page, /KES\s50\.00 short for order ORD-7/);
  await follow(page, 'Orders');
  await shows(page.getByRole('table'), /Paid, KES\s50\.00 short/);
});

test("a developer's listener does not make a delivered payment look undelivered", async () => {
  const { merchant, app } = await openShop();
  const shop = await app.hook({ description: 'Online shop' });
  const listener = await merchant.ok('POST', `/apps/${app.id}/webhooks`, { callback_url: 'tarishi://listen' });
  await app.send(c2b({ TransID: 'ULISTEN001' }));
  await shop.receives(1);
  const page = await open(merchant.key);
  async function looksDelivered() {
    await visit(page, `/transactions/${app.id}/ULISTEN001`);
    await shows(page, 'Paid. The webhook to Online shop was delivered');
    expect(await page.getByRole('main').innerText()).not.toMatch(/Not every|Not sent|Sending|Abandoned/);
    await visit(page, '/');
    await shows(page, 'Nothing needs your attention');
  }
  await looksDelivered();

  await merchant.ok('DELETE', `/webhooks/${listener.id}`);
  suite.gateway.clock.advance(11 * 60_000);
  await eventually(async () =>
    expect(await app.log('deliveries?status=abandoned')).toMatchObject([{ listener: true }]),
  );
  await looksDelivered();
  await visit(page, '/health');
  await shows(page, 'No delivery has failed');
});
