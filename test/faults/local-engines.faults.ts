import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { ScanCommand } from '@aws-sdk/client-dynamodb';
import { unmarshall } from '@aws-sdk/util-dynamodb';
import { afterAll, expect, test } from '@jest/globals';
import { type Gateway, startGateway } from '../../harness/gateway.ts';
import { eventually } from '../../harness/wait.ts';
import { batchesIn, probeBundles } from '../support/probe.ts';

const folder = mkdtempSync(join(tmpdir(), 'tarishi-test-'));
let gateway: Gateway | undefined;
afterAll(async () => {
  await gateway?.stop();
  rmSync(folder, { recursive: true });
});

/** Kills a busy runtime once it has acknowledged some hundreds of writes, and returns them all. */
async function writeUntilKilled(round: number) {
  const child = spawn(process.execPath, ['test/support/busy-runtime.ts', folder, String(round)], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const exit = once(child, 'exit');
  const acknowledged = [];
  for await (const line of createInterface(child.stdout)) {
    // A moment later, because writes are acknowledged in bursts, between which the engines are idle.
    if (acknowledged.push(line.split(' ')) === 300) setTimeout(() => child.kill('SIGKILL'), 30 + 15 * round);
  }
  expect(await exit).toEqual([null, 'SIGKILL']);
  return acknowledged;
}

test('after kill -9, acknowledged items, index rows, delayed messages and schedules are all there', async () => {
  const acknowledged = [];
  for (const round of [0, 1, 2]) acknowledged.push(...(await writeUntilKilled(round)));
  gateway = await startGateway({
    bundlesFolder: await probeBundles(),
    dataFolder: folder,
    environment: { NEVER_HANG: 'true' },
  });

  const stored = new Map((await gateway.items('state')).map(({ pk, dueSk }) => [pk, dueSk]));
  const items = acknowledged.filter(([kind]) => kind === 'item');
  expect(items.filter(([, pk, version]) => !(Number(stored.get(pk)) >= Number(version)))).toEqual([]);

  const index = await gateway.clients.dynamodb.send(new ScanCommand({ TableName: 'state', IndexName: 'due' }));
  const rows = index.Items.map((row) => unmarshall(row)).map(({ pk, dueSk }) => [pk, dueSk]);
  expect(rows.sort()).toEqual([...stored].sort());

  await eventually(() => expect(batchesIn(gateway.logs)).toEqual([['hang']]));
  gateway.clock.advance(600_000);
  const messages = acknowledged.filter(([kind]) => kind === 'message').map(([, body]) => body);
  await eventually(() => expect(batchesIn(gateway.logs).flat()).toEqual(expect.arrayContaining(messages)));
}, 120_000);
