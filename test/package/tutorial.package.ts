import { once } from 'node:events';
import { mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { afterAll, expect, test } from '@jest/globals';
import { newMerchant } from '../../harness/merchant.ts';
import { eventually } from '../../harness/wait.ts';
import { STAND_IN_SETTINGS } from '../../local/daraja/stand-in.ts';
import { listenOnLoopback } from '../../local/http.ts';
import { COMPILE_CACHE_FOLDER } from '../../local/thread.ts';
import { start } from '../cli/command.ts';

/** Each `sh` block of the page, with the `text` block that follows it. In that, `…` stands for anything. */
const STEPS = [
  ...readFileSync('docs/tutorial.md', 'utf8').matchAll(/```sh\n([^`]*)```(?:\n\n```text\n([^`]*)```)?/g),
].map(([, script, output = '']) => ({ script, lines: output.split('\n').filter(Boolean) }));
/** These show the result of work that may still be under way. */
const ONLY_READS = /^(cat|tarishi (logs|payments list)) /;

const cwd = mkdtempSync(join(tmpdir(), 'tarishi-test-'));
for (const folder of ['bin', 'docs']) symlinkSync(resolve(folder), join(cwd, folder));
afterAll(() => rmSync(cwd, { recursive: true, maxRetries: 5 }));

const patternOf = (line) =>
  new RegExp(
    line
      .split('…')
      .map((part) => part.split(/ +/).map(RegExp.escape).join(' +'))
      .join('.*'),
  );

async function freePort() {
  const server = createServer();
  const { port } = new URL(await listenOnLoopback(server));
  await once(server.close(), 'close');
  return port;
}

test("the tutorial's commands print what it says", async () => {
  const [install, shop, ...steps] = STEPS;
  const sandbox = steps.pop();
  expect(install.script).toBe('npm install && npm start\n');
  const dev = start(['dev', '--port', 0], { cwd });
  await dev.shows('Prompt a test phone', 90);
  expect(dev.stdout).toMatch(/prompt to \d+ was paid: KES 800.00.*\n.*was found by pull: KES 350.00/);
  const printed = (label) => new RegExp(`${label} +(\\S*[^\\s.])`).exec(dev.stdout)[1];
  const origin = printed('running at');
  const env = {
    PATH: `${join(process.execPath, '..')}:${process.env.PATH}`,
    NODE_COMPILE_CACHE: COMPILE_CACHE_FOLDER,
    no_proxy: '*',
    TARISHI_URL: origin,
    API_KEY: printed('Demo API key'),
    PORT: await freePort(),
  };
  const alias = /^alias .*/m.exec(steps[0].script)[0];

  function shell(script) {
    const local = script.replace('http://127.0.0.1:4000', origin).replace(':3000', `:${env.PORT}`);
    return start([`shopt -s expand_aliases\n${alias}\n${local}`], { command: ['bash', '-ec'], cwd, env });
  }
  async function follow({ script, lines }) {
    const { code, stdout, stderr } = await shell(script).ended;
    for (const line of lines) expect(stdout + stderr).toMatch(patternOf(line));
    expect([script, code]).toEqual([script, Number(lines.some((line) => line.startsWith('error:')))]);
  }

  const receiver = shell(shop.script.replace(/^node docs/m, 'exec $&'));
  await eventually(() => expect(receiver.lines()).toContain(`http://127.0.0.1:${env.PORT}`));
  for (const step of steps) await (ONLY_READS.test(step.script) ? eventually(() => follow(step)) : follow(step));
  await eventually(() => expect(readdirSync(join(cwd, 'paid'))).toHaveLength(4));

  // The stand-in takes the sandbox's place, and a new account that of a deployed gateway's.
  const script = sandbox.script.replace('daraja.sandbox=true', `$& --set daraja.api_url=${origin}`);
  expect(script).toContain(origin);
  const { key } = await newMerchant({ origin, operatorToken: printed('Operator token') });
  const { consumer_secret: CONSUMER_SECRET, passkey: PASSKEY } = STAND_IN_SETTINGS;
  const account = { CONSUMER_KEY: 'other-key', CONSUMER_SECRET, PASSKEY, SHORTCODE: '174379', PHONE: '0700000201' };
  Object.assign(env, { TARISHI_API_KEY: key, ...account });
  await follow({ ...sandbox, script });

  await Promise.all([receiver.stop(), dev.stop()]);
  expect(dev.stderr).toBe('');
}, 300_000);
