import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, it } from '@jest/globals';
import { c2b } from '../../harness/mpesa.ts';
import { receiver } from '../../harness/receiver.ts';
import { eventually } from '../../harness/wait.ts';
import { useGateway } from '../support/suite.ts';
import { commandFor, failure, run } from './command.ts';

const suite = useGateway();
const tarishi = commandFor(suite);

describe('accounts and apps', () => {
  it("creates an account whose key works, and takes the demo's key where none is given", async () => {
    const { api_key } = await tarishi.json('accounts', 'create', 'Duka', '--key', suite.gateway.operatorToken);
    const cwd = mkdtempSync(join(tmpdir(), 'tarishi-test-'));
    const apps = () => run(['apps', '--json', '--url', suite.gateway.origin], { cwd });
    expect(await apps()).toEqual(failure('TARISHI_API_KEY'));
    mkdirSync(join(cwd, '.tarishi'));
    writeFileSync(join(cwd, '.tarishi/demo.json'), JSON.stringify({ apiKey: api_key }));
    expect(await apps()).toEqual({ code: 0, stdout: '[]\n', stderr: '' });
    rmSync(cwd, { recursive: true });
  });

  it('creates, changes, rotates and deletes an app', async () => {
    const settings = [
      '--set',
      'shortcodes=0600731,600732',
      '--set',
      'validation.min_amount=10',
      '--set',
      'validation.on_error=reject',
    ];
    const app = await tarishi.json('apps', 'create', 'Shop', '--provider', 'mpesa', ...settings);
    expect(app).toMatchObject({
      require_token: true,
      settings: { shortcodes: ['0600731', '600732'], validation: { on_error: 'reject' } },
    });
    const changed = await tarishi.run(
      'apps',
      'update',
      app.id,
      '--name',
      'Kiosk',
      '--set',
      'shortcodes=',
      '--no-require-token',
    );
    expect(changed).toMatchObject({ code: 0, stderr: expect.stringContaining('warning: Anyone who guesses') });
    const rotated = await tarishi
      .json('apps', 'update', app.id, '--allowed-ips', 'safaricom')
      .then(() => tarishi.json('apps', 'rotate-token', app.id));
    expect(rotated).toMatchObject({ name: 'Kiosk', require_token: false, allowed_ips: ['safaricom'] });
    expect(rotated.settings).toEqual({ validation: app.settings.validation });
    expect(rotated.callback_url).not.toBe(app.callback_url);
    expect((await tarishi.run('apps')).stdout).toMatch(new RegExp(`^${app.id} +mpesa +Kiosk$`, 'm'));

    expect(await tarishi.run('apps', 'delete', app.id)).toEqual(failure('--yes'));
    await tarishi.json('apps', 'delete', app.id, '--yes');
    expect(await tarishi.run('apps', 'show', app.id)).toEqual(failure('There is no such app'));
  });
});

