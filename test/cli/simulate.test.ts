import { beforeAll, describe, expect, it } from '@jest/globals';
import { isLoopback } from '../../cli/api/http.ts';
import { CATALOGUE } from '../../cli/simulate/catalogue.ts';
import { receiver } from '../../harness/receiver.ts';
import { useGateway } from '../support/suite.ts';
import { commandFor, failure, run } from './command.ts';

const suite = useGateway();
const tarishi = commandFor(suite);
const apps = {};
const KEY = 'provider-key';
const FLAGS = ['--amount', '1,250.50', '--phone', '0712 345 678', '--reference', 'INV-7', '--name', 'Zoë Wa Njeri'];

beforeAll(async () => {
  const settings = {
    mpesa: { shortcodes: ['600731'], validation: { min_amount: '100' } },
    paypal: { receiver_emails: ['shop@example.com'], sandbox: true },
    kopokopo: { api_key: KEY },
    stripe: { signing_secret: KEY },
    paystack: { secret_key: KEY },
    flutterwave: { secret_hash: KEY },
    mtn: {},
    pesapal: { consumer_key: KEY, consumer_secret: KEY },
    africastalking: {},
    twilio: { auth_token: KEY },
  };
  for (const [provider, given] of Object.entries(settings)) apps[provider] = await suite.merchant.app(provider, given);
});

const paid = { status: 'STATUS_COMPLETED', transaction_type: 'PAYMENT_IN', amount: '1250.50' };
const paidOut = { ...paid, transaction_type: 'PAYMENT_OUT' };
const phone = { payer_account: '254712345678' };
const named = { reference: 'INV-7', payer_name: 'Zoë Wa Njeri' };
const reversed = { ...paid, status: 'STATUS_REVERSED' };
const failed = (failure_code, transaction_type = 'PAYMENT_IN') => ({
  status: 'STATUS_FAILED',
  failure_code,
  transaction_type,
});
const incoming = { status: 'received', from: '+254712345678', message: 'Habari' };
const report = (status) => ({ status, to: '+254712345678', direction: 'outbound' });
const TAKEN_BACK = ['payment.completed', 'payment.reversed', 'refund.succeeded'];

