import { beforeAll, expect, test } from '@jest/globals';
import type { Page } from 'playwright-core';
import { newMerchant } from '../../harness/merchant.ts';
import { useGateway } from '../support/suite.ts';
import {
  fill,
  follow,
  inspect,
  loaded,
  overflowing,
  press,
  seriousFindings,
  shows,
  useBrowser,
  visit,
} from './browser.ts';
import { HOSTILE, openShop, RECEIPTS, type Shop } from './shop.ts';

const suite = useGateway({ record: false });
const { open, faults } = useBrowser(suite);
let shop: Shop;
let tour: Page | undefined;
beforeAll(async () => {
  shop = await openShop(suite.gateway, suite.merchant);
}, 180_000);

const story = (receipt: string) => `/transactions/${shop.till.id}/${receipt}`;
const unfold = (page: Page) =>
  page.locator('details').evaluateAll((all) => all.map((one) => one.setAttribute('open', '')));
const pressing =
  (...names: string[]) =>
  async (page: Page) => {
    for (const name of names) await press(page, name);
  };
async function addRule(page: Page) {
  await page.getByLabel('All the usual events').uncheck();
  await press(page, 'Add a rule');
  await fill(page, 'Value', 'ORD');
  await unfold(page);
}

type Screen = [name: string, path: () => string, text: string | RegExp, prepare?: (page: Page) => Promise<unknown>];

const SCREENS: Screen[] = [
  ['home', () => '/', 'could not be read'],
  ['search without a finding', () => '/search?q=UCF0000000', 'No payment was found'],
  ['search for a refused payment', () => `/search?q=${RECEIPTS.refused}`, 'The amount is below 10'],
  ['search for an unreadable payment', () => '/search?q=ucf5x1y2z3', 'Unreadable'],
  ['search for an order', () => '/search?q=ord-1090', 'Waiting'],
  ['story of a delivered payment', () => story(RECEIPTS.delivered), 'Paid. The webhook to Online shop was delivered'],
  ['story of a stuck payment', () => story(RECEIPTS.stuck), 'Online shop has not been delivered yet'],
  ['story of a failed payment', () => story('ws_CO_150320261430001234567890'), 'did not go through'],
  ['story with hostile text', () => story(RECEIPTS.hostile), HOSTILE.name, unfold],
  ['transactions', () => '/transactions', 'Showing the latest 25'],
  ['transactions filtered', () => '/transactions?reference=none', 'Nothing matches'],
  ['orders', () => '/expected', 'ORD-1090'],
  ['order', () => `/expected/${shop.expected.id}`, 'has not arrived yet'],
  ['dialog for a new order', () => '/expected', 'Wait for', pressing('New order')],
  ['search by phone', () => '/search?q=0700000209', "could be someone else's"],
  ['summary', () => '/summary?period=last-7-days', 'By day'],
  ['summary of a year', () => '/summary?period=this-year', /KES by (month|day)/],
  ['dialog to export', () => '/transactions', 'Download CSV', pressing('Export for accountant')],
  [
    'dialog with an export',
    () => '/summary?period=last-7-days',
    'sums equal',
    pressing('Export for accountant', 'Download CSV'),
  ],
  ['unmatched', () => '/unmatched', /KES\s50.00 short/],
  ['dialog to attach', () => story(RECEIPTS.short), 'Accept the difference', pressing('Attach')],
  ['dialog to choose an order', () => story(RECEIPTS.short), 'Order', pressing('Choose another order')],
  ['story of a short payment', () => story(RECEIPTS.short), 'short for order ORD-1091'],
  ['story of a payment found on a statement', () => story(RECEIPTS.imported), 'Found on a statement'],
  ['order with a short payment', () => `/expected/${shop.underpaid.id}`, 'The order stays unpaid'],
  ['messages', () => '/messages', 'Where is my order?'],
  ['message', () => `/messages/${shop.texts.id}/ATXid_1`, 'Where is my order?'],
  ['deliveries', () => '/deliveries', 'HTTP 502'],
  ['delivery', () => `/deliveries/${shop.failed}`, HOSTILE.answer],
  ['callbacks', () => '/callbacks', 'The amount is below 10'],
  ['callback', () => `/callbacks/${shop.unreadable.id}`, 'could not make sense of it'],
  ['health', () => '/health', 'Attempts that succeeded'],
  ['apps', () => '/apps', 'Market till'],
  ['new app', () => '/apps/new', 'Smallest amount', unfold],
  ['app', () => `/apps/${shop.till.id}`, 'ConfirmationURL'],
  ...['PayPal', 'Kopo Kopo', 'Twilio', 'your code'].map(
    (name, index): Screen => [`app for ${name}`, () => `/apps/${shop.others[index].id}`, `Connect ${name}`],
  ),
  ['edit app', () => `/apps/${shop.texts.id}/edit`, 'Username'],
  ['webhooks', () => '/webhooks', 'Reference starts with “RENT”'],
  ['webhook', () => `/webhooks/${shop.shop.id}`, 'The last attempt failed'],
  ['new webhook', () => '/webhooks/new', 'Here reference is', addRule],
  ['edit webhook', () => `/webhooks/${shop.rent.id}/edit`, 'would match'],
  ['add Slack', () => '/webhooks/new?format=slack', 'Incoming Webhooks'],
  ['dialog to recover', () => `/webhooks/${shop.shop.id}`, 'will be sent', pressing('Recover an outage')],
  ['dialog with a test', () => `/webhooks/${shop.rent.id}`, 'The test arrived', pressing('Send a test', 'Send')],
  ['auto-responses', () => '/auto-responses', 'Asante!'],
  ['auto-response', () => `/auto-responses/${shop.response.id}/edit`, 'We got KES 1500.00'],
  ['keys', () => '/keys', 'Support desk'],
  ['dialog with a new key', () => '/keys', 'Copy this key now', pressing('New key', 'Create key')],
  ['missing', () => '/webhooks/999999', 'There is no such webhook'],
];

