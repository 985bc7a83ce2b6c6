import { describe, expect, test } from '@jest/globals';
import Stripe from 'stripe';
import { stripe } from '../../lambdas/providers/stripe/index.ts';
import { inbound, onlyReport, read, SETTINGS } from './reading.ts';

const { signing_secret: SECRET } = SETTINGS.stripe;
const NOW = 1_778_578_300;
const BODY = '{\n  "type": "charge.succeeded",\n  "name": "Zoë"\n}';

const signed = (options = {}) =>
  Stripe.webhooks.generateTestHeaderString({ payload: BODY, secret: SECRET, timestamp: NOW, ...options });
const macOf = (options) => signed(options).split(',')[1];

function isAcceptedByStripe(header) {
  try {
    return Boolean(Stripe.webhooks.constructEvent(BODY, header, SECRET, undefined, undefined, NOW * 1000 + 999));
  } catch {
    return false;
  }
}

describe("a signature made by Stripe's package", () => {
  test.each([
    ['a fresh one', signed(), null],
    ['one that is 300 s old', signed({ timestamp: NOW - 300 }), null],
    ['one from a clock that is ahead', signed({ timestamp: NOW + 600 }), null],
    ["the old secret's before the new", `${signed({ secret: 'whsec_old' })},${macOf()}`, null],
    ["the new secret's before the old", `${signed()},${macOf({ secret: 'whsec_old' })},v0=00`, null],
    ['one that is 301 s old', signed({ timestamp: NOW - 301 }), '301 s old'],
    ['an old one with a new timestamp', `t=${NOW},${macOf({ timestamp: NOW - 900 })}`, 'matches'],
    ['an old one with a new timestamp added', `${signed({ timestamp: NOW - 900 })},t=${NOW}`, 'matches'],
    ['another secret', signed({ secret: 'whsec_other' }), 'matches'],
    ['another body', signed({ payload: `${BODY}\n` }), 'matches'],
    ['only the v0 scheme', signed({ scheme: 'v0' }), 'no v1'],
    ['an empty signature', `t=${NOW},v1=`, 'matches'],
    ['no timestamp', macOf(), 'no timestamp'],
    ['no header', '', 'is missing'],
  ])('is judged as that package judges it: %s', (_, header, problem) => {
    const callback = inbound(BODY, { headers: { 'stripe-signature': header }, receivedAt: NOW * 1000 + 999 });
    expect(stripe.signature.check(callback, SETTINGS.stripe)).toEqual(problem && expect.stringContaining(problem));
    expect(isAcceptedByStripe(header)).toBe(problem === null);
  });
});

const event = (type, object, livemode = true) => ({
  type,
  livemode,
  data: { object: { id: 'pi_1', currency: 'usd', ...object } },
});
const paid = (amount_received, currency = 'usd') => event('payment_intent.succeeded', { amount_received, currency });
const session = (fields) =>
  event('checkout.session.completed', {
    mode: 'payment',
    payment_status: 'paid',
    amount_total: 500,
    payment_intent: 'pi_2',
    ...fields,
  });

test.each([
  [1, 'usd', '0.01'],
  ['4250', 'USD', '42.50'],
  ['1,250,050', 'kes', '12500.50'],
  [500, 'xof', '500.00'],
  [500, 'ugx', '5.00'],
  [500, 'mga', '500.00'],
  [1500, 'bhd', '1.500'],
])('%j %s is %s', (units, currency, amount) => {
  expect(onlyReport(read('stripe', paid(units, currency))).details.amount).toBe(amount);
});

test.each([
  ['unreadable', 'amount_received "42.5" is not a positive whole number', paid(42.5)],
  ['unreadable', 'amount_received "42.00" is not a positive whole number', paid('42.00')],
  ['unreadable', 'amount_received "-100" is not a positive whole number', paid(-100)],
  ['unreadable', 'is not above zero', paid(0)],
  ['unreadable', 'is too large', paid('9'.repeat(25))],
  ['unreadable', 'amount_received is missing', paid(null)],
  ['unreadable', '"550" would be a fraction of one UGX', paid(550, 'ugx')],
  ['unreadable', 'currency is missing', paid(500, null)],
  ['unreadable', 'captured is missing', event('charge.succeeded', { amount: 500 })],
  ['unreadable', 'payment_intent is missing', session({ payment_intent: null })],
  ['unreadable', 'not a Stripe event', { id: 'evt_1' }],
  ['ignored', 'needed no payment', session({ payment_status: 'no_payment_required', payment_intent: null })],
  ['ignored', 'needed no payment', session({ amount_total: 0, payment_intent: null })],
  ['ignored', 'mode "setup"', session({ mode: 'setup' })],
  ['ignored', 'payment_status "partly"', session({ payment_status: 'partly' })],
  ['ignored', 'negative payout', event('payout.paid', { amount: -500 })],
  ['ignored', 'type "invoice.paid"', event('invoice.paid', { amount_paid: 500 })],
])('is %s: %s', (status, reason, body) => {
  expect(read('stripe', body)).toEqual({ status, reason: expect.stringContaining(reason) });
});

test('test money is taken only with sandbox', () => {
  const body = { ...paid(500), livemode: false };
  expect(read('stripe', body, { settings: {} }).status).toBe('rejected');
  expect(read('stripe', body, { settings: { sandbox: true } }).status).toBe('processed');
});

test('an intent that is sent as a whole object still joins the payment', () => {
  expect(onlyReport(read('stripe', session({ payment_intent: { id: 'pi_2' } }))).ids.receipt).toBe('pi_2');
});

test('digits in an e-mail field are not taken for a phone', () => {
  const report = onlyReport(read('stripe', session({ customer_details: { email: '254700000201' } })));
  expect(report.details.payer_account).toBeNull();
});
