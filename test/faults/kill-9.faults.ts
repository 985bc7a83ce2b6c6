import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from '@jest/globals';
import type { Gateway } from '../../harness/gateway.ts';
import { client, newMerchant, post } from '../../harness/merchant.ts';
import { Pump } from '../../harness/pump.ts';
import { closeReceivers } from '../../harness/receiver.ts';
import { eventually } from '../../harness/wait.ts';
import { endpoint, newId, payment, startPaused } from './rig.ts';

const ACKNOWLEDGED_BEFORE_EACH_KILL = [50, 15, 70, 30];
const SENDERS = 8;
const operatorToken = 'the-operator-token-of-this-test';
const dataFolder = mkdtempSync(join(tmpdir(), 'tarishi-test-'));
let child: ChildProcess;
let gateway: Gateway;

afterAll(async () => {
  child?.kill('SIGKILL');
  await closeReceivers();
  await gateway?.stop();
  rmSync(dataFolder, { recursive: true, maxRetries: 5 });
});

async function dev() {
  const flags = ['--port', '0', '--data', dataFolder, '--no-demo'];
  const env = { ...process.env, TARISHI_ADMIN_TOKEN: operatorToken };
  child = spawn(process.execPath, ['bin/tarishi.ts', 'dev', ...flags], { env });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (output += chunk));
  await eventually(() => expect(output).toContain('Ctrl-C stops it'), 60);
  return /running at (\S+)\./.exec(output)[1];
}

/** Sends payments without a pause, and kills the process in mid-stream. Gives those that got their 200. */
async function loadAndKill(url: string, killAfter: number) {
  const acknowledged: string[] = [];
  const exited = once(child, 'exit');
  async function sender() {
    for (let id = newId(); (await post(url, payment(id)).catch(() => null))?.status === 200; id = newId()) {
      if (acknowledged.push(id) === killAfter) child.kill('SIGKILL');
    }
  }
  await Promise.all(Array.from({ length: SENDERS }, sender));
  expect(acknowledged.length).toBeGreaterThanOrEqual(killAfter);
  await exited;
  return acknowledged;
}

test('kill -9 under load, again and again, loses no acknowledged callback', async () => {
  let origin = await dev();
  const merchant = await newMerchant({ origin, operatorToken });
  const app = await merchant.app();
  const hook = await endpoint(app);
  const acknowledged: string[] = [];
  for (const [round, killAfter] of ACKNOWLEDGED_BEFORE_EACH_KILL.entries()) {
    if (round > 0) origin = await dev();
    acknowledged.push(...(await loadAndKill(origin + new URL(app.callback_url).pathname, killAfter)));
  }

  // The last start has a clock that can be moved, so that nobody waits for the leases of the dead.
  gateway = await startPaused({ dataFolder, record: false });
  await new Pump(gateway).settle();
  const api = client(gateway.origin, merchant.key);
  const recorded = (await api.list(`/apps/${app.id}/transactions`)).map(({ transaction_id }) => transaction_id).sort();
  expect(recorded).toEqual(expect.arrayContaining(acknowledged));

  const events = new Map(hook.accepted.map(({ json }) => [json.id, json.data.transaction_id]));
  expect([...events.values()].sort()).toEqual(recorded);
  const deliveries = await api.list(`/apps/${app.id}/deliveries`);
  expect(deliveries.map(({ status }) => status)).toEqual(recorded.map(() => 'success'));
  // Every request is in the log, so each repeat stands beside an attempt that a kill cut short.
  const logged = deliveries.reduce((sum, { attempt_count }) => sum + attempt_count, 0);
  expect(hook.got.length).toBeLessThanOrEqual(logged);
}, 300_000);