test.each(SCREENS.map((screen) => ({ name: screen[0], screen })))(
  '$name',
  async ({ screen: [name, path, text, prepare] }) => {
    if (!tour || tour.isClosed()) tour = await open(suite.merchant.key);
    const page = tour;
    await visit(page, path());
    await prepare?.(page);
    await shows(page, text);
    await loaded(page);
    await inspect(page, name);
  },
);

test('sign-in and accounts', async () => {
  const page = await open();
  await fill(page, 'API key', 'wrong');
  await press(page, 'Sign in');
  await shows(page, 'This is not a valid key');
  await inspect(page, 'sign-in');
  await fill(page, 'API key', suite.gateway.operatorToken);
  await press(page, 'Sign in');
  await shows(page, 'Mwangaza Traders');
  await inspect(page, 'accounts');
});

test('an account with nothing in it', async () => {
  const page = await open((await newMerchant(suite.gateway)).key);
  for (const path of [
    '',
    'health',
    'summary',
    'transactions',
    'expected',
    'unmatched',
    'webhooks',
    'auto-responses',
    'auto-responses/new',
  ]) {
    await visit(page, `/${path}`);
    await page.locator('.empty').waitFor();
    await inspect(page, `empty ${path}`);
  }
}, 120_000);

test('loading, an error, and trying again', async () => {
  const page = await open(suite.merchant.key);
  const { promise: released, resolve: release } = Promise.withResolvers<void>();
  await page.route('**/transactions?*', (route) =>
    released.then(() => route.fulfill({ status: 502, body: 'Bad Gateway' })),
  );
  await visit(page, '/transactions', false);
  await page.locator('.loading').waitFor();
  await inspect(page, 'loading');
  release();
  await shows(page, 'The gateway answered with error 502');
  await inspect(page, 'error');
  await page.unrouteAll();
  await press(page, 'Try again');
  await shows(page, RECEIPTS.stuck);
});

test('the menu and the filters on a phone', async () => {
  const page = await open(suite.merchant.key, { viewport: { width: 375, height: 860 } });
  await press(page, 'Menu');
  await follow(page, 'Messages');
  await press(page, 'Filters');
  await shows(page, 'Message id');
  expect(await page.getByRole('navigation').count()).toBe(0);
  await press(page, 'Menu');
  await inspect(page, 'menu');
});

test("payers' and receivers' text stays text", async () => {
  const page = await open(suite.merchant.key);
  for (const [path, text] of [
    ['/', HOSTILE.name],
    ['/transactions', HOSTILE.reference],
    ['/unmatched', HOSTILE.name],
    [`/search?q=${encodeURIComponent(`${HOSTILE.reference}${'W'.repeat(90)}`)}`, HOSTILE.name],
    [`/webhooks/${shop.rent.id}/edit`, HOSTILE.reference],
    [`/deliveries/${shop.failed}`, HOSTILE.answer],
  ]) {
    await visit(page, path);
    await shows(page, text);
    expect(await page.locator('body :is(img, script, #injected)').count()).toBe(0);
  }
});

test('the policy stops markup from strings, and the tests would notice', async () => {
  const page = await open();
  await expect(page.evaluate(`document.body.innerHTML = '<b>markup</b>'`)).rejects.toThrow('TrustedHTML');
  await page.evaluate(
    `document.body.append(Object.assign(document.createElement('input'), { size: 400, style: 'width: 3000px' }))`,
  );
  expect(await overflowing(page)).toHaveLength(1);
  expect(await seriousFindings(page)).toEqual([expect.stringMatching(/^label:/)]);
  expect(faults.splice(0)).toEqual(['Violated require-trusted-types-for']);
});

test('a read key sees no secret and no way to change anything', async () => {
  const page = await open(shop.readKey);
  const refusals: string[] = [];
  page.on('response', (response) => response.status() === 403 && refusals.push(response.url()));
  const controls = new Set<string>();
  for (const [, path] of SCREENS) {
    await visit(page, path());
    const main = page.getByRole('main');
    for (const label of await main.locator('button, .button').allTextContents())
      controls.add(label.trim().split(' ')[0]);
    expect(await main.innerHTML()).not.toMatch(/whsec_|\d-[0-9a-f]{32}/);
  }
  const harmless = ['Find', 'Copy', 'Export', 'Filters', 'Refresh', 'Clear', 'Show', 'Open', '1', '24', '7', '30'];
  expect([...controls].sort()).toEqual(harmless.sort());
  expect(refusals).toEqual([]);
}, 120_000);