/** The record that each leaves, and the events that it raises. test/providers/simulators.test.ts has the others. */
const EXPECTED = {
  'stk-paid': [{ ...paid, ...phone, reference: null, payment_provider: 'MpesaKeExpress' }, 'payment.completed'],
  'stk-cancelled': [failed('cancelled'), 'payment.failed'],
  'stk-timeout': [failed('timeout'), 'payment.failed'],
  'stk-expired': [failed('timeout'), 'payment.failed'],
  'stk-insufficient-funds': [failed('insufficient_funds'), 'payment.failed'],
  'stk-wrong-pin': [failed('invalid_pin'), 'payment.failed'],
  'stk-failed': [failed('failed'), 'payment.failed'],
  c2b: [{ ...paid, ...named, payer_account_masked: '2547 ***** 678', payee_account: '600731' }, 'payment.completed'],
  'c2b-till': [{ ...paid, reference: null, transaction_sub_type: 'Buy Goods' }, 'payment.completed'],
  'stk-then-c2b': [{ ...paid, ...phone, ...named }, 'payment.completed'],
  'c2b-then-stk': [{ ...paid, ...phone, ...named }, 'payment.completed'],
  validation: [null],
  'c2b-validated': [{ ...paid, ...named }, 'payment.completed'],
  b2c: [{ ...paidOut, type: 'B2C', payee_account: '254712345678' }, 'payout.completed'],
  'b2c-failed': [{ ...failed('insufficient_funds', 'PAYMENT_OUT'), type: 'B2C' }, 'payout.failed'],
  'b2c-timeout': [{ status: 'STATUS_PENDING', transaction_type: 'PAYMENT_OUT' }, 'payout.pending'],
  'b2c-timeout-then-result': [paidOut, 'payout.completed', 'payout.pending'],
  b2b: [{ ...paidOut, type: 'B2B', reference: 'INV-7' }, 'payout.completed'],
  'b2b-failed': [{ ...failed('insufficient_funds', 'PAYMENT_OUT'), type: 'B2B' }, 'payout.failed'],
  reversal: [{ ...reversed, ...named }, ...TAKEN_BACK],
  status: [{ ...paid, ...phone }, 'payment.completed'],
  balance: [null],
  'paypal-paid': [{ ...paid, ...named, currency: 'USD' }, 'payment.completed'],
  'paypal-pending': [{ ...paid, status: 'STATUS_PENDING' }, 'payment.pending'],
  'paypal-pending-then-paid': [paid, 'payment.completed', 'payment.pending'],
  'paypal-denied': [failed('failed'), 'payment.failed'],
  'paypal-refund': [reversed, ...TAKEN_BACK],
  'paypal-partial-refund': [paid, 'payment.completed', 'refund.succeeded'],
  'paypal-chargeback': [reversed, 'payment.completed', 'payment.reversed'],
  'paypal-dispute': [paid, 'dispute.created', 'payment.completed'],
  'kopokopo-paid': [{ ...paid, ...phone, payment_provider: 'KopoKopo' }, 'payment.completed'],
  'kopokopo-b2b': [{ ...paid, type: 'B2B' }, 'payment.completed'],
  'kopokopo-reversal': [reversed, ...TAKEN_BACK],
  'kopokopo-stk-paid': [{ ...paid, ...phone, ...named }, 'payment.completed'],
  'kopokopo-stk-cancelled': [{ ...failed('cancelled'), reference: 'INV-7' }, 'payment.failed'],
  'kopokopo-settlement': [{ ...paid, transaction_type: 'PAYMENT_NEUTRAL' }],
  'stripe-paid': [{ ...paid, ...named, currency: 'USD' }, 'payment.completed'],
  'paystack-refund': [reversed, 'payment.completed', 'payment.reversed', 'refund.created', 'refund.succeeded'],
  'pesapal-failed-then-paid': [{ ...paid, reference: 'INV-7' }, 'payment.completed', 'payment.failed'],
  'africastalking-message': [incoming, 'message.received'],
  'africastalking-delivered': [report('delivered'), 'message.delivered'],
  'africastalking-failed': [report('failed'), 'message.failed'],
  'twilio-message': [incoming, 'message.received'],
  'twilio-delivered': [report('delivered'), 'message.delivered'],
  'twilio-failed': [report('failed'), 'message.failed'],
};

describe('each scenario', () => {
  it('is listed', async () => {
    expect((await tarishi.json('simulate', '--list')).map(({ name }) => name)).toEqual(
      expect.arrayContaining(Object.keys(EXPECTED)),
    );
  });

  it.each(Object.keys(EXPECTED))('%s leaves its record and raises its events', async (name) => {
    const app = apps[CATALOGUE.find((entry) => entry.name === name).provider];
    const hook = await app.hook();
    const [expected, ...events] = EXPECTED[name];
    const { record } = await tarishi.json('simulate', name, ...FLAGS, '--provider-key', KEY);
    expect(record).toEqual(expected && expect.objectContaining(expected));
    if (record?.transaction_time)
      expect(Math.abs(Date.parse(record.transaction_time) - Date.now())).toBeLessThan(600_000);
    await app.settled();
    expect(hook.types()).toEqual(events);
    await suite.merchant.ok('DELETE', `/webhooks/${hook.id}`);
  });
});

