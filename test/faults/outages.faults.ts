import { expect, test } from '@jest/globals';
import { awsError } from '../../harness/gateway.ts';
import { post } from '../../harness/merchant.ts';
import { REDELIVERY } from '../../harness/pump.ts';
import { receiver } from '../../harness/receiver.ts';
import { eventually } from '../../harness/wait.ts';
import { MINUTE, SECOND } from '../../lambdas/domain/time.ts';
import { endpoint, loseEverything, newId, pay, payment, refusing, useRig } from './rig.ts';

const rig = useRig();
const ACCEPTED = { ResultCode: 0, ResultDesc: 'Accepted' };
const down = (...services: string[]) => rig.intercept(refusing(({ service }) => services.includes(service)));

async function shop(...hook) {
  const app = await rig.merchant.app();
  return { app, hook: await endpoint(app, ...hook) };
}

test.each(['dynamodb', 'sqs'])('with %s down, providers get 200 and everything arrives afterwards', async (service) => {
  const { app, hook } = await shop();
  const earlier = await pay(app, 2);
  const restore = down(service);
  const ids = await pay(app, 3);
  await rig.pump.drain();
  expect(hook.got).toEqual([]);
  restore();
  await rig.pump.settle();
  expect(hook.receipts()).toEqual([...earlier, ...ids]);
  expect((await app.log('callbacks')).map(({ status }) => status)).toEqual(Array(5).fill('processed'));
});

test.each(['dynamodb', 'sqs'])('a provider gets its 200 while %s hangs', async (service) => {
  const { app, hook } = await shop();
  const outage = Promise.withResolvers<'drop'>();
  const restore = rig.intercept((call, proceed) => (call.service === service ? outage.promise : proceed()));
  const ids = await pay(app);
  // Lambda may freeze a function once it has answered, and never thaw it.
  await rig.gateway.kill('ipn');
  restore();
  outage.resolve('drop');
  await rig.pump.settle();
  expect(hook.receipts()).toEqual(ids);
});

test('callbacks that an outage of the table has sent to the dead letters come back by themselves', async () => {
  const { gateway, pump } = rig;
  const { app, hook } = await shop();
  const restore = down('dynamodb');
  const ids = await Promise.all(Array.from({ length: 12 }, () => pay(app)));
  await pump.runOut();
  expect((await gateway.queueDepth('matchDeadLetters')).waiting).toBe(12);
  await pump.sweep();
  restore();

  await pump.settle();
  expect(hook.receipts()).toEqual(ids.flat());
  expect(await gateway.queueDepth('matchDeadLetters')).toEqual({ waiting: 0, inFlight: 0, delayed: 0 });
});

test('deliveries that an outage of the table has sent to the dead letters keep their attempts', async () => {
  const { gateway, pump } = rig;
  const { app, hook } = await shop({ max_attempts: 1 });
  const ids = await pay(app, 3);
  await pump.drain(['match']);
  const restore = down('dynamodb');
  await pump.runOut();
  restore();
  expect((await gateway.queueDepth('deliveryDeadLetters')).waiting).toBe(3);
  await pump.settle();
  expect(hook.receipts()).toEqual(ids);
  expect((await app.log('deliveries')).map(({ attempt_count }) => attempt_count)).toEqual([1, 1, 1]);
});

test('a cold start that cannot look the app up takes every callback, and forgeries are rejected later', async () => {
  const { app, hook } = await shop();
  const [genuine, forged] = [newId(), newId()];
  const bare = app.callback_url.replace(/-[0-9a-f]{32}/, '');
  const forgeries = [bare, app.callback_url.replace(/-[0-9a-f]{32}/, `-${'0'.repeat(32)}`)];
  await rig.gateway.kill('ipn');
  const restore = down('dynamodb');
  const replies = await Promise.all([
    post(app.callback_url, payment(genuine)),
    post(`${app.callback_url}/validation`, payment(forged)),
    ...[...forgeries, bare.replace(`/${app.id}/`, '/999999/')].map((url) => post(url, payment(forged))),
  ]);
  expect(replies.map(({ status, json }) => [status, json])).toEqual(Array(5).fill([200, ACCEPTED]));
  restore();

  await rig.pump.settle();
  expect(hook.receipts()).toEqual([genuine]);
  expect(await app.log('transactions')).toMatchObject([{ transaction_id: genuine }]);
  expect((await app.log('callbacks?status=rejected')).map(({ reason }) => reason).sort()).toEqual([
    'The URL lacks the token that callback_url shows',
    'The URL token is wrong',
  ]);
});

