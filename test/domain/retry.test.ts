import { expect, it } from '@jest/globals';
import { decideRetry, effectiveDelays } from '../../lambdas/domain/retry.ts';

const NOW = Date.parse('2026-03-15T11:30:00Z');

it.each([
  [null, [5, 300]],
  [1, []],
  [2, [5]],
  [5, [5, 300, 300, 300]],
])('max_attempts %s gives the delays %j', (maxAttempts, expected) => {
  expect(effectiveDelays([5, 300], maxAttempts)).toEqual(expected);
});

it.each([
  ['120', 120],
  ['3', 60],
  ['999999999', 3600],
  ['Sun, 15 Mar 2026 11:40:00 GMT', 600],
  ['Sun, 15 Mar 2026 10:00:00 GMT', 60],
  ['-5', 60],
  ['soon', 60],
])('Retry-After: %s makes a 60 s delay %d s', (header, seconds) => {
  const answer = { status: 429, headers: { 'retry-after': header }, body: '' };
  expect(decideRetry({ retryDelays: [60] }, answer, 0, NOW)).toEqual({ result: 'retry', at: NOW + seconds * 1000 });
});

it('gives no further attempt for Retry-After', () => {
  const answer = { status: 429, headers: { 'retry-after': '5' }, body: '' };
  expect(decideRetry({ retryDelays: [60] }, answer, 1, NOW).result).toBe('abandon');
});
