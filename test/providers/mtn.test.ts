import { expect, test } from '@jest/globals';
import { onlyReport, read } from './reading.ts';

const PAYER = { partyIdType: 'MSISDN', partyId: '256770000521' };
const PAID = { externalId: 'A-1', amount: '25000', currency: 'UGX', payer: PAYER, status: 'SUCCESSFUL' };

test.each([
  ['unreadable', 'neither payer nor payee', { payer: undefined }],
  ['unreadable', 'no financialTransactionId or externalId', { externalId: '' }],
  ['unreadable', 'amount is missing', { amount: null }],
  ['unreadable', 'currency is missing', { currency: '' }],
  ['unreadable', 'amount "25.000" is ambiguous', { amount: '25.000' }],
  ['ignored', 'status "ONGOING"', { status: 'ONGOING' }],
])('is %s: %s', (status, reason, changes) => {
  expect(read('mtn', { ...PAID, ...changes })).toEqual({ status, reason: expect.stringContaining(reason) });
});

test('a failure is recorded without its amount', () => {
  const { status, details } = onlyReport(read('mtn', { ...PAID, status: 'FAILED', amount: '', currency: null }));
  expect([status, details.amount]).toEqual(['STATUS_FAILED', null]);
});

test('an action that is no UUID names no request', () => {
  const { ids, details } = onlyReport(read('mtn', PAID, { action: 'result' }));
  expect([ids.request, ids.origin, details.checkout_request_id]).toEqual([undefined, 'A-1', null]);
});

test.each([
  ['MSISDN', '+256 770 000521', '256770000521'],
  ['MSISDN', '0770000521', null],
  ['MSISDN', '770000521', null],
  ['EMAIL', 'okello@example.org', 'okello@example.org'],
  ['PARTY_CODE', '254700000201', null],
])('the %s %s is the account %s', (partyIdType, partyId, account) => {
  expect(onlyReport(read('mtn', { ...PAID, payer: { partyIdType, partyId } })).details.payer_account).toBe(account);
});
