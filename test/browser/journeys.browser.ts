import { readFile } from 'node:fs/promises';
import { expect, test } from '@jest/globals';
import type { Locator, Page } from 'playwright-core';
import { Webhook } from 'standardwebhooks';
import { newMerchant, post } from '../../harness/merchant.ts';
import { c2b } from '../../harness/mpesa.ts';
import { receiver } from '../../harness/receiver.ts';
import { useGateway } from '../support/suite.ts';
import { button, fill, follow, press, shows, useBrowser, visit } from './browser.ts';

const suite = useGateway();
const { open } = useBrowser(suite);

async function copied(page: Page, what: string) {
  await press(page, `Copy ${what}`);
  await shows(page, 'Copied');
  return page.evaluate(() => navigator.clipboard.readText());
}

async function confirm(page: Page, opener: string, submit: string) {
  await press(page, opener);
  await press(page.getByRole('dialog'), submit);
}

async function start() {
  const merchant = await newMerchant(suite.gateway);
  const app = await merchant.app();
  return { merchant, app, page: await open(merchant.key) };
}

test('from sign-in through a new app and webhook to a failed delivery and its replay', async () => {
  const page = await open(suite.gateway.operatorToken);
  await press(page, 'New account');
  await fill(page, 'Business name', 'Duka la Neema');
  await press(page, 'Create account');
  const key = await copied(page, 'API key');
  await press(page, 'Done');
  await press(page, 'Sign out');
  await fill(page, 'API key', ` ${key} `);
  await press(page, 'Sign in');

  await follow(page, 'New app');
  await page.getByLabel('Name', { exact: true }).fill('Paybill');
  await fill(page, 'Paybill or store numbers', '600731');
  await press(page, 'Create app');
  const confirmationUrl = await copied(page, 'ConfirmationURL');

  let isUp = false;
  const shop = await receiver(() => (isUp ? 200 : { status: 500, body: 'Database is down' }));
  await follow(page, 'New webhook');
  await page.getByLabel('URL', { exact: true }).fill(shop.url);
  await fill(page, 'Name', 'Online shop');
  await page.getByText('Retries, rate limit, headers and signing').click();
  await fill(page, 'Most attempts', '1');
  await press(page, 'Create webhook');
  const secret = await copied(page, 'Secret');

  const payment = c2b({ TransID: 'UCF4K7T2QX' });
  expect((await post(confirmationUrl, payment)).status).toBe(200);
  await shop.receives(1);
  await follow(page, 'Find a payment');
  await fill(page, 'receipt or reference', 'UCF4K7T2QX Confirmed. Ksh1,500.00 sent to DUKA for account INV-2026-001');
  await press(page, 'Find');
  await shows(page, 'Paid. The webhook to Online shop was not delivered');
  await page.getByText('Attempt 1').click();
  await shows(page, 'Database is down');

  isUp = true;
  await confirm(page, 'Replay', 'Send now');
  await shows(page, 'Paid. The webhook to Online shop was delivered');
  await shows(page, 'HTTP 200');
  const [first, second] = shop.got;
  expect(shop.got).toHaveLength(2);
  expect(new Webhook(secret).verify(second.text, second.headers)).toMatchObject({
    id: first.json.id,
    data: { transaction_id: 'UCF4K7T2QX' },
  });
}, 120_000);

test('by keyboard alone, from sign-in to a replay', async () => {
  const merchant = await newMerchant(suite.gateway);
  const app = await merchant.app();
  const hook = await app.hook({ max_attempts: 1 }, (_, count) => (count === 1 ? 500 : 200));
  await app.send(c2b({ BillRefNumber: 'ORD 77' }));
  await app.delivery({ status: 'abandoned' });

  const page = await open();
  const { keyboard } = page;
  const hasFocus = (target: Locator) => target.evaluate((element) => element.contains(document.activeElement));
  async function tabTo(target: Locator) {
    for (let stops = 0; !(await hasFocus(target)); stops++) {
      expect(stops).toBeLessThan(12);
      await keyboard.press('Tab');
    }
    expect(await target.evaluate((element) => getComputedStyle(element).outlineStyle)).toBe('solid');
  }
  await tabTo(page.getByLabel('API key'));
  await keyboard.type(`${merchant.key}\n`);
  await tabTo(page.getByRole('searchbox'));
  await keyboard.type('ord77\n');

  const [replay, dialog] = [button(page, 'Replay'), page.getByRole('dialog')];
  await tabTo(replay);
  await keyboard.press('Enter');
  expect(await hasFocus(dialog)).toBe(true);
  for (let stops = 0; stops < 6; stops++) {
    await keyboard.press('Tab');
    expect(await page.evaluate(`document.activeElement.matches('body, dialog *')`)).toBe(true);
  }
  await keyboard.press('Escape');
  await dialog.waitFor({ state: 'detached' });
  expect(await hasFocus(replay)).toBe(true);
  expect(hook.got).toHaveLength(1);

  await keyboard.press('Space');
  await tabTo(button(dialog, 'Send now'));
  await keyboard.press('Enter');
  await shows(page, /The webhook to .* was delivered/);
  expect(await hasFocus(replay)).toBe(true);
});

