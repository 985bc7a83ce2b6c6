import { expect, jest, test } from '@jest/globals';
import { newMerchant } from '../../harness/merchant.ts';
import { receiver } from '../../harness/receiver.ts';
import { eventually } from '../../harness/wait.ts';
import { DAY, HOUR, MINUTE, SECOND } from '../../lambdas/domain/time.ts';
import { sendRequest } from '../../lambdas/outbound/client.ts';
import { endpoint, ipn, newId, PAYPAL_ACCOUNT, pay, useRig } from './rig.ts';

const rig = useRig();
const waitingIn = async (queue) => (await rig.gateway.queueDepth(queue)).waiting;
const stateOf = async ({ id }) => (await rig.merchant.ok('GET', `/webhooks/${id}`)).state;
const attemptCounts = async (app) => (await app.log('deliveries')).map(({ attempt_count }) => attempt_count);

async function shop(...hook) {
  const app = await rig.merchant.app();
  return { app, hook: await endpoint(app, ...hook) };
}

/** Starts one worker on one batch. Whatever else leaves the queue, that worker has fetched. */
async function oneWorker(queue) {
  const { pump } = rig;
  const messages = await pump.take(queue);
  return { done: pump.hand(queue, messages).then((finished) => pump.remove(queue, finished)) };
}

test('a worker gives a hanging endpoint ten requests, passes the rest on, and serves others meanwhile', async () => {
  const { gateway, pump } = rig;
  const reply = Promise.withResolvers<number>();
  const [hanging, healthy] = [await shop({}, () => reply.promise), await shop()];
  const ids = await pay(hanging.app, 35);
  const healthyIds = await pay(healthy.app, 3);
  await pump.drain(['match']);

  const first = await oneWorker('delivery');
  await eventually(
    async () => expect([healthy.hook.receipts(), await waitingIn('retry')]).toEqual([healthyIds, 25]),
    20,
  );
  expect(hanging.hook.got).toHaveLength(10);

  const second = await oneWorker('retry');
  await eventually(async () => expect((await gateway.queueDepth('retry')).delayed).toBe(15), 20);
  await hanging.hook.receives(20);
  const waiting = (await hanging.app.log('deliveries')).filter(({ reason }) => reason?.startsWith('Waiting its turn'));
  expect(waiting).toMatchObject(Array(15).fill({ status: 'pending', attempt_count: 0 }));

  await eventually(async () => expect(await stateOf(hanging.hook)).toBe('slow'));
  reply.resolve(200);
  await Promise.all([first.done, second.done]);
  ids.push(...(await pay(hanging.app)));
  await pump.drain(['match']);
  expect(await waitingIn('delivery')).toBe(0);

  await pump.settle();
  expect(hanging.hook.receipts()).toEqual(ids);
  expect(await attemptCounts(hanging.app)).toEqual(Array(36).fill(1));
});

test('an account with many hanging webhooks cannot fill a worker, nor hold up its own healthy one', async () => {
  const { pump, merchant } = rig;
  const reply = Promise.withResolvers<number>();
  const server = await receiver(() => reply.promise);
  const { app, hook: healthy } = await shop();
  for (let hooks = 0; hooks < 11; hooks++) {
    await merchant.ok('POST', `/apps/${app.id}/webhooks`, { callback_url: server.url });
  }
  const ids = await pay(app, 10);
  await pump.drain(['match']);

  const worker = await oneWorker('delivery');
  const handled = async () => server.got.length + healthy.got.length + (await waitingIn('retry'));
  await eventually(async () => expect(await handled()).toBe(120), 20);
  expect(server.got.length).toBeLessThanOrEqual(30 + 11);
  expect(healthy.got).not.toEqual([]);
  reply.resolve(200);
  await worker.done;
  await pump.settle();
  expect([server.got.length, healthy.receipts()]).toEqual([110, ids]);
});

