import { expect, it } from '@jest/globals';
import { byTestPhone, darajaError, startDaraja, TEST_PHONES } from '../../harness/daraja.ts';
import { newMerchant } from '../../harness/merchant.ts';
import { c2b } from '../../harness/mpesa.ts';
import { commandFor, failure } from '../cli/command.ts';
import { useGateway } from '../support/suite.ts';

const suite = useGateway();

async function connected(settings = {}) {
  const daraja = await startDaraja({ customer: byTestPhone, answerAfterMs: 0 });
  const merchant = await newMerchant(suite.gateway);
  const app = await merchant.app('mpesa', { daraja: { ...daraja.settings, ...settings } });
  return { daraja, app, tarishi: commandFor({ gateway: suite.gateway, merchant }) };
}

it('fails when no prompt is sent, and prompts again', async () => {
  const { daraja, tarishi } = await connected();
  daraja.intercept(({ api }, proceed) =>
    api === 'push' ? darajaError(500, '500.001.1001', 'Unable to lock subscriber') : proceed(),
  );
  const refused = await tarishi.run('payments', 'request', 500, '--phone', TEST_PHONES.pays, '--no-wait', '--json');
  expect([refused.code, refused.stderr]).toEqual([1, expect.stringMatching(/No prompt was sent.*lock subscriber/)]);
  daraja.intercept(null);
  const paid = await tarishi.json('payments', 'push', JSON.parse(refused.stdout).id);
  expect(paid).toMatchObject({ status: 'completed', transaction_id: daraja.books.payments[0].receipt });
});

it('prompts once for one idempotency key', async () => {
  const { daraja, tarishi } = await connected();
  const request = () =>
    tarishi.json('payments', 'request', 5, '--phone', TEST_PHONES.pays, '--idempotency-key', 'k', '--no-wait');
  expect([(await request()).id, daraja.books.prompts.length]).toEqual([(await request()).id, 1]);
});

it('creates, lists, cancels and attaches orders', async () => {
  const { app, tarishi } = await connected();
  const first = await tarishi.json('payments', 'create', '1,000', '--reference', 'A', '--metadata', 'cart=4');
  const second = await tarishi.json('payments', 'create', 20, '--reference', 'B');
  expect(first).toMatchObject({ amount: '1000.00', currency: 'KES', metadata: { cart: '4' }, push: null });
  await tarishi.json('payments', 'cancel', second.id);
  expect(await tarishi.json('payments', '--status', 'cancelled')).toMatchObject([{ id: second.id }]);

  const payment = c2b({ TransAmount: '990.00' });
  await app.send(payment);
  await app.settled();
  expect(await tarishi.run('payments', 'attach', first.id, payment.TransID)).toEqual(failure('990.00'));
  await tarishi.json('payments', 'attach', first.id, payment.TransID, '--accept-difference');
  expect(await tarishi.json('payments', 'show', first.id)).toMatchObject({ amount_received: '990.00' });
});

it('registers URLs only with --yes, and fails on a wrong passkey or a failing pull', async () => {
  const { daraja, tarishi } = await connected({ passkey: 'mistyped' });
  expect(await tarishi.run('daraja', 'check')).toEqual(failure('daraja.passkey'));
  expect([await tarishi.run('daraja', 'register-urls'), daraja.books.registeredUrls]).toEqual([failure('--yes'), {}]);
  expect(await tarishi.json('daraja', 'register-urls', '--yes')).toMatchObject({ response_type: 'Completed' });
  expect(await tarishi.json('daraja', 'register-pull', '0700000123')).toMatchObject({ already_registered: false });

  daraja.intercept(() => darajaError(500, '500.003.1001', 'Internal Server Error'));
  expect(await tarishi.run('daraja', 'pull', '--since', '1h')).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('Internal Server Error'),
  });
  daraja.intercept(null);
  daraja.pay();
  await tarishi.json('daraja', 'pull', '--since', '1h');
  expect(await tarishi.json('daraja', 'status')).toMatchObject({ status: 'working' });
});
