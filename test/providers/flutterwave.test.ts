import { createHmac } from 'node:crypto';
import { describe, expect, test } from '@jest/globals';
import { flutterwave } from '../../lambdas/providers/flutterwave/index.ts';
import { inbound, onlyReport, read, SETTINGS } from './reading.ts';

describe('the proof of origin', () => {
  const { secret_hash: SECRET } = SETTINGS.flutterwave;
  const { redactHeader, check } = flutterwave.signature;
  const v4 = (key, body = '{}') => ({
    'flutterwave-signature': createHmac('sha256', key).update(body).digest('base64'),
  });
  const v3 = { 'verif-hash': SECRET };

  test.each([
    ['the secret hash', v3, true],
    ['a v4 signature', v4(SECRET), true],
    ['a v4 signature beside a wrong hash', { ...v4(SECRET), 'verif-hash': 'other' }, true],
    ['a wrong v4 signature beside the right hash', { ...v3, ...v4('other') }, false],
    ["another body's v4 signature", v4(SECRET, '{ }'), false],
    ['the bare secret as a v4 signature', { 'flutterwave-signature': SECRET }, false],
    ['the stored digest, sent as the hash', { 'verif-hash': redactHeader('verif-hash', SECRET) }, false],
    ['no header', {}, false],
  ])('judges %s, and stores no secret', (_, sent, isGenuine) => {
    const headers = Object.fromEntries(Object.entries(sent).map(([name, value]) => [name, redactHeader(name, value)]));
    expect(JSON.stringify(headers)).not.toContain(SECRET);
    expect(check(inbound('{}', { headers }), SETTINGS.flutterwave) === null).toBe(isGenuine);
  });
});

const event = (name, data) => ({
  event: name,
  data: { id: 1, amount: 1500, currency: 'KES', status: 'successful', ...data },
});

test.each([
  ['unreadable', 'amount "1,50" is ambiguous', event('charge.completed', { amount: '1,50' })],
  ['unreadable', 'more than 0 decimal places', event('charge.completed', { amount: 10.5, currency: 'UGX' })],
  ['unreadable', 'flw_ref is missing', event('chargeback.lost', {})],
  ['unreadable', 'not a Flutterwave notice', { id: 1, amount: 1500, status: 'successful' }],
  ['ignored', 'status "voided"', event('charge.completed', { status: 'voided' })],
  ['ignored', 'event "subscription.cancelled"', event('subscription.cancelled', {})],
])('is %s: %s', (status, reason, body) => {
  expect(read('flutterwave', body)).toEqual({ status, reason: expect.stringContaining(reason) });
});

test.each([
  ['PAYMENT_NEUTRAL', undefined],
  ['PAYMENT_NEUTRAL', 'PSA'],
  ['PAYMENT_OUT', 'KES'],
])('WALLET FUNDING is %s when debit_currency is %s', (type, debit_currency) => {
  const body = event('transfer.completed', { narration: 'WALLET FUNDING', debit_currency });
  expect(onlyReport(read('flutterwave', body)).details.transaction_type).toBe(type);
});

test('a fee in another currency is left out', () => {
  const body = event('transfer.disburse', { fee: { currency: 'USD', value: 2 } });
  expect(onlyReport(read('flutterwave', body)).details).toMatchObject({ amount: '1500.00', fee: null });
});