test("expected payments' own URLs share one limit for each server", async () => {
  const { pump, merchant } = rig;
  const reply = Promise.withResolvers<number>();
  const server = await receiver(() => reply.promise);
  const app = await merchant.app();
  for (let order = 0; order < 14; order++) {
    const expected = { amount: 5, currency: 'KES', webhook_url: `${server.url}/${order}` };
    await merchant.ok('POST', `/apps/${app.id}/payments`, expected);
  }
  await pump.drain(['match']);
  const worker = await oneWorker('delivery');
  await eventually(async () => expect([server.got.length, await waitingIn('retry')]).toEqual([10, 4]), 20);
  reply.resolve(200);
  await worker.done;
  await pump.drain();
  expect(server.got).toHaveLength(14);
  for (const { id } of await app.log('payments')) await merchant.ok('POST', `/payments/${id}/cancel`);
  await pump.drain();
});

test('a hanging PayPal verify_url gets ten postbacks from a worker, and M-Pesa payments pass it', async () => {
  const { pump, merchant } = rig;
  const reply = Promise.withResolvers();
  let ended = 0;
  const paypal = await receiver((_request, _count, response) => {
    response.on('close', () => ended++);
    return reply.promise;
  });
  const app = await merchant.app('paypal', { receiver_emails: [PAYPAL_ACCOUNT], verify_url: paypal.url });
  const healthy = await shop();
  // More than a worker will hold open.
  const ids = Array.from({ length: 105 }, newId);
  await Promise.all(ids.map((id) => app.send(ipn({ txn_id: id }))));
  await pay(healthy.app);

  const worker = await oneWorker('match');
  await eventually(async () => expect([await waitingIn('match'), await waitingIn('delivery')]).toEqual([0, 1]));
  expect({ asked: paypal.got.length, ended }).toEqual({ asked: 10, ended: 0 });

  reply.resolve({ status: 200, body: 'VERIFIED' });
  await worker.done;
  await pump.settle();
  expect((await app.log('transactions')).map(({ transaction_id }) => transaction_id).sort()).toEqual(ids);
});

test.each([
  ['endless', {}, 65_536, 0],
  ['huge', { 'content-length': 2 ** 40 }, 65_536, 0],
  ['trickling', {}, 1, 50],
])('a response that is %s is cut off, and its status counts', async (_, headers, chunkBytes, pauseMs) => {
  const app = await rig.merchant.app();
  const closed = Promise.withResolvers<number>();
  await app.hook({}, (_request, _count, response) => {
    const { socket } = response.writeHead(200, headers);
    response.on('close', () => closed.resolve(socket.bytesWritten));
    const pour = () => response.destroyed || response.write('x'.repeat(chunkBytes), () => setTimeout(pour, pauseMs));
    pour();
    return 'hang';
  });
  await pay(app);
  await rig.pump.drain();
  const { attempts } = await app.delivery({ status: 'success' }, 0);
  expect(attempts[0].response_body).toMatch(/^x{1,4096}$/);
  // More than the two sockets' buffers can hold.
  expect(await closed.promise).toBeLessThan(16 * 2 ** 20);
});

// Through the bundle this would take 30 real seconds, as it does in the soak.
test('a request that gets no answer is closed at its timeout', async () => {
  jest.replaceProperty(process, 'env', { OUTBOUND_ALLOW_HTTP: 'true', OUTBOUND_ALLOWED_CIDRS: '127.0.0.1/32' });
  let isClosed = false;
  const server = await receiver(
    (_request, _count, response) => response.on('close', () => (isClosed = true)) && 'hang',
  );
  const outcome = await sendRequest({ method: 'POST', url: server.url, headers: {} }, 1000).finally(
    jest.restoreAllMocks,
  );
  expect(outcome).toMatchObject({ error: 'No answer within 1 s' });
  await eventually(() => expect(isClosed).toBe(server.got.length > 0));
});

test('a failing endpoint moves to its own lane, and back with its first success', async () => {
  const { pump } = rig;
  let status = 500;
  const { app, hook } = await shop({}, () => status);
  const lanesOfNext = async () => {
    await pay(app);
    await pump.drain(['match']);
    const lanes = [await stateOf(hook), await waitingIn('delivery'), await waitingIn('retry')];
    await pump.drain();
    return lanes;
  };
  await pay(app, 5);
  await pump.drain();
  status = 200;
  expect(await lanesOfNext()).toEqual(['failing', 0, 1]);
  expect(await lanesOfNext()).toEqual(['healthy', 1, 0]);
  await pump.settle();
});

