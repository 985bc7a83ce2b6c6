import { createHmac } from 'node:crypto';
import { expect, test } from '@jest/globals';
import { joinLedgers, ledgerOf } from '../../lambdas/domain/ledger.ts';
import { refundedAmount } from '../../lambdas/domain/ledger-records.ts';
import { paystack } from '../../lambdas/providers/paystack/index.ts';
import { inbound, onlyReport, read, SETTINGS, sample } from './reading.ts';
import { recordAll } from './recording.ts';

const event = (name, data) => ({ event: name, data: { domain: 'live', currency: 'NGN', ...data } });
const charge = (data = {}) => event('charge.success', { reference: 'ORD-8105', amount: 880_000, ...data });
const refund = (status, data = {}) =>
  event(`refund.${status}`, { transaction_reference: 'ORD-8105', amount: '880000', ...data });
const reportsOf = (...bodies) => bodies.map((body, receivedAt) => onlyReport(read('paystack', body, { receivedAt })));

test('the signature is HMAC-SHA512 of the exact bytes, in either case', () => {
  const body = '{"event": "charge.success"}';
  const mac = (algorithm, text = body) =>
    createHmac(algorithm, SETTINGS.paystack.secret_key).update(text).digest('hex');
  const check = (sent) =>
    paystack.signature.check(inbound(body, { headers: { 'x-paystack-signature': sent } }), SETTINGS.paystack);
  expect([check(mac('sha512')), check(mac('sha512').toUpperCase())]).toEqual([null, null]);
  expect(check(mac('sha256'))).toContain('does not match');
  expect(check(mac('sha512', body.replace(' ', '')))).toContain('does not match');
  expect(check('')).toContain('is missing');
});

test.each([
  ['unreadable', 'amount "125.5" is not a positive whole number', charge({ amount: 125.5 })],
  ['unreadable', 'would be a fraction of one XOF', charge({ amount: 500_050, currency: 'XOF' })],
  ['unreadable', 'reference is missing', charge({ reference: null })],
  ['unreadable', 'transaction_reference is missing', refund('processed', { transaction_reference: '' })],
  ['ignored', '"preauthorization.capture.failed"', event('preauthorization.capture.failed', {})],
])('is %s: %s', (status, reason, body) => {
  expect(read('paystack', body)).toEqual({ status, reason: expect.stringContaining(reason) });
});

test('a refund without an id can succeed on a second try, but one with an id fails for good', () => {
  const statusAfter = (data) =>
    recordAll(reportsOf(charge(), refund('failed', data), refund('processed', data))).records[0].status;
  expect([statusAfter({}), statusAfter({ id: 71 })]).toEqual(['STATUS_REVERSED', 'STATUS_COMPLETED']);
});

test('a lost dispute counts once when a refund event follows it', () => {
  const reports = reportsOf(charge(), sample('paystack-dispute-accepted', 4), refund('processed'));
  const ledger = reports
    .map((report) => ledgerOf(report, { appId: 1, now: 0, recordId: 1, refundRecordId: 2 }))
    .reduce(joinLedgers);
  expect(refundedAmount(ledger, '8800.00')).toBe(8_800_000n);
});

test.each([
  ['part of the amount', '"refund_amount":880000', '"refund_amount":400000'],
  ['no amount', '"refund_amount":880000', '"refund_amount":null'],
  ['a payment that stands', '"status":"reversed"', '"status":"success"'],
])('a dispute that is resolved with %s is no chargeback', (_, sent, changed) => {
  const report = onlyReport(read('paystack', sample('paystack-dispute-accepted', 4).replace(sent, changed)));
  expect([report.dispute.stage, report.refund]).toEqual(['closed', undefined]);
});
