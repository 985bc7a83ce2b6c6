import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { newDelivery } from '../../lambdas/domain/delivery.ts';
import { limiterFor, takeTurn, throttleDelivery } from '../../lambdas/domain/rate-limit.ts';
import { DAY, HOUR, SECOND } from '../../lambdas/domain/time.ts';

/** Plays deliveries that arrive at these times, with timers that fire late. Returns when each was sent. */
function sendingTimes(rate, arrivals, lateness) {
  let limiter = limiterFor(undefined, rate);
  const asking = arrivals.map((at) => ({ at, hasQueued: false }));
  const sent = [];
  for (let asked = 0; asking.length > 0; asked++) {
    const { at, hasQueued } = asking.sort((a, b) => a.at - b.at).shift();
    const [next, turn] = takeTurn(limiter, hasQueued, at);
    limiter = next;
    if (turn.granted) sent.push(turn.at);
    else asking.push({ at: turn.at + lateness[asked % lateness.length], hasQueued: true });
  }
  return sent;
}

describe('turns', () => {
  const rates = fc.constantFrom(0.01, 0.5, 1, 4, 50);
  const arrivals = fc.array(fc.nat(10 * SECOND), { minLength: 1, maxLength: 100, size: 'max' });
  const lateBy = (most) => fc.array(fc.nat(most), { minLength: 1, maxLength: 20 });

  it('are never closer than the limit, however late timers fire', () => {
    const property = fc.property(rates, arrivals, lateBy(60 * SECOND), (rate, times, lateness) => {
      const sent = sendingTimes(rate, times, lateness);
      const gaps = sent.slice(1).map((time, index) => time - sent[index]);
      expect(sent).toHaveLength(times.length);
      expect(Math.min(...gaps)).toBeGreaterThanOrEqual(SECOND / rate);
    });
    fc.assert(property, { seed: 1 });
  });

  it('waste no time while timers fire within a second', () => {
    const sent = sendingTimes(1, Array(100).fill(0), [0, 999, 400, 850, 30]);
    expect(sent.at(-1)).toBeLessThan(101 * SECOND);
  });
});

it('waits longer as 429s go on, and abandons a delivery after five days of them', () => {
  const event = { id: 'evt_0123456789abcdef01234567', timestamp: '2026-01-01T00:00:00Z' };
  const first = throttleDelivery(newDelivery({ appId: 1, event, target: { kind: 'webhook', id: 1 } }, 0), {}, 0, 0);
  expect(first).toMatchObject({ status: 'pending', spent: 0, dueAt: SECOND, tally: { failures: 0 } });
  expect(throttleDelivery(first, {}, 0, DAY)).toMatchObject({ status: 'pending', dueAt: DAY + HOUR });
  expect(throttleDelivery(first, {}, 0, 5 * DAY)).toMatchObject({ status: 'abandoned', dueAt: null });
});