/** A webhook that has failed ten deliveries for two minutes, and those of its account and another that ask about it. */
async function deadShop(answer: () => number) {
  const { gateway, pump, merchant } = rig;
  const { app, hook } = await shop({ retry_delays: [300] }, answer);
  const bystander = await endpoint(app, { field: 'amount', comparator: 'gt', keyword: '9999' });
  const { hook: owner } = await shop({ events: ['webhook.*'] });
  const stranger = await endpoint(await (await newMerchant(gateway)).app(), { events: ['webhook.*'] });
  const ids = await pay(app, 10);
  await pump.drain();
  await pump.pass(2 * MINUTE);
  expect(await stateOf(hook)).toBe('down');
  async function notices() {
    expect([stranger.got, bystander.got]).toEqual([[], []]);
    await merchant.ok('DELETE', `/webhooks/${owner.id}`);
    return owner.got.map(({ json }) => [json.type, json.data.webhook_id]);
  }
  return { app, hook, ids, notices };
}

test('a dead endpoint gets one probe at a time, its deliveries keep their attempts, and all arrive when it is back', async () => {
  const { pump } = rig;
  let status = 503;
  const { app, hook, ids, notices } = await deadShop(() => status);
  ids.push(...(await pay(app, 10)));
  // Each delivery has two attempts, which this would use up many times over.
  for (let looks = 0; looks < 6; looks++) await pump.pass(2 * HOUR);
  expect(hook.got).toHaveLength(10 + 6);
  expect(await app.log('deliveries?status=abandoned')).toEqual([]);

  status = 200;
  await pump.settle();
  expect([hook.receipts(), await stateOf(hook)]).toEqual([ids, 'healthy']);
  expect(await notices()).toEqual([
    ['webhook.failing', hook.id],
    ['webhook.recovered', hook.id],
  ]);
});

test('probes use up no attempts, however many fall to one delivery', async () => {
  const { pump, merchant } = rig;
  const { app, hook } = await shop({ max_attempts: 1 }, () => 503);
  await pay(app, 10);
  await pump.drain();
  await pump.pass(2 * MINUTE);
  await merchant.ok('PATCH', `/webhooks/${hook.id}`, { max_attempts: 3, retry_delays: [30] });
  await pay(app);
  for (let probes = 0; probes < 4; probes++) await pump.pass(2 * HOUR);
  await app.delivery({ status: 'failed', attempt_count: 4 }, 0);

  // A new URL starts with a clean record, so the delivery's own schedule runs there.
  const moved = await receiver(() => 503);
  await merchant.ok('PATCH', `/webhooks/${hook.id}`, { callback_url: moved.url });
  await pump.settle();
  expect(moved.got).toHaveLength(3);
});

test('five days of failure disable a webhook, and what it missed can be recovered', async () => {
  const { gateway, pump, merchant } = rig;
  let status = 503;
  const since = new Date(gateway.clock.now() - SECOND).toISOString();
  const { app, hook, ids, notices } = await deadShop(() => status);
  await pump.pass(5 * DAY - 3 * HOUR);
  expect(await stateOf(hook)).toBe('down');
  await pump.pass(3 * HOUR);
  expect(await merchant.ok('GET', `/webhooks/${hook.id}`)).toMatchObject({
    enabled: false,
    disabled_reason: 'Every attempt failed for five days',
  });

  const requests = hook.got.length;
  ids.push(...(await pay(app)));
  await pump.settle();
  expect(hook.got).toHaveLength(requests);
  expect(await app.log('deliveries?status=abandoned')).toHaveLength(11);

  status = 200;
  await merchant.ok('PATCH', `/webhooks/${hook.id}`, { enabled: true });
  await merchant.ok('POST', `/webhooks/${hook.id}/recover`, { since });
  await pump.settle();
  expect(hook.receipts()).toEqual(ids);
  expect(await notices()).toEqual([
    ['webhook.failing', hook.id],
    ['webhook.disabled', hook.id],
  ]);
});