describe('simulate', () => {
  it('reverses the payment that --receipt names, and answers the prompt that --request-id names', async () => {
    const expected = { amount: 1500, currency: 'KES', checkout_request_id: 'ws_CO_77', reference: 'A-77' };
    await suite.merchant.ok('POST', `/apps/${apps.mpesa.id}/payments`, expected);
    const { record } = await tarishi.json('simulate', 'stk-paid', '--request-id', 'ws_CO_77');
    expect(record.reference).toBe('A-77');
    expect(await tarishi.json('simulate', 'reversal', '--receipt', record.transaction_id)).toMatchObject({
      callbacks: [{ label: 'reversal result' }],
      record: { id: record.id, status: 'STATUS_REVERSED' },
    });
  });

  it.each(['flutterwave-paid', 'mtn-paid'])('sends %s only with a phone that has its country code', async (name) => {
    const flags = ['simulate', name, '--provider-key', KEY, '--phone'];
    expect(await tarishi.run(...flags, '0770 000 521')).toEqual(failure('country code'));
    const { record } = await tarishi.json(...flags, '+256 770 000 521');
    expect(record).toMatchObject({ status: 'STATUS_COMPLETED', payer_account: '256770000521' });
  });

  it('fails when the gateway refuses, and then sends no more', async () => {
    expect(await tarishi.run('simulate', 'c2b-validated', '--amount', '5')).toMatchObject({
      code: 1,
      stdout: expect.stringMatching(/^C2B validation: +rejected[^\n]*\n$/),
    });
    expect(await tarishi.run('simulate', 'c2b', '--shortcode', '111111')).toMatchObject({
      code: 1,
      stdout: expect.stringContaining('rejected'),
    });
  });

  it.each([
    ['There is no scenario', 'stk-payed'],
    ['--amount', 'c2b', '--amount', '1,50'],
    ['--phone', 'c2b', '--phone', '12345'],
    ["the app's auth_token as --provider-key", 'twilio-message'],
    ["401. Check --provider-key against the app's api_key", 'kopokopo-paid', '--provider-key', 'another'],
    ['PayPal does not verify a simulated one', 'paypal-paid', '--no-wait'],
  ])('says "%s"', async (text, ...args) => {
    expect(await tarishi.run('simulate', ...args)).toEqual(failure(text));
  });

  it("gives a PayPal app its settings back, and leaves a verifier of the user's own in place", async () => {
    await tarishi.json('simulate', 'paypal-paid');
    expect((await suite.merchant.ok('GET', `/apps/${apps.paypal.id}`)).settings).not.toHaveProperty('verify_url');

    const verifier = await receiver(() => ({ status: 200, body: 'INVALID' }));
    const app = await suite.merchant.app('paypal', { receiver_emails: ['a@example.com'], verify_url: verifier.url });
    expect(await tarishi.run('simulate', 'paypal-paid', '--app', app.id)).toMatchObject({ code: 1 });
    expect(verifier.got).toHaveLength(1);
  });

  it('needs no key with --to', async () => {
    const sent = await run([
      'simulate',
      'c2b',
      '--to',
      `${apps.mpesa.callback_url}/confirmation/`,
      '--shortcode',
      '600731',
      '--json',
    ]);
    await apps.mpesa.settled();
    expect(await apps.mpesa.log(`transactions?transaction_id=${JSON.parse(sent.stdout).subject}`)).toHaveLength(1);
  });
});

describe('the guard', () => {
  it('knows this machine only by its loopback names', () => {
    const hosts = [
      'localhost',
      '127.0.0.1',
      '127.1',
      '[::1]',
      'localhost.example.com',
      '127.0.0.1.example.com',
      '10.0.0.1',
    ];
    expect(hosts.filter((host) => isLoopback(new URL(`http://${host}`)))).toEqual(hosts.slice(0, 4));
  });

  it('sends nothing elsewhere without --allow-remote, also when a local port leads there', async () => {
    const deployed = await receiver();
    // The test's own server, under a spelling that the guard does not take for this machine.
    const origin = deployed.origin.replace('127.0.0.1', '[::ffff:127.0.0.1]');
    const callback_url = `${origin}/api/pay/1-token/callback`;
    const app = { id: 1, provider: 'mpesa', settings: {}, callback_url };
    const forwarded = await receiver(() => ({ status: 200, body: JSON.stringify(app) }));
    for (const flags of [
      ['--url', origin],
      ['--to', callback_url],
      ['--url', forwarded.origin, '--app', 1],
    ]) {
      expect(await tarishi.run('simulate', 'c2b', ...flags)).toEqual(failure('--allow-remote'));
    }
    await tarishi.json('simulate', 'c2b', '--to', callback_url, '--allow-remote', '--dry-run');
    expect(deployed.got).toEqual([]);
    await tarishi.json('simulate', 'c2b', '--to', callback_url, '--allow-remote');
    expect(deployed.got).toMatchObject([{ url: '/api/pay/1-token/callback/confirmation' }]);
  });
});