test('the rule editor previews, explains a wrong rule, and leaves the rest of the webhook alone', async () => {
  const { merchant, app, page } = await start();
  const { id } = await app.hook({
    format: 'mpesa-relay',
    events: ['payment.*'],
    retry_delays: [7, 8],
    options: { api_key: 'k' },
  });
  const before = await merchant.ok('GET', `/webhooks/${id}`);
  for (const [BillRefNumber, TransAmount] of [
    ['rent-1', '9000'],
    ['RENT-2', '10'],
    ['ORD-3', '9000'],
  ])
    await app.send(c2b({ BillRefNumber, TransAmount }));
  await app.settled();

  await visit(page, `/webhooks/${id}/edit`);
  await shows(page, '3 of the latest 3');
  await press(page, 'Add a rule');
  await fill(page, 'Value', 'RENT');
  await shows(page, '2 of the latest 3');
  await press(page, 'Add a rule');
  await page.getByLabel('And when').selectOption('Amount');
  await page.getByLabel('Comparison').last().selectOption('is at least');
  await fill(page, 'Value', 'plenty');
  await shows(page, 'The value must be an amount');
  await press(page, 'Save');
  await shows(page, 'This must be an amount');
  expect(await page.evaluate('document.activeElement.value')).toBe('plenty');
  await fill(page, 'Value', '5,000');
  await shows(page, '1 of the latest 3');
  await press(page, 'Save');
  await shows(page, 'The webhook is saved');

  expect(await merchant.ok('GET', `/webhooks/${id}`)).toEqual({
    ...before,
    ...{ field: 'reference', comparator: 'starts_with', keyword: 'RENT', ignore_case: true },
    conditions: [{ field: 'amount', comparator: 'gte', keyword: '5,000', ignore_case: true }],
    updated_at: expect.any(String),
  });
});

test('a webhook is disabled, enabled, recovered, given a new secret, tested and deleted', async () => {
  const { app, page } = await start();
  const hook = await app.hook();
  await visit(page, `/webhooks/${hook.id}`);
  await press(page, 'Disable');
  await shows(page, 'This webhook is disabled');
  await app.send(c2b());
  await app.delivery({ status: 'abandoned' });
  await press(page, 'Enable');
  await button(page, 'Disable').waitFor();
  await confirm(page, 'Recover an outage', 'Send now');
  await shows(page, '1 of 1 delivered');
  await press(page, 'Done');

  await press(page, 'Rotate secret');
  await page.getByLabel('Also sign with the old secret').selectOption('0');
  await press(page, 'Rotate');
  const secret = await copied(page, 'New secret');
  await press(page, 'Done');
  await confirm(page, 'Send a test', 'Send');
  await shows(page, 'The test arrived');
  const { text, headers } = hook.got[1];
  expect(new Webhook(secret).verify(text, headers)).toMatchObject({ type: 'payment.completed' });
  expect(() => new Webhook(hook.webhook_secret).verify(text, headers)).toThrow();

  await press(page, 'Done');
  await confirm(page, 'Delete', 'Delete webhook');
  await shows(page, 'No webhooks yet');
});

test('a rejected callback is found, and reprocessed once the setting is mended', async () => {
  const merchant = await newMerchant(suite.gateway);
  const app = await merchant.app('mpesa', {
    shortcodes: ['600000'],
    validation: { min_amount: '5', on_error: 'reject' },
  });
  const payment = c2b();
  await app.send(payment);
  await app.settled();
  const page = await open(merchant.key);
  await visit(page, `/apps/${app.id}/edit`);
  await fill(page, 'Paybill or store numbers', '600000, 600731');
  await press(page, 'Save');
  await shows(page, 'The app is saved');
  expect((await merchant.ok('GET', `/apps/${app.id}`)).settings).toEqual({
    shortcodes: ['600000', '600731'],
    validation: { min_amount: '5', on_error: 'reject' },
  });

  await visit(page, `/search?q=${payment.TransID}`);
  await follow(page, 'callback');
  await shows(page, 'no proof of payment');
  await press(page, 'Reprocess');
  await shows(page, 'is on record');
  expect(await app.log('transactions')).toMatchObject([{ transaction_id: payment.TransID }]);
});

