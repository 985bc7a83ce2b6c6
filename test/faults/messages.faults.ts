import { SendMessageCommand } from '@aws-sdk/client-sqs';
import { expect, test } from '@jest/globals';
import { stk } from '../../harness/mpesa.ts';
import { OVERDUE, REDELIVERY } from '../../harness/pump.ts';
import { FIRST_DEADLINE } from '../../lambdas/domain/order.ts';
import { MINUTE, SECOND } from '../../lambdas/domain/time.ts';
import { embedItem, encodeItem } from '../../lambdas/store/collection.ts';
import { endpoint, loseEverything, newId, pay, payment, refusing, useRig } from './rig.ts';

const rig = useRig();
const failsOnce = (tries: number) => (tries === 1 ? 500 : 200);
const enqueue = (queue, MessageBody: string) =>
  rig.gateway.clients.sqs.send(new SendMessageCommand({ QueueUrl: rig.gateway.queueUrls[queue], MessageBody }));

/** Has three workers race over what a queue holds, and gives it to a fourth afterwards. */
async function runFourTimes(queue) {
  const { pump } = rig;
  const messages = await pump.take(queue);
  expect(messages).not.toEqual([]);
  await Promise.all([1, 2, 3].map(() => pump.hand(queue, messages)));
  await pump.remove(queue, await pump.hand(queue, messages));
}

test('doubled messages make one record and one request for each attempt, and the doubles die out', async () => {
  const app = await rig.merchant.app();
  const hook = await endpoint(app, { retry_delays: [30] }, failsOnce);
  const ids = await pay(app, 2);
  await runFourTimes('match');
  await runFourTimes('delivery');
  await rig.pump.drain();
  expect(hook.got).toHaveLength(2);
  expect(await rig.gateway.queueDepth('retry')).toEqual({ waiting: 0, inFlight: 0, delayed: 2 });

  rig.gateway.clock.advance(31 * SECOND);
  await runFourTimes('retry');
  await rig.pump.settle();
  expect([hook.got.length, hook.receipts()]).toEqual([4, ids]);
  expect(await app.log('transactions')).toHaveLength(2);
});

test.each([
  ['in reverse', (messages) => messages.toReversed().map((message) => [message])],
  ['side by side', (messages) => [messages]],
])("a payment's callbacks, taken %s, make one record and one event", async (_, batchesOf) => {
  const { pump, merchant } = rig;
  const app = await merchant.app();
  const hook = await endpoint(app);
  const id = newId();
  for (const body of [stk({ id }), payment(id), stk({ id }), payment(id)]) await app.send(body);
  for (const batch of batchesOf(await pump.take('match'))) await pump.remove('match', await pump.hand('match', batch));
  await pump.settle();
  expect(await app.log('transactions')).toMatchObject([{ reference: id, checkout_request_id: `ws_CO_${id}` }]);
  expect(hook.receipts()).toEqual([id]);
});

test.each([
  ['match', []],
  ['delivery', ['match']],
  ['retry', ['match', 'delivery']],
])('what a purge of the %s queue takes, the sweeper finds within four minutes', async (queue, before) => {
  const { gateway, pump, merchant } = rig;
  const app = await merchant.app();
  const hook = await endpoint(app, {}, queue === 'retry' ? failsOnce : undefined);
  const ids = await pay(app, 3);
  await pump.drain(before);
  await gateway.purge(queue);
  await pump.pass(OVERDUE);
  expect(hook.receipts()).toEqual([]);

  await pump.sweep();
  await pump.drain();
  expect(hook.receipts()).toEqual(ids);
});

test('what the sweeper has queued can be purged too', async () => {
  const { gateway, pump, merchant } = rig;
  const app = await merchant.app();
  const hook = await endpoint(app);
  const ids = await pay(app, 12);
  for (let purges = 0; purges < 3; purges++) {
    await gateway.purge('match');
    gateway.clock.advance(OVERDUE);
    await pump.sweep();
    // A callback that has both kinds of sweep marker may be queued twice by one sweep, but not again by the next.
    const { waiting } = await gateway.queueDepth('match');
    expect([12, 13, 14]).toContain(waiting);
    await pump.sweep();
    expect((await gateway.queueDepth('match')).waiting).toBe(waiting);
  }
  await pump.drain();
  expect(hook.receipts()).toEqual(ids);
});

