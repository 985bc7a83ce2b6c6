import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { createServer } from 'node:https';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterEach, beforeEach, expect, test } from '@jest/globals';
import { type Gateway, startGateway } from '../../harness/gateway.ts';
import { eventually } from '../../harness/wait.ts';
import { closeServer, listenOnLoopback } from '../../local/http.ts';
import { callAws, probeBundles, variablesOf } from '../support/probe.ts';

let folder: string;
let gateway: Gateway | undefined;
beforeEach(() => {
  folder = mkdtempSync(join(tmpdir(), 'tarishi-test-'));
  gateway = undefined;
});
afterEach(async () => {
  await gateway?.stop();
  rmSync(folder, { recursive: true });
});

const start = async (options = {}) => startGateway({ bundlesFolder: await probeBundles(), ...options });

test('a restart keeps the secrets and the clock, sweeps at once, and takes new props', async () => {
  const encryptionKey = async () => {
    const SecretId = variablesOf(gateway, 'ipn').ENCRYPTION_KEY_ARN;
    return (await callAws(gateway, 'ipn', 'secretsmanager.getSecretValue', { SecretId })).SecretString;
  };
  const identity = async () => [gateway.origin, gateway.operatorToken, await encryptionKey(), gateway.clock.offsetMs];
  gateway = await start();
  gateway.clock.advance(5000);
  const before = await identity();
  expect(gateway.logs).toEqual([]);

  gateway = await gateway.restart({ strictUrls: true });
  expect(await identity()).toEqual(before);
  expect(variablesOf(gateway, 'manage')).toMatchObject({ OUTBOUND_ALLOW_HTTP: 'false', OUTBOUND_ALLOWED_CIDRS: '' });
  await eventually(() => expect(gateway.logs).toMatchObject([{ source: 'sweeper' }]));
});

test('a busy port, a busy folder, a bad prop and a missing bundle each give their reason', async () => {
  gateway = await start({ dataFolder: folder });
  const port = Number(new URL(gateway.origin).port);
  await expect(start({ port })).rejects.toThrow(`Port ${port} is in use`);
  await expect(start({ dataFolder: folder })).rejects.toThrow(`Another gateway is using the data folder ${folder}`);
  await expect(start({ props: { logRetentionDays: 1 } })).rejects.toThrow('logRetentionDays must be');
  await expect(start({ bundlesFolder: folder, loadOnDemand: false })).rejects.toThrow('The ipn function did not load');
  expect((await fetch(gateway.origin)).status).toBe(200);
});

test('the engines turn web pages away, and outlive a caller that hangs up', async () => {
  gateway = await start();
  const fromPage = {
    method: 'POST',
    body: '{}',
    headers: { origin: 'https://page.example', 'content-type': 'application/x-amz-json-1.0' },
  };
  await expect(fetch(gateway.endpoints.dynamodb, fromPage)).rejects.toThrow('fetch failed');
  expect((await fetch(gateway.endpoints.sqs, fromPage)).status).toBe(403);

  const unfinished = new ReadableStream({ start: (stream) => stream.enqueue(Buffer.from('{')) });
  const init = { method: 'POST', body: unfinished, duplex: 'half', signal: AbortSignal.timeout(200) };
  await expect(fetch(gateway.endpoints.dynamodb, init)).rejects.toMatchObject({ name: 'TimeoutError' });
  expect(await gateway.items('state')).toEqual([]);
});

test('functions trust a certificate only when told to', async () => {
  const request =
    'req -x509 -newkey rsa:2048 -nodes -keyout key -out cert -subj /CN=test -addext subjectAltName=IP:127.0.0.1';
  execFileSync('openssl', request.split(' '), { cwd: folder, stdio: 'ignore' });
  const [key, cert] = ['key', 'cert'].map((name) => readFileSync(join(folder, name), 'utf8'));
  const server = createServer({ key, cert }, (_, response) => response.end());
  const url = (await listenOnLoopback(server)).replace('http', 'https');
  try {
    gateway = await start();
    expect(await gateway.invoke('delivery', { order: 'https', url })).toBe('DEPTH_ZERO_SELF_SIGNED_CERT');
    gateway = await gateway.restart({ trustedCertificates: [cert] });
    expect(await gateway.invoke('delivery', { order: 'https', url })).toBe(200);
  } finally {
    await closeServer(server);
  }
});