describe('webhooks', () => {
  it('creates, changes, tests and deletes one', async () => {
    const app = await suite.merchant.app();
    const server = await receiver((_, count) => (count === 1 ? 200 : { status: 500, body: 'no\nluck' }));
    const rules = ['--rule', 'amount gte 100', '--rule', 'reference starts_with my shop', '--ignore-case'];
    const { id, ...created } = await tarishi.json(
      'webhooks',
      'create',
      server.url,
      '--app',
      app.id,
      '--events',
      'payment.*',
      ...rules,
    );
    expect(created).toMatchObject({
      events: ['payment.*'],
      field: 'amount',
      conditions: [{ keyword: 'my shop', ignore_case: true }],
    });
    expect(await tarishi.json('webhooks', 'update', id, '--description', 'Orders')).toMatchObject({
      field: 'amount',
      check_url: false,
    });
    expect(
      await tarishi.json('webhooks', 'update', id, '--no-rule', '--events', '', '--format', 'salam', '--unsigned'),
    ).toMatchObject({
      field: null,
      conditions: [],
      events: null,
      signing: 'none',
    });
    const paced = ['--rate-limit', '2.5', '--header', 'X-Gate: a:b', '--header', 'X-Shop:7'];
    expect(await tarishi.json('webhooks', 'update', id, ...paced)).toMatchObject({
      rate_limit: 2.5,
      headers: { 'X-Gate': 'a:b', 'X-Shop': '7' },
    });
    expect(await tarishi.json('webhooks', 'update', id)).toMatchObject({ rate_limit: 2.5, headers: { 'X-Shop': '7' } });
    const { rate_limit, headers } = await tarishi.json('webhooks', 'update', id, '--no-rate-limit', '--no-header');
    expect([rate_limit, headers]).toEqual([null, {}]);
    const { webhook_secret } = await tarishi.json('webhooks', 'rotate-secret', id);
    expect(await tarishi.json('webhooks', 'disable', id)).toMatchObject({ enabled: false, webhook_secret });
    expect(await tarishi.json('webhooks', 'enable', id)).toMatchObject({ enabled: true });

    expect(await tarishi.run('webhooks', 'test', id)).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('answered 200'),
    });
    expect(await tarishi.run('webhooks', 'test', id, '--type', 'payment.failed')).toMatchObject({
      code: 1,
      stdout: expect.stringMatching(/payment.failed +not delivered: answered 500.*no luck/),
    });
    expect(await tarishi.json('webhooks', 'health', id)).toMatchObject({ success_rate: 0.5 });
    expect(await tarishi.run('webhooks', 'update', id, '--rule', 'colour equals red')).toEqual(failure('field'));
    // It would lapse, and be deleted.
    expect(await tarishi.run('webhooks', 'update', id, '--callback-url', 'tarishi://listen')).toEqual(failure('HTTPS'));
    expect(await tarishi.json('webhooks')).toMatchObject([{ id, description: 'Orders' }]);
    await tarishi.json('webhooks', 'delete', id, '-y');
    expect(await app.log('webhooks')).toEqual([]);
  });
});

describe('logs', () => {
  it("filters, and keeps a payer's text from steering the terminal", async () => {
    const app = await suite.merchant.app();
    const hook = await app.hook();
    const [plain, hostile] = [c2b(), c2b({ BillRefNumber: 'A\u001b[2J\u009b1m\nB\u202eC' })];
    for (const payment of [plain, hostile]) await app.send(payment);
    await app.settled();
    const logs = (...args) => tarishi.json('logs', '--app', app.id, ...args);
    expect(await logs('transactions', '--status', 'completed', '--reference', plain.BillRefNumber)).toHaveLength(1);
    expect(await logs('--status', 'failed')).toEqual([]);
    expect(await logs('callbacks', '--since', '1h', '-n', 1)).toHaveLength(1);
    expect(await logs('callbacks', '--until', '1h')).toEqual([]);
    const [delivery, ...others] = await tarishi.json('logs', '--webhook', hook.id, '--transaction', hostile.TransID);
    expect(others).toEqual([]);

    const table = await tarishi.run('logs', 'transactions', '--app', app.id);
    expect(table.stdout.trimEnd().split('\n')).toHaveLength(3);
    const json = await tarishi.run('logs', 'transactions', '--app', app.id, '--json');
    expect(JSON.parse(json.stdout)).toEqual(await app.log('transactions'));
    for (const { stdout } of [table, json, await tarishi.run('logs', delivery.id)]) {
      expect(stdout).toContain(hostile.TransID);
      expect(stdout).not.toMatch(/(?!\n)[\p{Cc}\p{Bidi_Control}]/u);
    }
  });

  it('follows a burst of more than a page, showing each row once, until nobody reads', async () => {
    const app = await suite.merchant.app();
    const [old, last, ...burst] = Array.from({ length: 105 }, () => c2b());
    for (const payment of [old, last]) await app.send(payment).then(() => app.settled());
    const following = tarishi.start('logs', 'transactions', '--app', app.id, '-f', '-n', 1, '--json');
    await following.shows(last.TransID);
    following.child.kill('SIGSTOP');
    await Promise.all(burst.map((payment) => app.send(payment)));
    await app.settled(60);
    following.child.kill('SIGCONT');
    const shown = () => following.lines().map((line) => JSON.parse(line).transaction_id);
    await eventually(() => expect(shown().sort()).toEqual([last, ...burst].map(({ TransID }) => TransID).sort()));

    following.child.stdout.destroy();
    await app.send(c2b());
    expect(await following.ended).toMatchObject({ code: 0, stderr: '' });
  }, 120_000);

  it('shows a delivery again when it changes', async () => {
    const app = await suite.merchant.app();
    await app.hook({ max_attempts: 1 }, (_, count) => (count === 1 ? 500 : 200));
    const following = tarishi.start('logs', '--follow', '--app', app.id);
    await app.send(c2b());
    await following.shows('abandoned');
    await tarishi.json('replay', (await app.log('deliveries'))[0].id);
    await following.shows('success');
    expect(await following.stop()).toMatchObject({ code: 0, stderr: '' });
  });
});

