// Installs the package as its users do, with the machine's own Node and npm. It needs the npm registry.
import { execFile } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { afterAll, beforeAll, describe, expect, it, jest } from '@jest/globals';
import { closeReceivers, receiver } from '../../harness/receiver.ts';
import { eventually } from '../../harness/wait.ts';
import { run, start } from '../cli/command.ts';
import { event, render, SECRET } from '../formats/attempts.ts';

jest.setTimeout(600_000);

const scratch = mkdtempSync(join(tmpdir(), 'tarishi-package-'));
const clone = join(scratch, 'clone');
let node20 = '';

/** Without what `npm run` adds, which would put this checkout's Node and tools on the path. */
const env = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) => !/^npm_(package|lifecycle|command|config_(local_)?prefix)/.test(name),
    ),
  ),
  PATH: `${process.env.PATH}`
    .split(delimiter)
    .filter((folder) => !folder.includes('node_modules'))
    .join(delimiter),
  AWS_EC2_METADATA_DISABLED: 'true',
  npm_config_audit: 'false',
  npm_config_prefer_offline: 'true',
};

async function sh(cwd: string, program: string, ...args: string[]) {
  const { stdout } = await promisify(execFile)(program, args, { cwd, env, maxBuffer: 2 ** 26 }).catch((error) => {
    throw new Error(`${error.message}\n${error.stdout}`);
  });
  return stdout.trim();
}

beforeAll(async () => {
  const files = await sh('.', 'git', 'ls-files', '--cached', '--others', '--exclude-standard');
  for (const file of files.split('\n').filter(existsSync)) cpSync(file, join(clone, file));
  await sh(clone, 'git', 'init', '--quiet');
  await sh(clone, 'git', 'add', '.');
  await sh(
    clone,
    'git',
    '-c',
    'user.name=Test',
    '-c',
    'user.email=test@example.com',
    'commit',
    '--quiet',
    '-m',
    'Test',
  );
  const isOld = (await sh(scratch, 'node', '--version')).startsWith('v20.');
  node20 = await sh(
    scratch,
    ...(isOld ? ['node'] : ['npm', 'exec', '--yes', '--package=node@20', '--', 'node']),
    '-p',
    'process.execPath',
  );
});

afterAll(async () => {
  await closeReceivers();
  rmSync(scratch, { recursive: true, force: true, maxRetries: 5 });
});

const CDK_APP = `import { App, Stack } from 'aws-cdk-lib';
import { TarishiGateway } from 'tarishi';
const app = new App({ outdir: 'cdk.out' });
new TarishiGateway(new Stack(app, 'Payments'), 'Gateway');
app.synth();
`;

const TYPED_USE = `${CDK_APP}
import { constructEvent } from 'tarishi/verify';
export const id: string = constructEvent('', {}, 'secret').id;
// @ts-expect-error
constructEvent('', {}, 'secret', { format: 'unknown' });
// @ts-expect-error
new TarishiGateway(app, 'Other', { logRetentionDays: 'long' });
`;

const SOURCES = {
  // In this order, so that the clone has had no install of its own when it is first packaged.
  'a git URL': async () => [`git+${pathToFileURL(clone)}`],
  'a path': async () => ['--install-links', clone],
  'npm pack': async () => [join(clone, await sh(clone, 'npm', 'pack', '--silent'))],
};

