import { expect, it } from '@jest/globals';
import { Webhook } from 'standardwebhooks';
import { post } from '../../harness/merchant.ts';
import { c2b, stk } from '../../harness/mpesa.ts';
import { receiver } from '../../harness/receiver.ts';
import { useGateway } from '../support/suite.ts';

const suite = useGateway();
const appWith = (validation, settings) =>
  suite.merchant.app('mpesa', { validation: { reject_codes: 'daraja', ...validation }, ...settings });
const codeOf = async (app, body = c2b()) => (await post(app.validation_url, body)).json.ResultCode;

it.each([
  [{}, {}, 0],
  [{ min_amount: 1500, max_amount: '1500.00' }, {}, 0],
  [{ min_amount: '1500.01' }, {}, 'C2B00013'],
  [{ max_amount: '999' }, { TransAmount: '1,000' }, 'C2B00013'],
  [{ max_amount: 'Ksh 1,499.50' }, {}, 'C2B00013'],
  [{ reference_pattern: '^INV-' }, {}, 0],
  [{ reference_pattern: '^INV-' }, { BillRefNumber: '' }, 'C2B00012'],
  [{ min_amount: 10 }, { TransAmount: '0.00' }, 'C2B00013'],
  [{ max_amount: 1000 }, { TransAmount: '5000.001' }, 'C2B00013'],
  [{ min_amount: 2000, reject_codes: null }, {}, 1],
])('with %j, %j gets %s', async (validation, fields, code) => {
  expect(await codeOf(await appWith(validation), c2b(fields))).toBe(code);
});

it('rejects a payment to another shortcode', async () => {
  expect(await codeOf(await appWith({}, { shortcodes: ['600100'] }))).toBe('C2B00015');
});

it("accepts a payment to the store number of the app's till, as its confirmation would be", async () => {
  const daraja = { consumer_key: 'key', consumer_secret: 'secret', shortcode: '600731', till: '4100222' };
  expect(await codeOf(await appWith({}, { shortcodes: ['4100222'], daraja }))).toBe(0);
});

it.each(['\uFEFF{"accept":false}\n', '{"Accept":"false"}'])('takes the answer %j as a refusal', async (body) => {
  const { url } = await receiver(() => ({ status: 200, body }));
  expect(await codeOf(await appWith({ url }))).toBe('C2B00016');
});

it('follows on_error for a request that it cannot read', async () => {
  const apps = [await appWith({ min_amount: 10 }), await appWith({ min_amount: 10, on_error: 'reject' })];
  expect(await Promise.all(apps.map((app) => codeOf(app, '{"TransID":')))).toEqual([0, 'C2B00016']);
});

it('does not take a payment for a validation because of a word in its URL', async () => {
  const app = await appWith({ min_amount: 2000 });
  await post(`${app.callback_url}?order=VALIDATION-FEE-7`, stk());
  for (const action of ['confirmation?validate=0', 'validated']) await app.send(c2b(), action);
  await app.send(stk(), 'validate-order');
  await app.settled();
  expect(await app.log('transactions')).toHaveLength(4);
});

it('needs the URL token', async () => {
  const app = await appWith({});
  expect((await post(`${suite.gateway.origin}/api/pay/${app.id}/validateTransaction`, c2b())).status).toBe(401);
});

it('is never taken for a payment, however its URL is spelled, nor when it is reprocessed', async () => {
  const app = await appWith({ min_amount: 2000 });
  const base = app.callback_url.replace(/callback$/, '');
  const spellings = [
    'validateTransaction/',
    'validatetransaction',
    'validation',
    'callback/validation',
    'callback/Validation/',
    'callback//validation',
    'callback/%76alidation',
    'callback/validation%20',
    'callback/validateTransaction',
    'callback/c2b/validate',
    'callback/c2b_validation.php',
    'callback/c2bvalidate',
    'callback/VALIDATEURL',
    'Callback/VALIDATION',
    'callback?type=validation',
  ];
  for (const spelling of spellings)
    expect([spelling, (await post(base + spelling, c2b())).json.ResultCode]).toEqual([spelling, 'C2B00013']);

  const callbacks = await app.log('callbacks?status=ignored');
  expect(callbacks.map(({ reason }) => reason)).toEqual(
    spellings.map(() => 'Validation: rejected. The amount is below 2000'),
  );
  for (const { id } of callbacks) await suite.merchant.ok('POST', `/callbacks/${id}/reprocess`);
  await app.settled();
  expect(await app.log('transactions')).toEqual([]);
});

it('takes only a payment that is expected, with its amount, while it is open', async () => {
  const app = await appWith({ require_expected_payment: true });
  const { id } = await suite.merchant.ok('POST', `/apps/${app.id}/payments`, {
    amount: 1500,
    currency: 'KES',
    reference: 'ORD-10',
  });
  expect(await codeOf(app)).toBe('C2B00012');
  expect(await codeOf(app, c2b({ BillRefNumber: 'ORD-10', TransAmount: '15' }))).toBe('C2B00013');
  expect(await codeOf(app, c2b({ BillRefNumber: 'ord -10' }))).toBe(0);
  await suite.merchant.ok('POST', `/payments/${id}/cancel`);
  expect(await codeOf(app, c2b({ BillRefNumber: 'ORD-10' }))).toBe('C2B00012');
});

it("asks the merchant, signed with the account's key", async () => {
  const shop = await receiver(({ json }) => ({
    status: 200,
    body: JSON.stringify({ accept: json.data.reference === 'GOOD' }),
  }));
  const app = await appWith({ url: shop.url });
  expect([await codeOf(app, c2b({ BillRefNumber: 'GOOD' })), await codeOf(app)]).toEqual([0, 'C2B00016']);
  const { webhook_secret } = await suite.merchant.ok('GET', '/settings/webhook-secret');
  expect(new Webhook(webhook_secret).verify(shop.got[0].text, shop.got[0].headers)).toMatchObject({
    type: 'payment.validation',
    data: { app_id: app.id, amount: '1500.00', reference: 'GOOD' },
  });
});

it.concurrent.each([
  ['hangs', 'hang'],
  ['fails', { status: 500, body: '{"accept":true}' }],
  ['answers something else', { status: 200, body: '{"accept":"no"}' }],
])('follows on_error when the merchant %s', async (_, answer) => {
  const { url } = await receiver(() => answer);
  const apps = [await appWith({ url }), await appWith({ url, on_error: 'reject' })];
  expect(await Promise.all(apps.map((app) => codeOf(app)))).toEqual([0, 'C2B00016']);
});