test('with both down the provider gets 503, and its next try is taken', async () => {
  const { app, hook } = await shop();
  const id = newId();
  const restore = down('dynamodb', 'sqs');
  const reply = await post(app.callback_url, payment(id));
  expect([reply.status, reply.json.error.code]).toEqual([503, 'unavailable']);
  restore();
  await app.send(payment(id));
  await rig.pump.settle();
  expect(hook.receipts()).toEqual([id]);
});

test('with Scheduler down, retries still come, and no sooner than they should', async () => {
  const { pump } = rig;
  const { app, hook } = await shop({ retry_delays: [1800] }, (tries) => (tries === 1 ? 500 : 200));
  down('scheduler');
  const ids = await pay(app);
  await pump.runOut();
  await pump.sweep();
  await pump.drain();
  expect(hook.got).toHaveLength(1);
  await pump.pass(30 * MINUTE);
  await pump.settle();
  expect(hook.receipts()).toEqual(ids);
});

test('throttling of every third call loses and repeats nothing', async () => {
  const { app, hook } = await shop({ retry_delays: [90, 5] }, (tries) => (tries === 1 ? 500 : 200));
  const errors = { dynamodb: 'ProvisionedThroughputExceededException', sqs: 'RequestThrottled' };
  let calls = 0;
  const restore = rig.intercept((call, proceed) => {
    // With a copy in the table, no callback can meet so many refusals that it gets 503.
    if ((call.function === 'ipn' && call.service === 'dynamodb') || ++calls % 3 > 0) return proceed();
    return awsError(errors[call.service] ?? 'ThrottlingException');
  });
  const ids = await Promise.all(Array.from({ length: 2 }, () => pay(app)));
  await rig.pump.runOut();
  restore();
  await rig.pump.settle();
  expect(hook.receipts()).toEqual(ids.flat());
  expect(hook.got).toHaveLength(4);
});

test('a 2xx that comes as the table goes down is recorded when it is back, and not repeated', async () => {
  const { gateway, pump } = rig;
  let restore: () => void;
  const { app, hook } = await shop({}, (tries) => {
    if (tries === 1) restore = down('dynamodb');
    return 200;
  });
  const ids = await pay(app);
  const worker = pump.drain();
  await hook.receives(1);
  const refusals = () => gateway.calls.filter(({ answer }) => answer?.status === 500).length;
  for (const _ of ['before the clock moves', 'after']) {
    const before = refusals();
    await Promise.race([worker, eventually(() => expect(refusals()).toBeGreaterThan(before + 3)).catch(() => {})]);
    gateway.clock.advance(20 * SECOND);
  }
  restore();
  await worker;
  await pump.settle();
  expect(hook.receipts()).toEqual(ids);
});

/** An answer that the worker never lives to see. */
const killing = () => rig.gateway.kill('delivery').then(() => 200);

test('a 2xx that a dying worker did not record is repeated once, under the same id, even with its message lost', async () => {
  const { app, hook } = await shop({ max_attempts: 1 }, (tries) => (tries === 1 ? killing() : 200));
  await pay(app);
  await rig.pump.drain();
  await loseEverything(rig.gateway);
  await rig.pump.settle();
  expect(hook.got.map(({ text }) => text)).toEqual(Array(2).fill(hook.got[0].text));
  const { attempts } = await app.delivery({ status: 'success' });
  expect(attempts).toMatchObject([{ error: expect.stringContaining('may have arrived') }, { status_code: 200 }]);
});

test('a delivery that kills every worker ends, and can be replayed', async () => {
  const { app, hook } = await shop({}, (tries) => (tries <= 5 ? killing() : 200));
  await pay(app);
  await rig.pump.settle();
  const { id } = await app.delivery({ status: 'abandoned', attempt_count: 5 }, 0);
  await rig.merchant.ok('POST', `/deliveries/${id}/replay`);
  await rig.pump.drain();
  await app.delivery({ status: 'success' }, 0);
  expect(hook.got).toHaveLength(6);
});

test.each([
  ['its worker dies', () => killing()],
  ['the connection breaks', (response) => response.destroy() && 'hang'],
])('a text that may have gone before %s is not sent again', async (_, mishap) => {
  const { merchant, pump } = rig;
  const carrier = await receiver((_request, _count, response) => mishap(response));
  const sms = await merchant.app('africastalking', { username: 'duka', api_key: 'key', api_url: carrier.origin });
  const app = await merchant.app();
  await merchant.ok('POST', `/apps/${app.id}/auto-responses`, { sms_app_id: sms.id, template: 'Asante' });
  await pay(app);
  await pump.drain();
  await pump.pass(REDELIVERY);
  await pump.settle();
  expect(carrier.got.length).toBe(1);
  await app.delivery({ status: 'abandoned', attempt_count: 1 }, 0);
});
