import { deflateRawSync } from 'node:zlib';
import { SendMessageCommand } from '@aws-sdk/client-sqs';
import { expect, test } from '@jest/globals';
import { OVERDUE } from '../../harness/pump.ts';
import { HOUR, MINUTE } from '../../lambdas/domain/time.ts';
import { DICTIONARIES } from '../../lambdas/store/dictionaries.ts';
import { endpoint, loseEverything, pay, useRig } from './rig.ts';
import { lastSweeperLag, lostCallback, seed, takeQueuedIds } from './seeded-logs.ts';

const rig = useRig();

async function startNextHour() {
  const { clock, invoke } = rig.gateway;
  clock.advance(HOUR - (clock.now() % HOUR) + 5 * MINUTE);
  await invoke('sweeper');
}

/** Lets time pass, sweeps, and counts the queries of one app's logs. */
async function queriesOfNextSweep(appId: number, after = MINUTE) {
  const { gateway } = rig;
  gateway.clock.advance(after);
  gateway.calls.length = 0;
  await gateway.invoke('sweeper');
  const ofApp = new RegExp(`^(cb|dlv)#${appId}#`);
  return gateway.calls.filter(({ input }) => ofApp.test(input.ExpressionAttributeValues?.[':partition']?.S)).length;
}

test('a lone payment costs the sweeper two queries, once', async () => {
  await startNextHour();
  const app = await rig.merchant.app();
  await Promise.all([endpoint(app), endpoint(app), endpoint(app)]);
  await pay(app);
  await rig.pump.drain();
  expect([await queriesOfNextSweep(app.id, OVERDUE), await queriesOfNextSweep(app.id)]).toEqual([2, 0]);
  expect(lastSweeperLag(rig.gateway)).toBe(0);
});

test('an app with a payment every few minutes costs the sweeper nothing in between', async () => {
  await startNextHour();
  const app = await rig.merchant.app();
  await endpoint(app);
  const queries = [];
  for (let payments = 0; payments < 4; payments++) {
    await pay(app);
    await rig.pump.drain();
    queries.push(await queriesOfNextSweep(app.id, OVERDUE));
  }
  expect([...queries, await queriesOfNextSweep(app.id)]).toEqual([2, 2, 2, 2, 0]);
});

test('a busy app writes three markers an hour on each function, and all of its lost work is found', async () => {
  const { gateway, pump, merchant } = rig;
  await startNextHour();
  const app = await merchant.app();
  const hook = await endpoint(app);
  gateway.calls.length = 0;
  const ids = await pay(app, 6);
  await pump.drain(['match']);
  ids.push(...(await pay(app, 2)));
  const markers = gateway.calls.filter(({ input }) => input.Item?.pk.S.startsWith('active'));
  expect(Object.values(Object.groupBy(markers, (call) => call.function)).map(({ length }) => length)).toEqual([3, 3]);

  await loseEverything(gateway);
  await pump.settle();
  expect(hook.receipts()).toEqual(ids);
});

test('after an upgrade, it finds what the earlier release left and what its sweeper passed unread', async () => {
  const { gateway, pump } = rig;
  await startNextHour();
  const time = gateway.clock.now();
  const lost = [lostCallback(9001, time - MINUTE, 'entry'), lostCallback(9002, time + 3 * HOUR, 'hour')];
  await seed(
    gateway,
    'log',
    lost.flatMap(({ items }) => items),
  );
  const doc = deflateRawSync(JSON.stringify({ time }), { dictionary: DICTIONARIES[0] });
  await seed(gateway, 'state', [{ pk: 'sweeper', sk: 'watermark', v: 1, rev: 'old', doc }]);
  gateway.clock.advance(30 * HOUR);
  await gateway.invoke('sweeper');
  expect(await takeQueuedIds(pump)).toEqual(lost.map(({ id }) => id));
});

test('a sweep hides the dead letters that it leaves, so their alarm must count hidden messages', async () => {
  const { clients, queueUrls, queueDepth, invoke } = rig.gateway;
  await clients.sqs.send(new SendMessageCommand({ QueueUrl: queueUrls.matchDeadLetters, MessageBody: 'not a job' }));
  await invoke('sweeper');
  expect(await queueDepth('matchDeadLetters')).toMatchObject({ waiting: 0, inFlight: 1 });
});
