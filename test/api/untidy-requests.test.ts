import { describe, expect, it } from '@jest/globals';
import * as v from 'valibot';
import { currency, instant, label, phoneIn } from '../../lambdas/api/fields.ts';
import { jsonBodyOf } from '../../lambdas/api/input.ts';
import { NO_RULES, withRuleFields } from '../../lambdas/api/rule-fields.ts';

const read = (body) => jsonBodyOf({ body, headers: {} });

describe('a number in a request', () => {
  it.each([
    ['{"reference":12345678901234567891}', { reference: '12345678901234567891' }],
    ['{"reference":2026.10}', { reference: '2026.10' }],
    ['{"reference":2026.0}', { reference: 2026 }],
    ['{"conditions":[{"keyword":7.10}]}', { conditions: [{ keyword: '7.10' }] }],
    ['{"amount":90071992547409.93}', { amount: '90071992547409.93' }],
    ['{"amount":1.500}', { amount: 1.5 }],
    ['{"amount":19.989999999999998}', { amount: 19.99 }],
    ['{"phone_number":2.54700000101E11}', { phone_number: 254700000101 }],
    ['{"metadata":{"ids":[9007199254740993,7]}}', { metadata: { ids: ['9007199254740993', 7] } }],
    ['{"metadata":{"reference":10.50}}', { metadata: { reference: 10.5 } }],
  ])('keeps its value in %s', (body, expected) => expect(read(body)).toEqual(expected));
});

it('takes a line break that was left unescaped in a string', () => {
  expect(read('{"narration":"Two\nlines"}\0')).toEqual({ narration: 'Two\nlines' });
});

it.each(['KES', 'kes', 'Ksh', 'KSH', ' Kshs. '])('reads the currency %j as KES', (spelling) => {
  expect(v.parse(currency, spelling)).toBe('KES');
});

it.each(['', 'shillings', '$'])('refuses the currency %j', (spelling) => {
  expect(() => v.parse(currency, spelling)).toThrow('must be an ISO 4217 code');
});

it("tidies a reference as a callback's is tidied", () => {
  expect(v.parse(label(20), '\u200B CAFE\u0301-7\u200E')).toBe('CAFÉ-7');
});

it.each([
  ['2026-03-15', '2026-03-15T00:00:00Z'],
  ['2026-03-15 14:30:00 EAT', '2026-03-15T11:30:00Z'],
  ['Sun, 15 Mar 2026 11:30:00 GMT', '2026-03-15T11:30:00Z'],
  ['1773574200', '2026-03-15T11:30:00Z'],
])('reads the time %j', (spelling, time) => expect(v.parse(instant, spelling)).toBe(Date.parse(time)));

it.each(['20260315143000', '04/05/2026 10:00 UTC', '2026-02-30T00:00:00Z'])(
  'does not guess at the time %j',
  (spelling) => {
    expect(() => v.parse(instant, spelling)).toThrow('must be an ISO 8601 time');
  },
);

it.each([
  ['currency', 'equals', 'Ksh', 'KES'],
  ['phone', 'equals', '0700 000-201', '0700000201'],
  ['phone', 'not_equals', '+254 700 000 201', '+254700000201'],
  ['phone', 'regex', '(0700) 000201', '(0700) 000201'],
  ['payee_account', 'equals', '01-2345', '01-2345'],
  ['reference', 'equals', '0700 000 201', '0700 000 201'],
])('saves the rule %s %s %j with the keyword %j', async (field, comparator, keyword, saved) => {
  expect((await withRuleFields(NO_RULES, { field, comparator, keyword })).keyword).toBe(saved);
});

describe('a phone number', () => {
  it.each([
    ['mpesa', 'KES', '0110 000 201', '254110000201'],
    ['kopokopo', 'USD', 700000201, '254700000201'],
    ['custom', 'KES', '0700-000-201', '254700000201'],
    ['custom', 'UGX', '+256 700 000 201', '256700000201'],
  ])('of a %s payment in %s may be spelled %j', (provider, code, spelling, digits) => {
    expect(phoneIn({ provider }, code, spelling, 'phone_number')).toBe(digits);
  });

  it.each([
    ['custom', 'UGX', '0700000201'],
    ['paypal', null, '0700000201'],
    ['mpesa', 'KES', '2547***201'],
  ])('of a %s payment in %s may not be spelled %j', (provider, code, spelling) => {
    expect(() => phoneIn({ provider }, code, spelling, 'phone_number')).toThrow('phone_number must be a phone number');
  });
});
