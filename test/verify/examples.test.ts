import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { build } from 'esbuild';
import { eventually } from '../../harness/wait.ts';
import { commandFor } from '../cli/command.ts';
import { event, eventsOf, OTHER_SECRET, render, SECRET } from '../formats/attempts.ts';
import { useGateway } from '../support/suite.ts';

const PAGE = readFileSync('docs/receivers.md', 'utf8');
const codeBlocks = (language) =>
  [...PAGE.matchAll(new RegExp(`\`\`\`${language}\\n(.*?)\`\`\``, 'gs'))].map(([, code]) => code);

const suite = useGateway();
const folder = mkdtempSync(join(tmpdir(), 'tarishi-examples-'));
const servers = [];
afterAll(async () => {
  await Promise.all(servers.map((server) => server.kill() && once(server, 'exit')));
  rmSync(folder, { recursive: true });
});

const signed = (event, changes = {}) => render('standard', event, { now: new Date(), ...changes });
const matched = (order) => event('payment.matched', { expected_payment_id: order }, order);

/** Runs a command from the page, on a free port and with folders of its own. */
async function startReceiver(command, cwd) {
  const own = mkdtempSync(join(folder, 'receiver-'));
  const [INBOX, PAID] = [join(own, 'inbox'), join(own, 'paid')];
  const [program, ...args] = command.replace(':3000', ':0').split(' ');
  const server = spawn(program, args, { cwd, env: { ...process.env, WEBHOOK_SECRET: SECRET, PORT: '0', INBOX, PAID } });
  servers.push(server);
  const url = await listening(server);
  return {
    url,
    inbox: INBOX,
    post: async ({ headers, body }) => (await fetch(url, { method: 'POST', headers, body })).status,
    paid: () => (existsSync(PAID) ? readdirSync(PAID) : []),
  };
}

const listening = (server) =>
  new Promise((resolve, reject) => {
    let output = '';
    for (const stream of [server.stdout, server.stderr]) {
      stream.on('data', (chunk) => {
        output += chunk;
        const [, url] = /(http:\/\/127\.0\.0\.1:[1-9]\d*)\D/.exec(output) ?? [];
        if (url) resolve(url);
      });
    }
    server.on('exit', () => reject(new Error(output)));
  });

const EXAMPLES = [...PAGE.matchAll(/^\| (\w+) .*examples\/(receiver\.\w+)\) \| `(.*)` \|$/gm)];

it('the page has a command for every example', () => {
  expect(EXAMPLES.map(([, , file]) => file).sort()).toEqual(readdirSync('docs/examples').sort());
});

for (const [, language, , command] of EXAMPLES) {
  const installed = spawnSync(command.split(' ')[0], ['--version']).status === 0;

  (installed ? describe : describe.skip)(`the ${language} receiver`, () => {
    let receiver: Awaited<ReturnType<typeof startReceiver>>;
    beforeAll(async () => {
      receiver = await startReceiver(command, 'docs/examples');
    });

    it('stores every event once, though it comes again during a rotation, and marks paid only what is matched', async () => {
      const fields = { narration: 'Zoë 😀 "/\\ \ud83d' };
      const events = eventsOf('standard').map((type) => event(type, { ...fields, expected_payment_id: `pi_${type}` }));
      for (const event of events) {
        expect(await receiver.post(signed(event))).toBe(204);
        expect(await receiver.post(signed(event, { secrets: [OTHER_SECRET, SECRET] }))).toBe(204);
        expect(readFileSync(join(receiver.inbox, `${event.id}.json`), 'utf8')).toBe(signed(event).body);
      }
      expect(readdirSync(receiver.inbox)).toHaveLength(events.length);
      expect(receiver.paid()).toEqual(['pi_payment.matched.json']);
    });

    it('acts on no forged, changed, stale, unsigned or test request', async () => {
      const payment = matched('pi_never');
      const { headers, body } = signed(payment);
      expect(await receiver.post(signed(payment, { secrets: [OTHER_SECRET] }))).toBe(401);
      expect(await receiver.post({ headers, body: body.replace('100.00', '900.00') })).toBe(401);
      expect(await receiver.post(signed(payment, { now: new Date(Date.now() - 600_000) }))).toBe(401);
      expect(await receiver.post({ headers: {}, body })).toBe(401);
      expect(await receiver.post({ headers: { ...headers, 'Tarishi-Test': 'true' }, body })).toBe(204);
      expect(readdirSync(receiver.inbox)).not.toContain(`${payment.id}.json`);
      expect(receiver.paid()).not.toContain('pi_never.json');
    });
  });
}

it("the page's walk-through ends with a paid order", async () => {
  const app = await suite.merchant.app();
  const lines = codeBlocks('sh').join('').split('\n');
  const receiver = await startReceiver(
    lines.find((line) => line.includes('docs/examples')),
    '.',
  );
  for (const line of lines.filter((line) => line.startsWith('node bin/tarishi.js'))) {
    const filled = line.replace('http://127.0.0.1:3000', receiver.url).replace('"$WEBHOOK_SECRET"', SECRET);
    expect(await commandFor(suite).run(...filled.split(' ').slice(2))).toMatchObject({ code: 0 });
  }
  const [order] = await app.log('payments');
  await eventually(() => expect(receiver.paid()).toEqual([`${order.id}.json`]));
});

it("the page's handler marks an order paid, with a verifier that imports only node:crypto", async () => {
  writeFileSync(join(folder, 'orders.js'), 'export const paid = []; export const markPaid = (id) => paid.push(id);');
  const { outputFiles, metafile } = await build({
    stdin: { contents: `${codeBlocks('ts')}export { paid } from './orders.js';`, loader: 'ts', resolveDir: folder },
    alias: { 'tarishi/verify': './verify/index.ts' },
    bundle: true,
    write: false,
    metafile: true,
    platform: 'node',
  });
  expect(metafile.inputs['verify/index.ts'].imports.map(({ path }) => path)).toEqual(['node:crypto']);

  const module = { exports: {} };
  const scope = { module, require: process.getBuiltinModule, process: { env: { WEBHOOK_SECRET: SECRET } } };
  new Function(...Object.keys(scope), outputFiles[0].text)(...Object.values(scope));
  const { POST, paid } = module.exports;
  const post = async ({ headers, body }, more = {}) =>
    (await POST(new Request('http://127.0.0.1', { method: 'POST', headers: { ...headers, ...more }, body }))).status;
  expect([
    await post(signed(matched('pi_forged'), { secrets: [OTHER_SECRET] })),
    await post(signed(matched('pi_test')), { 'tarishi-test': 'true' }),
    await post(signed(event('payment.completed', { expected_payment_id: 'pi_other' }))),
    await post(signed(matched('pi_paid'))),
  ]).toEqual([401, 204, 204, 204]);
  expect(paid).toEqual(['pi_paid']);
});
