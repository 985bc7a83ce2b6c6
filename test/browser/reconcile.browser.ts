import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import type { Page } from 'playwright-core';
import { newMerchant } from '../../harness/merchant.ts';
import { c2b, receipt } from '../../harness/mpesa.ts';
import { charge, csvOf, newerRows, portalRows, spreadsheetOf } from '../../harness/statements.ts';
import { useGateway } from '../support/suite.ts';
import { button, follow, overflowing, press, seriousFindings, shows, useBrowser } from './browser.ts';

const suite = useGateway({ record: false });
const { open } = useBrowser(suite);

const statementOf = (entries, titles = {}) => portalRows(entries, { from: '15-03-2026', ...titles });
const choose = (page: Page, name: string, content: string | Buffer) =>
  page.getByLabel('Drop a statement').setInputFiles({ name, mimeType: '', buffer: Buffer.from(content) });
const rowsOf = (page: Page, list: string) =>
  page.getByRole('table', { name: list }).locator('tbody tr').allInnerTexts();

async function openPage(settings = {}, scope = 'write') {
  const merchant = await newMerchant(suite.gateway);
  const app = await merchant.app('mpesa', settings);
  const page = await open((await merchant.ok('POST', '/keys', { scope })).api_key);
  await follow(page, 'Reconcile');
  return { app, page };
}

/** Set SCREENSHOTS to a folder to get a picture of each look. */
async function inspect(page: Page, name: string) {
  for (const width of [375, 1280]) {
    for (const colorScheme of ['dark', 'light'] as const) {
      await page.setViewportSize({ width, height: 860 });
      await page.emulateMedia({ colorScheme });
      expect([...(await overflowing(page)), ...(await seriousFindings(page))]).toEqual([]);
      const folder = process.env.SCREENSHOTS;
      if (folder) await page.screenshot({ path: join(folder, `${name}.${width}.${colorScheme}.png`), fullPage: true });
    }
  }
}

test('a clerk drops a statement, sees the differences, and records what is missing', async () => {
  const { app, page } = await openPage();
  const hook = await app.hook();
  const [known, missing, dearer, forged] = Array.from({ length: 4 }, receipt);
  for (const TransID of [known, dearer, forged]) await app.send(c2b({ TransID }));
  await app.settled();
  const markup = '<img src=x onerror=alert(1)> é';
  const sweep = 'Merchant Account to Organization Settlement Account';
  const rows = statementOf([
    { receipt: 'UC4SWEEP01', details: sweep, reasonType: sweep, paidIn: 40_000 },
    charge(missing),
    { receipt: missing, paidIn: '2,500.00', reference: markup },
    { receipt: dearer, paidIn: 150 },
    { receipt: known },
  ]);
  const readerRequests = () =>
    page.evaluate(() => performance.getEntries().filter(({ name }) => name.includes('/read-')).length);
  expect(await readerRequests()).toBe(0);

  const dataTransfer = await page.evaluateHandle(
    (bytes) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([new Uint8Array(bytes)], 'ORG_600731_UtilityAccount_All_20260316070000.xls'));
      return transfer;
    },
    [...spreadsheetOf('xls', rows)],
  );
  await page.locator('.file-drop').dispatchEvent('drop', { dataTransfer });
  await shows(page, /1 missing payment, KES\s2,500\.00 in all/);
  expect(await readerRequests()).toBe(1);
  expect(await rowsOf(page, 'Missing')).toEqual([expect.stringContaining(markup)]);
  expect(await rowsOf(page, 'Different')).toEqual([expect.stringMatching(/KES\s150\.00[\s\S]*KES\s1,500\.00/)]);
  expect(await rowsOf(page, 'Not on the statement')).toEqual([expect.stringContaining(forged)]);
  expect(await rowsOf(page, 'Other money in')).toEqual([expect.stringContaining(sweep)]);
  expect(await app.log('transactions')).toHaveLength(3);
  await inspect(page, 'reconcile');

  const [download] = await Promise.all([page.waitForEvent('download'), press(page, 'Export CSV')]);
  expect(await readFile(await download.path(), 'utf8')).toContain(
    `"${missing}","2026-03-15T06:15:02Z","2500.00","4.00"`,
  );

  await press(page, 'Record missing payments');
  await press(page, 'Record');
  await shows(page, 'Recorded 1 payment');
  await shows(page, 'Skipped rows');
  expect(await rowsOf(page, 'Missing')).toEqual([]);
  await app.settled();
  expect(hook.got.at(-1).json.data).toMatchObject({ transaction_id: missing, found_by: 'statement', fee: '4.00' });
}, 120_000);

test('a file that cannot be used says why, and one with unclear dates asks', async () => {
  const { page } = await openPage({ shortcodes: ['600731'] }, 'read');
  await choose(page, 'prices.csv', 'name,price\nsugar,150\n');
  await shows(page, 'The file is not an M-Pesa statement');
  await choose(page, 'other.xlsx', spreadsheetOf('xlsx', statementOf([], { shortcode: '888999' })));
  await shows(page, 'The statement is of shortcode 888999');

  const entry = { receipt: receipt(), time: '3/4/26 9:15', reference: 'Café' };
  await choose(page, 'saved.csv', Buffer.from(csvOf(newerRows([entry]), ';'), 'latin1'));
  await shows(page, 'Row 2: Completion Time "3/4/26 9:15" is ambiguous');
  await inspect(page, 'reconcile-refused');
  await press(page, 'Month comes first');
  await shows(page, 'Recording them needs a key with full access');
  expect(await rowsOf(page, 'Missing')).toEqual([expect.stringMatching(/4 Mar.*09:15[\s\S]*Café/)]);
  expect(await button(page, 'Record missing payments').count()).toBe(0);
}, 120_000);

test('an import that fails claims no success, and can be finished quietly', async () => {
  const { app, page } = await openPage();
  await app.hook();
  await choose(page, 'march.csv', csvOf(statementOf([{ receipt: receipt() }])));
  await page.route('**/statement-rows', (route) => route.fulfill({ status: 400, body: 'Bad Request' }), { times: 1 });
  await press(page, 'Record missing payments');
  await press(page, 'Record');
  await shows(page, 'Some payments may not be recorded yet');

  await press(page, 'Compare again');
  await press(page, 'Record missing payments');
  await page.getByLabel('Send webhooks and texts').uncheck();
  await press(page, 'Record');
  await shows(page, 'The records agree with the statement');
  expect([(await app.log('transactions')).length, await app.log('deliveries')]).toEqual([1, []]);
});