test.each([
  ['PayPal', { 'PayPal e-mail addresses': 'a@example.com b@example.com' }, '/api/pay/'],
  ['Kopo Kopo', { 'API key': 'key' }, '/api/pay/'],
  ['Stripe', { 'Signing secret': 'whsec_1' }, 'charge.dispute.closed'],
  ['MTN MoMo', {}, 'providerCallbackHost'],
  ['Pesapal', { 'Consumer key': 'key', 'Consumer secret': 'secret' }, '/api/pay/'],
  ["Africa's Talking", {}, '/api/sms/'],
  ['Twilio', { 'Auth token': 'token' }, '/api/sms/'],
  ['Custom', {}, '/events'],
])('an app for %s is created, saved without its secrets typed again, and deleted', async (provider, settings, url) => {
  const page = await open((await newMerchant(suite.gateway)).key);
  await follow(page, 'New app');
  await page.getByRole('radio', { name: provider }).check();
  await page.getByLabel('Name', { exact: true }).fill('Second');
  for (const [label, value] of Object.entries(settings)) await fill(page, label, value);
  await press(page, 'Create app');
  await shows(page, url);
  await follow(page, 'Edit');
  await press(page, 'Save');
  await shows(page, 'The app is saved');
  await confirm(page, 'Delete', 'Delete app');
  await fill(page, 'to confirm', 'Second');
  await press(page, 'Delete app');
  await shows(page, 'Start with an app');
});

test('the log of two apps is paged, filtered and exported', async () => {
  const merchant = await newMerchant(suite.gateway);
  const apps = [await merchant.app(), await merchant.app()];
  for (let number = 0; number < 30; number++)
    await apps[number % 2].send(c2b({ BillRefNumber: number < 3 ? '=1+1' : `ORD-${number}` }));
  await Promise.all(apps.map((app) => app.settled()));
  const page = await open(merchant.key);
  async function exported() {
    const [download] = await Promise.all([page.waitForEvent('download'), press(page, 'Export raw CSV')]);
    return (await readFile(await download.path(), 'utf8')).trim().split('\r\n').slice(1);
  }

  await visit(page, '/transactions');
  await shows(page, 'Showing the latest 25');
  expect(await exported()).toHaveLength(30);
  await press(page, 'Show older');
  await shows(page, 'Showing all 30');
  await fill(page, 'Search', '=1+1');
  await page.keyboard.press('Enter');
  await shows(page, /Showing all 3$/);
  await page.getByLabel('App', { exact: true }).selectOption(`${apps[0].id}`);
  await page.reload();
  await shows(page, 'Showing all 2');
  expect(await exported()).toEqual(Array(2).fill(expect.stringContaining(`,"'=1+1",`)));
  await fill(page, 'Until', '2001-01-01');
  await shows(page, 'Nothing matches');
  await follow(page, 'Clear');
  await shows(page, 'Showing the latest 25');
  expect(await page.getByLabel('Search').inputValue()).toBe('');
});

test('an order is made and cancelled, and an auto-response is saved', async () => {
  const merchant = await newMerchant(suite.gateway);
  const app = await merchant.app();
  const carrier = await receiver();
  const sender = await merchant.app('africastalking', { username: 'shop', api_key: 'key', api_url: carrier.origin });
  const page = await open(merchant.key);
  await visit(page, '/expected');
  await press(page, 'New order');
  await fill(page.getByRole('dialog'), 'Reference', 'ORD-9');
  await fill(page, 'Amount', '1,250');
  await press(page, 'Create order');
  await confirm(page, 'Cancel order', 'Cancel the order');
  await shows(page, 'It was cancelled');
  expect(await app.log('payments')).toMatchObject([{ reference: 'ORD-9', amount: '1250.00', status: 'cancelled' }]);

  await visit(page, '/auto-responses/new');
  await page.getByLabel('Text', { exact: true }).fill('Got {amount}');
  await press(page, 'Save');
  await shows(page, 'The auto-response is saved');
  expect(await app.log('auto-responses')).toMatchObject([
    { template: 'Got {amount}', sms_app_id: sender.id, enabled: true },
  ]);
});

test('the search covers an app that was made after signing in', async () => {
  const { merchant, page } = await start();
  const later = await merchant.app();
  const payment = c2b();
  await later.send(payment);
  await later.settled();
  await visit(page, `/search?q=${payment.TransID.toLowerCase()}`);
  await shows(page, 'This app has no webhook to a system of yours');
});

test('the chosen theme outlasts a reload', async () => {
  const { page } = await start();
  const background = () => page.evaluate('getComputedStyle(document.body).backgroundColor');
  const light = await background();
  await page.getByRole('button', { name: 'Theme' }).click();
  const dark = await background();
  expect(dark).not.toBe(light);
  await page.reload();
  await shows(page, 'Sign out');
  expect(await background()).toBe(dark);
});

test('the signing key is replaced, and revoking the key in use signs out', async () => {
  const { merchant, page } = await start();
  await visit(page, '/keys');
  const old = await copied(page, 'Signing key');
  await confirm(page, 'Regenerate', 'Replace the key');
  await shows(page, 'The signing key is replaced');
  const { webhook_secret } = await merchant.ok('GET', '/settings/webhook-secret');
  expect(webhook_secret).not.toBe(old);
  await press(page, 'Show Signing key');
  await shows(page, webhook_secret);

  await confirm(page, 'Revoke', 'Revoke key');
  await shows(page, 'Your key is no longer valid');
  expect(await page.evaluate('sessionStorage.length + localStorage.length')).toBe(0);
});