describe.each(Object.entries(SOURCES))('installed from %s', (name, source) => {
  const home = join(scratch, name.replaceAll(' ', '-'));
  const onNode20 = () => ({ cwd: home, env, command: [node20, join(home, 'node_modules/.bin/tarishi')] });

  async function dev(command = onNode20().command) {
    const gateway = start(['dev', '--port', 0], { ...onNode20(), command });
    await gateway.shows('curl ', 180);
    return { gateway, origin: /running at (\S+)\./.exec(gateway.stdout)[1] };
  }

  beforeAll(async () => {
    mkdirSync(home);
    writeFileSync(join(home, 'package.json'), '{}');
    await sh(home, 'npm', 'install', ...(await source()));
  });

  it('brings one copy of the CDK, no Node, no sources and nothing under the AGPL', async () => {
    const packages = JSON.parse(await sh(home, 'npm', 'query', '*'));
    const locations = (wanted) => packages.filter((one) => one.name === wanted).map(({ location }) => location);
    expect(['aws-cdk-lib', 'constructs', 'node'].flatMap(locations)).toEqual([
      'node_modules/aws-cdk-lib',
      'node_modules/constructs',
    ]);
    expect(packages.filter(({ license }) => /AGPL/.test(JSON.stringify(license))).map((one) => one.name)).toEqual([]);
    const installed = join(home, 'node_modules/tarishi');
    expect(JSON.parse(readFileSync(join(installed, 'package.json'), 'utf8')).peerDependencies).toHaveProperty(
      'aws-cdk-lib',
    );
    expect(
      await sh(installed, 'find', '.', '-name', '*.ts', '!', '-name', '*.d.ts', '!', '-path', '*/node_modules/*'),
    ).toBe('');
    expect(readFileSync(join(installed, 'dist/package/THIRD-PARTY-NOTICES'), 'utf8')).toMatch(
      /^@middy\/core [\s\S]*^preact /m,
    );
  });

  it('runs the main job, serves the dashboard, and stops on a signal', async () => {
    const { gateway, origin } = await dev([join(home, 'node_modules/.bin/tarishi')]);
    expect(gateway.stdout).toContain('verified its signature');
    const [script] = /\/assets\/[^"]+\.js/.exec(await (await fetch(origin)).text());
    expect((await fetch(origin + script)).status).toBe(200);

    const local = await receiver();
    const listener = start(['listen', '--url', origin, '--forward-to', local.url], onNode20());
    await listener.shows('Signing secret', 120);
    expect(
      await run(['simulate', 'c2b', '--url', origin, '--reference', 'two "words" $HOME'], onNode20()),
    ).toMatchObject({ code: 0 });
    expect((await local.receives(1))[0].json.data.reference).toBe('two "words" $HOME');
    expect(await listener.stop()).toMatchObject({ code: 0 });
    expect(await gateway.stop('SIGTERM')).toMatchObject({ code: 0 });
  });

  it('says in one line that Node 20 is too old, and passes on the input and the exit code', async () => {
    const { headers, body } = render('salam', event('payment.completed'));
    const verify = (secret) =>
      run(['verify', '--secret', secret, '-H', `salam-signature: ${headers['salam-signature']}`], {
        ...onNode20(),
        input: body,
      });
    expect(await verify(SECRET)).toMatchObject({
      code: 0,
      stderr: expect.stringMatching(/^tarishi needs Node 24, and this is 20\..*\n$/),
    });
    expect(await verify('another')).toMatchObject({
      code: 1,
      stdout: expect.stringContaining('secret is probably wrong'),
    });
  });

  it('leaves no gateway running when the launcher is killed', async () => {
    const { gateway, origin } = await dev();
    await gateway.stop('SIGKILL');
    await eventually(() => expect(fetch(`${origin}/health`)).rejects.toThrow());
  });

  it('synthesizes a five-line CDK app, with the bundles, on Node 20 and 24', async () => {
    writeFileSync(join(home, 'app.mjs'), CDK_APP);
    for (const node of [node20, process.execPath]) {
      rmSync(join(home, 'cdk.out'), { recursive: true, force: true });
      await sh(home, node, 'app.mjs');
      const { Resources } = JSON.parse(readFileSync(join(home, 'cdk.out/Payments.template.json'), 'utf8'));
      expect(Object.values(Resources).filter(({ Type }) => Type === 'AWS::Lambda::Function')).toHaveLength(7);
      expect((await sh(home, 'find', 'cdk.out', '-name', 'index.mjs')).split('\n')).toHaveLength(7);
    }
  });

  it('verifies a webhook on Node 20, with nothing but node:crypto', async () => {
    const { headers, body } = render('salam', event('payment.completed'));
    const call = `constructEvent(...${JSON.stringify([body, headers, SECRET, { format: 'salam' }])})`;
    const script = `import('tarishi/verify').then(({ constructEvent }) => console.log(JSON.stringify(${call})))`;
    expect(JSON.parse(await sh(home, node20, '-e', script))).toEqual(JSON.parse(body));
    const source = readFileSync(join(home, 'node_modules/tarishi/dist/package/verify/index.js'), 'utf8');
    expect(source.match(/(?<=\b(from|import) ?\(?['"])[^'"]+/g)).toEqual(['node:crypto']);
  });

  it('has types', async () => {
    writeFileSync(join(home, 'typed.mts'), TYPED_USE);
    const types = ['--typeRoots', resolve('node_modules/@types'), '--types', 'node'];
    const flags = ['--noEmit', '--strict', '--skipLibCheck', '--module', 'nodenext', ...types];
    expect(await sh(home, process.execPath, resolve('node_modules/typescript/bin/tsc'), ...flags, 'typed.mts')).toBe(
      '',
    );
  });
});

it('runs on Node 20 through a link to a clone, whose own Node hides the need for one from npm', async () => {
  const home = join(scratch, 'link');
  mkdirSync(home);
  writeFileSync(join(home, 'package.json'), '{}');
  await sh(home, 'npm', 'install', clone);
  expect(await sh(home, node20, 'node_modules/.bin/tarishi', '--version')).toMatch(/^\d+\.\d+\.\d+$/);
});

it('builds nothing on an install inside a clone', async () => {
  rmSync(join(clone, 'dist'), { recursive: true, force: true });
  for (const flags of [[], ['--omit=dev']]) {
    expect(await sh(clone, 'npm', 'install', ...flags)).toContain('scripts/prepare.js');
  }
  expect(existsSync(join(clone, 'dist'))).toBe(false);
});
