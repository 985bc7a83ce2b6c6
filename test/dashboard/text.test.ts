import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { formatMoney, formatPercent, indentJson, searchTerm } from '../../dashboard/logic/text.ts';

test('an amount keeps every digit', () => {
  expect(formatMoney({ amount: '900719925474099.31', currency: 'KES' })).toBe('KES\u00a0900,719,925,474,099.31');
  expect(formatMoney({ amount: '1000.125', currency: null })).toBe('1,000.125');
});

test('a rate with any failure is below 100%', () => {
  expect([1, 0.9999, 0.29, 0].map(formatPercent)).toEqual(['100%', '99.9%', '29%', '0%']);
});

test.each([
  ['UCF4K7T2QX Confirmed. Ksh1,500.00 sent to DUKA', 'UCF4K7T2QX'],
  ['I paid! UCF4K7T2QX Confirmed.on 15/3/26', 'UCF4K7T2QX'],
  ['UCF4K7T2QX Imethibitishwa. Ksh50.00', 'UCF4K7T2QX'],
  ['I paid, my number is 0700 000 201.', '0700 000 201'],
  ['INV 0700000201', 'INV 0700000201'],
  [' \u200eINV 001\n', 'INV 001'],
])('%j is searched for as %s', (typed, term) => expect(searchTerm(typed)).toBe(term));

test('indenting JSON changes only the space between values', () => {
  expect(indentJson('{"a":1.50,"a":12345678901234567890}')).toBe('{\n  "a": 1.50,\n  "a": 12345678901234567890\n}');
  expect(indentJson('a=1&b={')).toBe('a=1&b={');
  fc.assert(
    fc.property(fc.json({ maxDepth: 5 }), (text) => {
      expect(indentJson(text)).toBe(JSON.stringify(JSON.parse(text), null, 2));
    }),
    { seed: 1 },
  );
});
