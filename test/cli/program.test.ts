import { resolve } from 'node:path';
import { afterAll, describe, expect, it } from '@jest/globals';
import { parseTime, parseUrl } from '../../cli/options.ts';
import { closeReceivers, receiver } from '../../harness/receiver.ts';
import { failure, run, start } from './command.ts';

afterAll(closeReceivers);

const ask = (origin, ...args) => run(args, { env: { TARISHI_URL: origin, TARISHI_API_KEY: 'key' } });

describe('the command', () => {
  it('loads no package but commander, and no runtime, for --help', async () => {
    const spy = `data:text/javascript,import { registerHooks } from 'node:module';
      registerHooks({ load: (url, context, next) => (console.error(url), next(url, context)) });`;
    const { code, stdout, stderr } = await run(['--help'], {
      command: [process.execPath, '--import', spy, resolve('bin/tarishi.ts')],
    });
    expect(code).toBe(0);
    for (const name of ['dev', 'simulate', 'listen', 'verify', 'apps', 'webhooks', 'logs', 'replay', 'recover']) {
      expect(stdout).toContain(`\n  ${name} `);
    }
    expect(new Set(stderr.match(/(?<=node_modules\/)[^/]+/g))).toEqual(new Set(['commander']));
    expect(stderr).not.toContain('local/runtime');
  });

  it("lists the providers, and one provider's settings, without a gateway", async () => {
    expect((await run(['apps', 'providers'])).stdout).toMatch(/^mtn +MTN MoMo /m);
    expect((await run(['apps', 'providers', 'stripe'])).stdout).toMatch(
      /^signing_secret +secret +yes .*\nsandbox +true or false +no /m,
    );
  });

  it("lists a command's own commands in its help", async () => {
    expect((await run(['webhooks', '--help'])).stdout).toContain('rotate-secret');
  });

  it.each([
    ['Did you mean logs', 'log'],
    ['whole number', 'apps', 'show', '../keys'],
    ['an age such as', 'recover', '1', '--since', 'yesterday'],
    ['--forward-to', 'listen'],
    ['There is no log', 'logs', 'payments'],
    ['is not the id of a delivery', 'replay', 'evt_1'],
    ['A rule is', 'webhooks', 'update', '1', '--rule', 'amount>5'],
  ])('says "%s" before it asks a gateway anything', async (text, ...args) => {
    let requests = 0;
    const gateway = await receiver(() => {
      requests++;
      return 200;
    });
    expect(await ask(gateway.origin, ...args)).toEqual(failure(text));
    expect(requests).toBe(0);
  });

  it('names the cause when there is no gateway', async () => {
    const website = await receiver(() => ({ status: 200, body: '<html>' }));
    expect(await ask(website.origin, 'apps')).toEqual(failure('not as a Tarishi gateway would'));
    const starting = await receiver(() => ({ status: 503, body: '{"message":"Service Unavailable"}' }));
    expect(await ask(starting.origin, 'apps')).toEqual(failure('starting or busy'));
    const shouting = await receiver(() => ({
      status: 422,
      body: JSON.stringify({ error: { message: 'a\n\u001b[2Jb' } }),
    }));
    expect(await ask(shouting.origin, 'apps')).toEqual(failure('a \\u001b[2Jb'));
    await website.close();
    expect(await ask(website.origin, 'apps')).toEqual(failure(`${website.origin}: nothing is listening there`));
  });

  it('ends quietly when nobody reads its output', async () => {
    const command = start(['simulate', '--list']);
    command.child.stdout.destroy();
    expect(await command.ended).toMatchObject({ code: 0, stderr: '' });
  });
});

describe('flags', () => {
  it.each([
    ['3000', 'http://localhost:3000/'],
    [':3000/hook', 'http://localhost:3000/hook'],
    [' 127.0.0.1:3000/hook ', 'http://127.0.0.1:3000/hook'],
    ['pay.example.com', 'https://pay.example.com/'],
    ['localhost.example.com', 'https://localhost.example.com/'],
  ])('read the URL %s', (text, url) => expect(parseUrl(text).href).toBe(url));

  it('read times in UTC unless they say otherwise, and refuse what would be a guess', () => {
    for (const text of ['2026-03-15 11:30', '2026-03-15t14:30:00+03:00', '2026-03-15T14:30:00.000+0300']) {
      expect(parseTime(text)).toBe('2026-03-15T11:30:00.000Z');
    }
    for (const text of ['2026-02-30', '04/05/2026', '12', '']) expect(() => parseTime(text)).toThrow('ISO 8601');
  });
});
