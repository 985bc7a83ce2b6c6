import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from '@jest/globals';
import { HOUR, MINUTE } from '../../lambdas/domain/time.ts';
import { useRig } from './rig.ts';
import { lastSweeperLag, lostCallback, seed, takeQueuedIds } from './seeded-logs.ts';

// A gateway each, since nothing finishes the callbacks that a test leaves behind.
const rigs = [useRig(), useRig()];
const isLogQuery = ({ input }) => /^(cb|dlv)#/.test(input.ExpressionAttributeValues?.[':partition']?.S);

/** Gives each app one lost callback, all in the same minute, and lets that minute come up for its re-read. */
async function loseOneCallbackEach(gateway, apps: number, markerOf: (index: number) => 'entry' | 'hour') {
  gateway.clock.advance(HOUR - (gateway.clock.now() % HOUR) + 5 * MINUTE);
  await gateway.invoke('sweeper');
  const time = gateway.clock.now();
  const lost = Array.from({ length: apps }, (_, index) => lostCallback(index + 1, time, markerOf(index)));
  await seed(
    gateway,
    'log',
    lost.flatMap(({ items }) => items),
  );
  gateway.clock.advance(10 * MINUTE);
  return lost.map(({ id }) => id).sort();
}

test('2,000 apps are all swept, although every sweep is killed before it gets through the span', async () => {
  const { gateway, pump, intercept } = rigs[0];
  // Every later span reads the busy apps again, which must fit in one sweep: 20 of them take 320 queries.
  const ids = await loseOneCallbackEach(gateway, 2000, (index) => (index % 100 ? 'entry' : 'hour'));
  let queries = 0;
  intercept(async (call, proceed) => {
    if (!isLogQuery(call) || ++queries < 1000) return proceed();
    if (queries === 1000) await gateway.kill('sweeper');
    return 'drop';
  });

  let kills = 0;
  for (; kills < 8; kills++) {
    queries = 0;
    await pump.sweep();
    if (queries < 1000) break;
  }
  expect(kills).toBeGreaterThanOrEqual(3);
  expect(kills).toBeLessThan(8);
  expect([...new Set(await takeQueuedIds(pump))]).toEqual(ids);
  expect(lastSweeperLag(gateway)).toBe(0);
}, 300_000);

test('a sweep that runs out of time reports its lag, and the next one repeats none of its queries', async () => {
  const { gateway, pump, intercept } = rigs[1];
  const ids = await loseOneCallbackEach(gateway, 1000, () => 'entry');
  const restore = intercept((call, proceed) => (isLogQuery(call) ? sleep(3000).then(() => proceed()) : proceed()));
  await gateway.invoke('sweeper');
  expect(lastSweeperLag(gateway)).toBeGreaterThan(5 * MINUTE);

  restore();
  await gateway.invoke('sweeper');
  expect(gateway.calls.filter(isLogQuery)).toHaveLength(1000);
  expect([await takeQueuedIds(pump), lastSweeperLag(gateway)]).toEqual([ids, 0]);
}, 300_000);