test('a delivery that is created long after its event is still found after a purge', async () => {
  const { gateway, pump, merchant, intercept } = rig;
  const app = await merchant.app();
  const hook = await endpoint(app);
  const ids = await pay(app);
  const restore = intercept(refusing(({ input }) => input.Item?.pk.S.startsWith('dlv#')));
  await pump.drain();
  restore();
  gateway.clock.advance(OVERDUE);
  await pump.sweep();
  await pump.drain(['match']);
  await loseEverything(gateway);
  await pump.settle();
  expect(hook.receipts()).toEqual(ids);
});

test('a lost schedule delays a retry and an expiry, and loses neither', async () => {
  const { gateway, pump, merchant } = rig;
  const app = await merchant.app();
  const hook = await endpoint(app, { retry_delays: [300], events: ['payment.completed'] }, failsOnce);
  const expiries = await endpoint(app, { events: ['payment.expired'] });
  const ids = await pay(app);
  await merchant.ok('POST', `/apps/${app.id}/payments`, { amount: 5, currency: 'KES', expires_in: 300 });
  await pump.drain();
  await pump.pass(FIRST_DEADLINE);
  expect(gateway.schedules.list()).toHaveLength(2);
  await loseEverything(gateway);

  await pump.pass(2 * MINUTE);
  await pump.sweep();
  expect(await pump.drain()).toBe(0);
  await pump.pass(3 * MINUTE);
  await pump.sweep();
  await pump.drain();
  expect([hook.receipts(), expiries.types()]).toEqual([ids, ['payment.expired']]);
});

test('a schedule that fires early, twice and late makes one attempt', async () => {
  const { gateway, pump, merchant } = rig;
  const app = await merchant.app();
  const hook = await endpoint(app, { retry_delays: [300, 300] }, () => 500);
  await pay(app);
  await pump.drain();
  const [schedule] = gateway.schedules.list();
  const fireTwice = async () => {
    await Promise.all([gateway.schedules.fire(schedule), gateway.schedules.fire(schedule)]);
    await pump.drain();
    return hook.got.length;
  };
  expect(await fireTwice()).toBe(1);
  gateway.clock.advance(301 * SECOND);
  expect([await fireTwice(), await fireTwice()]).toEqual([2, 2]);
  expect(gateway.schedules.list()).toHaveLength(1);
  await pump.settle();
  expect(hook.got).toHaveLength(3);
});

test.each([
  ['once', 1],
  ['for as long as the worker tries', Number.POSITIVE_INFINITY],
])('the entries that a batch send refuses %s are sent without the sweeper', async (_, times) => {
  const { pump, merchant, intercept } = rig;
  const app = await merchant.app();
  const hook = await endpoint(app);
  const ids = await pay(app, 10);
  const refusals = new Map<string, number>();
  let seen = 0;
  const restore = intercept(async ({ operation, input }, proceed) => {
    if (operation !== 'SendMessageBatch') return proceed();
    const { refused = [], taken = [] } = Object.groupBy(input.Entries, ({ MessageBody }) => {
      if (!refusals.has(MessageBody)) refusals.set(MessageBody, seen++ % 2 ? 0 : times);
      return refusals.set(MessageBody, refusals.get(MessageBody) - 1).get(MessageBody) >= 0 ? 'refused' : 'taken';
    });
    const answer = taken.length > 0 ? await proceed({ ...input, Entries: taken }) : { body: { Successful: [] } };
    const Failed = refused.map(({ Id }) => ({ Id, Code: 'InternalError', SenderFault: false }));
    return { status: 200, body: { ...answer.body, Failed } };
  });
  await pump.drain();
  expect(hook.got).toHaveLength(times === 1 ? 10 : 5);
  restore();
  await pump.runOut();
  expect(hook.receipts()).toEqual(ids);
});

