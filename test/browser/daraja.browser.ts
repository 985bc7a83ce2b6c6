import { expect, test } from '@jest/globals';
import { darajaError, RESULT_CODES, startDaraja } from '../../harness/daraja.ts';
import { newMerchant } from '../../harness/merchant.ts';
import { useGateway } from '../support/suite.ts';
import { button, fill, inspect, press, shows, useBrowser, visit } from './browser.ts';

const suite = useGateway();
const { open } = useBrowser(suite);

async function start(settings = {}) {
  const daraja = await startDaraja();
  const merchant = await newMerchant(suite.gateway);
  const app = await merchant.app('mpesa', { daraja: { ...daraja.settings, ...settings } });
  return { daraja, app, page: await open(merchant.key) };
}

test('requesting a payment, and prompting again after the customer cancels', async () => {
  const { daraja, page } = await start();
  const { prompts } = daraja.books;
  const dialog = page.getByRole('dialog');
  await visit(page, '/expected');
  await press(page, 'Request a payment');
  await fill(dialog, 'Phone', '0700 000 201');
  await fill(dialog, 'Amount', '10.50');
  await fill(dialog, 'Reference', 'INV-417');
  await press(page, 'Send the prompt');
  await shows(page, 'This must be whole shillings');
  await inspect(page, 'request a payment');

  // The first answer is lost on its way back, and pressing again must not prompt twice.
  await page.route('**/payments', (route) => route.fetch().then(() => route.abort()), { times: 1 });
  await fill(dialog, 'Amount', '1,500');
  await press(page, 'Send the prompt');
  await shows(page, 'The gateway did not answer');
  await press(page, 'Send the prompt');
  await shows(page, 'Waiting for the customer');
  expect(prompts).toMatchObject([{ phone: '254700000201', amount: 1500, reference: 'INV-417' }]);
  expect(await button(page, 'Prompt again').count()).toBe(0);
  await inspect(page, 'order with an open prompt');

  await daraja.mpesa.endPrompt(prompts[0], { resultCode: RESULT_CODES.cancelled });
  daraja.intercept(() => darajaError(500, '500.001.1001', 'Unable to lock subscriber'));
  await press(page, 'Prompt again');
  await press(page, 'Send the prompt');
  await shows(page, 'The phone has another prompt open');
  await inspect(page, 'order with a refused prompt');

  daraja.intercept(null);
  await press(page, 'Prompt again');
  await press(page, 'Send the prompt');
  await shows(page, 'Waiting for the customer');
  await daraja.mpesa.endPrompt(prompts[1], { resultCode: RESULT_CODES.paid });
  await shows(page, 'The payment arrived');
  expect(prompts).toHaveLength(2);
}, 120_000);

test('trying the credentials, registering, and finding a lost payment', async () => {
  const { daraja, app, page } = await start({ passkey: 'mistyped', pull_every: 900 });
  const dialog = page.getByRole('dialog');
  await visit(page, `/apps/${app.id}`);
  await press(page, 'Try the credentials');
  await shows(page, 'Check daraja.passkey');
  await shows(page, 'Not proven yet');
  await inspect(page, 'app with Daraja');

  await press(page, 'Register URLs');
  await shows(dialog, 'Daraja allows this only once');
  expect(daraja.books.registeredUrls).toEqual({});
  await inspect(page, 'dialog to register URLs');
  await press(dialog, 'Register URLs');
  await shows(page, 'The URLs are registered for 600731');

  await press(page, 'Replace URLs');
  await shows(dialog, 'Daraja takes new URLs only after');
  await press(dialog, 'Cancel');

  await press(page, 'Register for Pull');
  await fill(dialog, 'Nominated phone number', '0700000123');
  await press(dialog, 'Register');
  await shows(page, 'is registered for Pull');
  const { receipt } = daraja.pay();
  await press(page, 'Check now');
  await shows(page, 'Checked until');
  await app.settled();
  await visit(page, '/transactions');
  await shows(page, receipt);
}, 120_000);