describe('replay and recover', () => {
  it('tell by their exit codes whether everything arrived', async () => {
    const app = await suite.merchant.app();
    const [refused, ...others] = Array.from({ length: 30 }, () => c2b());
    const hook = await app.hook({ enabled: false }, ({ json }) =>
      json.data.transaction_id === refused.TransID ? 500 : 200,
    );
    await Promise.all([refused, ...others].map((payment) => app.send(payment)));
    await app.settled();
    await tarishi.json('webhooks', 'enable', hook.id);
    expect(await tarishi.json('recover', hook.id, '--since', '1h', '--dry-run')).toMatchObject({ abandoned: 30 });
    expect(await tarishi.json('recover', hook.id, '--since', '2999-01-01')).toMatchObject({ abandoned: 0 });
    expect(hook.got).toEqual([]);

    const { code, stdout, stderr } = await tarishi.run('recover', hook.id, '--since', '1h', '--json');
    const [{ id }] = await app.log(`deliveries?transaction_id=${refused.TransID}`);
    expect([code, stderr, JSON.parse(stdout)]).toMatchObject([1, '', { delivered: 29, failed: [id], unfinished: 0 }]);
    expect(hook.got).toHaveLength(30);

    const [{ id: good }] = await app.log('deliveries?status=success');
    expect(await tarishi.run('replay', id, `${good}0`, good)).toEqual({
      code: 1,
      stdout: expect.stringMatching(/not delivered: answered 500.*\n.* delivered: answered 200.*\n$/),
      stderr: expect.stringContaining('There is no such delivery'),
    });
    await suite.merchant.ok('PATCH', `/webhooks/${hook.id}`, { callback_url: (await receiver()).url });
    expect(await tarishi.run('recover', hook.id, '--since', '1h')).toMatchObject({
      code: 0,
      stdout: 'Delivered 1 of 1; 0 failed again.\n',
    });

    const later = await app.hook({ field: 'transaction_id', comparator: 'equals', keyword: refused.TransID });
    const missed = ['recover', later.id, '--since', '1h', '--missing'];
    expect((await tarishi.run(...missed, '--dry-run')).stdout).toMatch(/: 0. Events never sent: 1. Nothing was sent/);
    expect(await tarishi.json(...missed)).toMatchObject({ abandoned: 0, missing: 1, delivered: 1 });
  }, 120_000);

  it('reads a callback again', async () => {
    const app = await suite.merchant.app('mpesa', { shortcodes: ['111111'] });
    await app.send(c2b());
    await app.settled();
    const [{ id }] = await app.log('callbacks');
    expect(await tarishi.run('replay', id)).toMatchObject({ code: 1, stdout: expect.stringContaining('rejected') });
    await tarishi.json('apps', 'update', app.id, '--set', 'shortcodes=600731');
    expect(await tarishi.json('replay', id)).toMatchObject([{ status: 'processed' }]);
  });
});

describe('verify --delivery', () => {
  it('tells a changed value from a wrong secret', async () => {
    const app = await suite.merchant.app();
    const hook = await app.hook();
    await app.send(c2b());
    const { id } = await app.delivery({ status: 'success' });
    const [{ text, headers }] = hook.got;
    const flags = ['--url', suite.gateway.origin, '--key', suite.merchant.key, '--delivery', id, '--json'];
    const verify = async (input, secret) => {
      const given = Object.entries(headers).flatMap((header) => ['-H', header.join(': ')]);
      return JSON.parse((await run(['verify', ...flags, ...given, '--secret', secret], { input })).stdout).problems;
    };
    expect(await verify(text.replace('1500.00', '9500.00'), hook.webhook_secret)).toEqual([
      { code: 'body_changed', message: expect.stringContaining(`byte ${text.indexOf('1500.00')} `) },
    ]);
    expect(await verify(text, 'whsec_AAAA')).toMatchObject([{ code: 'wrong_secret' }]);
  });
});