test('stale index rows repeat nothing, and missing ones only delay', async () => {
  const { gateway, pump, merchant, intercept } = rig;
  const app = await merchant.app();
  const hook = await endpoint(app, {}, failsOnce);
  const ids = await pay(app, 3);
  await pump.drain();
  await loseEverything(gateway);

  const rows = new Map();
  let lag: 'missing' | 'none' | 'stale' = 'missing';
  intercept(async ({ input }, proceed) => {
    if (!input.IndexName) return proceed();
    const partition = JSON.stringify([input.TableName, input.IndexName, input.ExpressionAttributeValues[':partition']]);
    if (lag === 'none') rows.set(partition, await proceed());
    return rows.get(partition) ?? { status: 200, body: { Items: [] } };
  });
  await pump.settle();
  expect(hook.receipts()).toEqual([]);

  lag = 'none';
  await pump.sweep();
  expect(await app.log('deliveries?status=failed')).toHaveLength(3);
  await pump.drain();
  expect(hook.receipts()).toEqual(ids);

  lag = 'stale';
  gateway.clock.advance(OVERDUE);
  await gateway.invoke('sweeper');
  expect(await pump.drain()).toBe(0);
  expect(await app.log('deliveries?status=failed')).toEqual([]);
});

test('an expected payment finds an earlier one that the index did not show at first', async () => {
  const { pump, merchant, intercept } = rig;
  const app = await merchant.app();
  const [id] = await pay(app);
  await pump.drain();
  const restore = intercept(({ input }, proceed) =>
    input.IndexName ? { status: 200, body: { Items: [] } } : proceed(),
  );
  await merchant.ok('POST', `/apps/${app.id}/payments`, { amount: 1500, currency: 'KES', reference: id });
  await pump.drain();
  restore();
  expect(await app.log('payments')).toMatchObject([{ status: 'pending' }]);
  await pump.pass(11 * SECOND);
  expect(await app.log('payments')).toMatchObject([{ status: 'completed', transaction_id: id }]);
});

const POISON = [
  'not JSON',
  'null',
  '{"kind":"invoice"}',
  '{"kind":"delivery","id":"dlv_nonsense"}',
  '{"kind":"callback","id":"cb_1","carried":{"format":1,"revision":"0","document":"AAAA"}}',
  JSON.stringify({
    kind: 'callback',
    id: 'cb_1',
    carried: embedItem(encodeItem({ id: 'cb_1', status: 'received', dueAt: null })),
  }),
];

test.each(['match', 'delivery'])('poison in the %s queue fails alone, and ends as a dead letter', async (queue) => {
  const { gateway, pump, merchant } = rig;
  const app = await merchant.app();
  const hook = await endpoint(app);
  for (const body of POISON) await enqueue(queue, body);
  const ids = await pay(app, 4);
  await pump.drain();
  expect(hook.receipts()).toEqual(ids);
  expect((await gateway.queueDepth(queue)).inFlight).toBe(POISON.length);

  await pump.settle();
  gateway.clock.advance(REDELIVERY);
  const deadLetters = await pump.take(`${queue}DeadLetters`);
  expect(deadLetters.map(({ Body }) => Body).sort()).toEqual(POISON.toSorted());
  expect(hook.got).toHaveLength(4);
  await gateway.purge(`${queue}DeadLetters`);
});

test('poison among the dead letters does not keep the sweeper from the callbacks behind it', async () => {
  const { gateway, pump, merchant, intercept } = rig;
  const app = await merchant.app();
  const hook = await endpoint(app);
  for (const body of [...POISON, ...POISON]) await enqueue('matchDeadLetters', body);
  const restore = intercept(refusing(({ input }) => input.Item?.pk.S.startsWith('cb#')));
  const ids = await pay(app);
  restore();
  const messages = await pump.take('match');
  await enqueue('matchDeadLetters', messages[0].Body);
  await pump.remove('match', messages);

  await pump.sweep();
  await pump.drain();
  await gateway.purge('matchDeadLetters');
  expect(hook.receipts()).toEqual(ids);
});
