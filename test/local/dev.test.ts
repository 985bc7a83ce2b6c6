import { type ChildProcess, execSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from '@jest/globals';
import { eventually } from '../../harness/wait.ts';
import { COMPILE_CACHE_FOLDER } from '../../local/thread.ts';

const VERIFIED = 'verified its signature';
const folder = mkdtempSync(join(tmpdir(), 'tarishi-test-'));
const children: ChildProcess[] = [];
afterAll(() => {
  for (const child of children) child.kill('SIGKILL');
  rmSync(folder, { recursive: true, maxRetries: 5 });
});

function dev(...flags: string[]) {
  // Settings that would send an SDK elsewhere, or stop it, if the runtime let them through.
  const env = {
    NODE_COMPILE_CACHE: COMPILE_CACHE_FOLDER,
    ...process.env,
    AWS_PROFILE: 'missing',
    AWS_USE_FIPS_ENDPOINT: 'true',
    AWS_REGION: 'af-south-1',
    TARISHI_ADMIN_TOKEN: '',
  };
  const child = spawn(process.execPath, ['bin/tarishi.ts', 'dev', '--port', '0', '--data', folder, ...flags], { env });
  children.push(child);
  const run = {
    output: '',
    closed: once(child, 'close'),
    shows: (text: string) => eventually(() => expect(run.output).toContain(text), 50),
    find: (pattern: RegExp) => pattern.exec(run.output)?.[1],
    async interrupt() {
      child.kill('SIGINT');
      expect(await run.closed).toEqual([0, null]);
    },
  };
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (run.output += chunk));
  return run;
}

test('the demo delivers a verified payment, and its curl line still does after later starts', async () => {
  const first = dev();
  await first.shows('curl ');
  expect(first.output).toContain(VERIFIED);
  expect(first.output).toContain('"type": "payment.completed"');
  expect(first.output).not.toMatch(/_aws|^(warn|error) /m);
  const apiKey = first.find(/Demo API key +(\S+)/);

  const rival = dev();
  expect(await rival.closed).toEqual([1, null]);
  expect(rival.output).toMatch(/^Another gateway is using the data folder .*\n$/);
  await first.interrupt();

  const quiet = dev('--no-demo');
  await quiet.shows('Operator token');
  const get = async (path) => {
    const url = `${quiet.find(/running at (\S+)\./)}/api/v1${path}`;
    return (await fetch(url, { headers: { authorization: `Bearer ${apiKey}` } })).json();
  };
  const [app] = (await get('/apps')).data;
  await eventually(async () =>
    expect((await get(`/apps/${app.id}/webhooks`)).data).toMatchObject([{ enabled: false }]),
  );
  await quiet.interrupt();

  const later = dev();
  await later.shows('curl ');
  expect(later.find(/Demo API key +(\S+)/)).toBe(apiKey);
  expect(later.find(/Operator token +(\S+)/)).toBe(first.find(/Operator token +(\S+)/));
  execSync(`${later.find(/(curl .*)/).replace('ORDER-1001', 'ORDER-1002')} --silent --noproxy '*'`);
  await later.shows('"reference": "ORDER-1002"');
  await later.interrupt();
}, 180_000);

test('a port that is no port is refused', async () => {
  const run = dev('--port', '70000');
  expect(await run.closed).toEqual([1, null]);
  expect(run.output).toContain('A port is from 0 to 65535');
});
