import { describe, expect, it } from '@jest/globals';
import { Webhook } from 'standardwebhooks';
import { newMerchant } from '../../harness/merchant.ts';
import { receiver } from '../../harness/receiver.ts';
import { DAY, HOUR, SECOND } from '../../lambdas/domain/time.ts';
import { endpoint, pay, useRig } from '../faults/rig.ts';

const rig = useRig();
const refusal = async (...request) => (await rig.merchant.call(...request)).json.error;

it('signs with every rotated secret until its own overlap ends', async () => {
  const { merchant, pump, gateway } = rig;
  const app = await merchant.app();
  const hook = await app.hook();
  const secrets = [hook.webhook_secret];
  for (const overlap_seconds of [3 * 3600, 3600, 0]) {
    secrets.push((await merchant.ok('POST', `/webhooks/${hook.id}/rotate-secret`, { overlap_seconds })).webhook_secret);
  }
  await merchant.ok('PATCH', `/webhooks/${hook.id}`, { description: 'A change keeps the overlaps' });
  async function signersAfter(wait) {
    gateway.clock.advance(wait);
    await pay(app);
    await pump.drain();
    const { text, headers } = hook.got.at(-1);
    const signedAt = new Date(headers['webhook-timestamp'] * SECOND);
    const signatures = headers['webhook-signature'].split(' ');
    return secrets.map((one) => signatures.includes(new Webhook(one).sign(headers['webhook-id'], signedAt, text)));
  }
  expect(await signersAfter(0)).toEqual([true, true, false, true]);
  expect(await signersAfter(2 * HOUR)).toEqual([true, false, false, true]);
  expect(await signersAfter(2 * HOUR)).toEqual([false, false, false, true]);
});

describe("a format's own event names", () => {
  it.each([
    ['salam', ['payment.captured', 'payment.created'], ['payment.completed', 'payment.pending']],
    ['snippe-legacy', ['payment.voided'], ['payment.cancelled']],
    ['salami-flat', ['transaction.completed'], ['payment.completed', 'payout.completed']],
    ['mpesa-relay', ['timeout'], ['payment.expired', 'payment.failed']],
  ])('are taken by %s', async (format, events, stored) => {
    expect((await (await rig.merchant.app()).hook({ format, events })).events).toEqual(stored);
  });

  it('are taken by a test, and refused for another format', async () => {
    const hook = await (await rig.merchant.app()).hook({ format: 'salam' });
    await rig.merchant.ok('POST', `/webhooks/${hook.id}/test`, { type: 'payment.captured' });
    await rig.pump.drain();
    expect(hook.types()).toEqual(['payment.captured']);
    expect(await refusal('PATCH', `/webhooks/${hook.id}`, { events: ['payment.voided'] })).toMatchObject({
      field: 'events',
      message: expect.stringContaining('payment.voided, which is not an event of the salam format'),
    });
  });
});

it('refuses a wrong rate limit, and headers that HTTP or the format sets, by name', async () => {
  const hook = await (await rig.merchant.app()).hook({ headers: { 'X-Webhook-Signature': 'own' } });
  const eleven = Object.fromEntries(Array.from({ length: 11 }, (_, index) => [`X-${index}`, 'a']));
  for (const [fields, field, problem] of [
    [{ headers: { 'WEBHOOK-ID': 'a' } }, 'headers', 'which the format sets'],
    [{ headers: { 'Content-Type': 'text/plain' } }, 'headers', 'which the format sets'],
    [{ format: 'salami' }, 'headers', '"X-Webhook-Signature", which the format sets'],
    [{ headers: { Host: 'a' } }, 'headers', 'which HTTP itself sets'],
    [{ headers: { 'X Gate': 'a' } }, 'headers', 'not the name of a header'],
    [{ headers: { 'X-Gate': 'a\r\nX-Other: b' } }, 'headers', 'printable ASCII'],
    [{ headers: { 'X-Gate': 'a', 'x-gate': 'b' } }, 'headers', 'twice'],
    [{ headers: eleven }, 'headers', 'at most 10'],
    [{ rate_limit: 0 }, 'rate_limit', '0.01'],
    [{ rate_limit: 'fast' }, 'rate_limit', 'must be a number'],
  ]) {
    const error = await refusal('PATCH', `/webhooks/${hook.id}`, fields);
    expect(error).toMatchObject({ field, message: expect.stringContaining(problem) });
  }
});

it('disables a webhook after five days of failures only once ten attempts have failed', async () => {
  const { merchant, pump, gateway } = rig;
  const app = await merchant.app();
  const hook = await endpoint(app, { max_attempts: 1 }, () => 502);
  async function isEnabledAfter(failures) {
    await pay(app, failures);
    await pump.drain();
    return (await merchant.ok('GET', `/webhooks/${hook.id}`)).enabled;
  }
  await isEnabledAfter(1);
  gateway.clock.advance(6 * DAY);
  expect([await isEnabledAfter(8), await isEnabledAfter(1)]).toEqual([true, false]);
});

it('reads only the apps that ask for health notices to send one', async () => {
  const { gateway, pump } = rig;
  const merchant = await newMerchant(gateway);
  const [app, office, ...others] = await Promise.all(Array.from({ length: 6 }, () => merchant.app()));
  const alerts = await office.hook();
  await merchant.ok('PATCH', `/webhooks/${alerts.id}`, { events: ['webhook.disabled'] });
  const gone = await receiver(() => 410);
  await merchant.ok('POST', `/apps/${app.id}/webhooks`, { callback_url: `${gone.url}?key=made-up-key` });
  await pay(app);
  gateway.calls.length = 0;
  await pump.drain();

  expect(alerts.got.map(({ json }) => json.data.callback_url)).toEqual([`${gone.url}?key=[redacted]`]);
  const asked = JSON.stringify(gateway.calls.map(({ input }) => input));
  const wasRead = ({ id }) => asked.includes(`"app#${id}"`);
  expect([office, ...others].map(wasRead)).toEqual([true, false, false, false, false]);
});

describe('a worker', () => {
  it('makes no long poll while it waits for an endpoint, so it ends with its last job', async () => {
    const { merchant, pump, gateway } = rig;
    const app = await merchant.app();
    const answer = Promise.withResolvers();
    const hook = await endpoint(app, {}, () => answer.promise);
    const ids = await pay(app);
    rig.intercept((call, proceed) => {
      if (call.function === 'delivery' && call.operation === 'ReceiveMessage') answer.resolve(200);
      return proceed();
    });
    gateway.calls.length = 0;
    await pump.drain();
    const polls = gateway.calls.filter(({ operation }) => operation === 'ReceiveMessage');
    expect([hook.receipts(), new Set(polls.map(({ input }) => input.WaitTimeSeconds))]).toEqual([ids, new Set([0])]);
  });

  it('sets a schedule that fires early again, so that the retry does not wait for the sweeper', async () => {
    const { merchant, pump, gateway } = rig;
    const app = await merchant.app();
    const hook = await endpoint(app, { retry_delays: [300] }, (tries) => (tries === 1 ? 500 : 200));
    const ids = await pay(app);
    await pump.drain();
    const [schedule] = gateway.schedules.list();
    gateway.clock.advance(270 * SECOND);
    await gateway.schedules.fire(schedule);
    gateway.schedules.delete(schedule);
    await pump.drain();
    expect(hook.got).toHaveLength(1);
    await pump.pass(32 * SECOND);
    expect(hook.receipts()).toEqual(ids);
  });
});
