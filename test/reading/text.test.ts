import { expect, test } from '@jest/globals';
import { clip, decodeText } from '../../lambdas/reading/text.ts';
import { quoteSafely } from '../../lambdas/reading/unreadable.ts';

test.each([
  ['efbbbf5a6fc3ab', null, 'Zoë'],
  ['fffe5a006f00eb00', 'text/plain; charset=utf-8', 'Zoë'],
  ['005a006f00eb', null, 'Zoë'],
  ['5a6fc3ab', 'text/plain; charset=windows-1251', 'Zoë'],
  ['5a6feb209280', 'text/plain; charset=utf-8', 'Zoë ’€'],
  ['5a6feb', 'text/plain; charset=nonsense', 'Zoë'],
  ['c8e2e0ed', 'text/plain; Charset="Cp1251"', 'Иван'],
  ['5a6feb2052656ec3a9', null, 'Zoë René'],
  ['fffe5a', null, '\uFFFD'],
  ['', null, ''],
])('%s as %s is %j', (hex, contentType, text) => {
  expect(decodeText(Buffer.from(hex, 'hex'), contentType)).toBe(text);
});

test('clipping never splits a character', () => {
  expect([clip('a😀b', 2), clip('a😀b', 3), clip('a\ud800', 9)]).toEqual(['a', 'a😀', 'a\uFFFD']);
});

test('a quote is short, and cannot drive a terminal', () => {
  expect(quoteSafely('\x1b[2J\u202E')).toBe('"\uFFFD[2J\uFFFD"');
  expect(quoteSafely('x'.repeat(500))).toHaveLength(63);
});
