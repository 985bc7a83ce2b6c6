import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from '@jest/globals';
import { startDaraja } from '../../harness/daraja.ts';
import { newMerchant, post } from '../../harness/merchant.ts';
import { receiver } from '../../harness/receiver.ts';
import { HOUR, SECOND } from '../../lambdas/domain/time.ts';
import { pay, payment, refusing, useRig } from '../faults/rig.ts';
import { run } from './command.ts';

const rig = useRig();
// Each run listens for Ctrl-C, and here they all share a process.
process.setMaxListeners(30);

const readsStatus = (call) => call.function === 'query' && call.input.Key?.sk.S === 'watermark';

/** Runs the command while playing AWS: `queues` are worked off, and time passes whenever the command waits for it. */
async function doctor(flags: unknown[], { key = rig.merchant.key, queues = undefined, sweeps = true } = {}) {
  const { gateway, pump } = rig;
  await pump.sweep();
  gateway.calls.length = 0;
  let result: Awaited<ReturnType<typeof run>> | undefined;
  void run(['doctor', '--url', gateway.origin, '--key', key, ...flags]).then((ended) => (result = ended));
  for (let polls = 1; !result; await sleep(20)) {
    const isWaiting = gateway.calls.filter(readsStatus).length > polls;
    if (isWaiting) {
      polls = gateway.calls.filter(readsStatus).length;
      gateway.clock.advance(35 * SECOND);
    }
    await pump.drain(queues);
    if (isWaiting && sweeps) await pump.sweep();
  }
  return result;
}

/** The checks that failed or warned, by name. */
async function problems(flags: unknown[], options = {}) {
  const { code, stdout, stderr } = await doctor(['--json', ...flags], options);
  expect(stderr).toBe('');
  const { ok, checks } = JSON.parse(stdout);
  expect([code, checks.at(-1)]).toMatchObject([ok ? 0 : 1, { check: 'cleanup', status: 'ok' }]);
  const found = checks.filter(({ fix }) => fix);
  return Object.fromEntries(found.map(({ check, status, detail, fix }) => [check, `${status}: ${detail}. ${fix}`]));
}

const says = (pattern: RegExp) => expect.stringMatching(pattern);

test('passes on a sound gateway, leaves real apps as they were, and deletes its own and a stale one', async () => {
  const merchant = await newMerchant(rig.gateway);
  const app = await merchant.app('mpesa', { daraja: (await startDaraja()).settings });
  const hook = await app.hook();
  await merchant.app('mpesa', {}, { name: 'tarishi doctor 0123456789ab' });
  rig.gateway.clock.advance(2 * HOUR);

  const { code, stdout } = await doctor([], { key: merchant.key });
  const passed = stdout.match(/(?<=^ok +)\S+( \d+ \w+)?/gm);
  expect([code, passed]).toEqual([
    0,
    [
      ...['health', 'key', 'api', 'validation', 'callback', 'webhook', 'outbound'],
      ...[`app ${app.id} callbacks`, `app ${app.id} daraja`, 'retry', 'sweeper', 'cleanup'],
    ],
  ]);
  expect((await merchant.list('/apps')).map(({ id }) => id)).toEqual([app.id]);
  expect([await app.log('callbacks'), await app.log('transactions'), hook.got]).toEqual([[], [], []]);
});

describe('names the cause when', () => {
  test('the matcher does not run', async () => {
    expect(await problems(['--quick', '--timeout', 1], { queues: ['delivery', 'retry'] })).toEqual({
      callback: says(/^failed: .*matcher did not process.*trigger from the match queue/),
    });
  });

  test('the delivery function does not run', async () => {
    // The matcher must finish within the same timeout, even on a busy machine.
    expect(await problems(['--quick', '--timeout', 4], { queues: ['match'] })).toEqual({
      webhook: says(/^failed: .*trigger from the delivery queue/),
    });
  });

  test('callbacks cannot be stored', async () => {
    rig.intercept(refusing((call) => call.function === 'ipn' && !call.input.Key));
    expect(await problems(['--quick'])).toEqual({ callback: says(/^failed: The callback got 503.*ipn function/) });
  });

  test('validation cannot read its rules', async () => {
    rig.intercept(refusing((call) => call.function === 'validation'));
    expect(await problems(['--quick'])).toEqual({ validation: says(/^failed: .*cannot read the state table/) });
  });

  test('schedules cannot be created, although the retry is made in the end', async () => {
    rig.intercept(refusing((call) => call.service === 'scheduler'));
    expect(await problems([])).toEqual({ retry: says(/^failed: Scheduler did not start.*CreateSchedule/) });
  });

  test('the sweeper has just stopped', async () => {
    expect(await problems([], { sweeps: false })).toEqual({ sweeper: says(/^failed: .*has not run.*EventBridge/) });
  });

  test('the sweeper is behind', async () => {
    rig.intercept(refusing((call) => call.function === 'sweeper'));
    rig.gateway.clock.advance(HOUR);
    expect(await problems(['--quick'])).toEqual({ sweeper: says(/^failed: The sweeper is 6\d minutes behind/) });
  });

  test('real apps have wrong credentials, or callbacks that were not taken', async () => {
    const merchant = await newMerchant(rig.gateway);
    const { settings } = await startDaraja();
    const wrongSecret = await merchant.app('mpesa', { daraja: { ...settings, consumer_secret: 'mistyped' } });
    const [unreadable, shutOut, probed] = [await merchant.app(), await merchant.app(), await merchant.app()];
    await unreadable.send('{"TransID":');
    for (const { id } of [shutOut, probed]) await post(`${rig.gateway.origin}/api/pay/${id}/callback`, payment('UF1'));
    await pay(probed);
    await rig.pump.drain();
    expect(await problems(['--quick'], { key: merchant.key })).toEqual({
      [`app ${wrongSecret.id} daraja`]: says(/^failed: Daraja refuses.*settings\.daraja/),
      [`app ${unreadable.id} callbacks`]: says(/^failed: 1 unreadable callback, the latest cb_.*tarishi replay/),
      [`app ${shutOut.id} callbacks`]: says(/^failed: 1 rejected callback.*lacks the token.*correct the URL/),
      [`app ${probed.id} callbacks`]: says(/^warning: 1 rejected callback/),
    });
  });

  test('the key or the URL is wrong', async () => {
    const { api_key } = await rig.merchant.ok('POST', '/keys', { scope: 'read' });
    const other = await receiver(() => 403);
    for (const [url, key, line] of [
      [rig.gateway.origin, api_key, /^failed +key +This is a read key\n +Fix: Pass an account's write key/m],
      [rig.gateway.origin, 'wrong', /^failed +key +The API key is not valid/m],
      [other.origin, api_key, /^failed +health .* answered 403, and not as Tarishi does\n +Fix: .*DomainTarget/m],
    ]) {
      expect(await run(['doctor', '--url', url, '--key', key])).toMatchObject({ code: 1, stdout: says(line) });
    }
  });
});
