import { existsSync, globSync, readFileSync } from 'node:fs';
import { describe, expect, test } from '@jest/globals';
import { build } from 'esbuild';
import { DRIVERS } from '../../lambdas/providers/registry/drivers.ts';
import { INTAKES } from '../../lambdas/providers/registry/intakes.ts';
import { PROFILES, PROVIDER_NAMES } from '../../lambdas/providers/registry/profiles.ts';
import { SIMULATORS } from '../../lambdas/providers/registry/simulators.ts';

const REGISTRY_OR_PUBLISHED_TYPES = /^(lambdas\/providers\/registry\/|verify\/events\.ts)/;

/** A comment may give a provider as the reason for something. */
const withoutComments = (code) => code.replace(/^\s*\/\*.*?\*\/|(?:^|\s)\/\/[^\n]*/gms, '');

const SOURCES = globSync('{bin,cli,dashboard,lambdas,lib,local,scripts,verify}/**/*.{ts,tsx}')
  .filter((path) => !REGISTRY_OR_PUBLISHED_TYPES.test(path))
  .map((path) => ({ path, code: withoutComments(readFileSync(path, 'utf8')) }));

function filesThatName(name) {
  const words = [name, PROFILES[name].label].map((word) => word.replace(/\W/g, '\\W?'));
  const pattern = new RegExp(words.join('|'), 'i');
  return SOURCES.filter(({ code }) => pattern.test(code)).map(({ path }) => path);
}

describe('a provider is named only in its folder, the registry and the published types', () => {
  test.each(PROVIDER_NAMES.filter((name) => name !== 'mpesa' && name !== 'custom'))('%s', (name) => {
    const files = filesThatName(name);
    expect(files).toContain(`lambdas/providers/${name}/profile.ts`);
    // One provider can pass on another's payments, and so have a word for it.
    expect(files.filter((path) => !/^lambdas\/providers\/\w+\//.test(path))).toEqual([]);
  });

  // M-Pesa also has features of its own, with their routes, commands and pages: prompts, Pull and statements.
  test('mpesa, in the code that serves every provider', () => {
    const shared =
      /^(lambdas\/(ingest|reading|deliver|queues)\/|lambdas\/providers\/[^/]+$|lambdas\/match\/callbacks|lambdas\/formats\/payment-facts|cli\/(simulate|apps|providers)|dashboard\/(pages\/app-form|parts\/registration))/;
    expect(filesThatName('mpesa').filter((path) => shared.test(path))).toEqual([]);
  });
});

function settingPathsOf(schema, prefix = '') {
  return Object.entries(schema.entries).flatMap(([name, entry]) => {
    const inner = entry.wrapped ?? entry;
    return inner.entries ? settingPathsOf(inner, `${prefix}${name}.`) : `${prefix}${name}`;
  });
}

describe.each(PROVIDER_NAMES)('%s', (name) => {
  const { fields, handles, urlToken, registration } = PROFILES[name];
  const driver = DRIVERS[name];

  test('offers exactly the settings that its driver takes', () => {
    expect(fields.map(({ path }) => path).sort()).toEqual(settingPathsOf(driver.settings).sort());
  });

  test('encrypts its credentials, and guards the URLs that the gateway calls', () => {
    for (const { path, kind } of fields) {
      if (/key$|secret|token/.test(path)) expect([path, kind]).toEqual([path, 'secret']);
      if (/url$/.test(path)) expect([path, kind]).toEqual([path, 'url']);
    }
  });

  if (handles === 'events') return;

  test('proves its callbacks, and has a page, registration steps and scenarios', () => {
    expect(Boolean(urlToken || INTAKES[name].signature || driver.confirm)).toBe(true);
    expect(existsSync(`docs/providers/${name}.md`)).toBe(true);
    const callbackUrl = 'https://pay.example.com/api/pay/7/callback';
    expect(JSON.stringify(registration({ callbackUrl, validationUrl: '', apiUrl: '' }))).toContain(callbackUrl);
    expect(Object.keys(SIMULATORS[name].scenarios)).not.toEqual([]);
  });
});

test('at a cold start, the ipn function loads no driver, profile, simulator or schema library', async () => {
  const entry = 'lambdas/handlers/ipn.ts';
  const options = { bundle: true, write: false, metafile: true, packages: 'external', platform: 'node', format: 'esm' };
  const { inputs } = (await build({ entryPoints: [entry], ...options })).metafile;
  const loaded = new Set([entry]);
  for (const file of loaded) {
    for (const { path, kind } of inputs[file]?.imports ?? []) if (kind === 'import-statement') loaded.add(path);
  }
  const ofProviders = [...loaded].filter((path) => /^lambdas\/providers\/\w+\//.test(path));
  expect(ofProviders.filter((path) => !/\/(intakes?|signature)\.ts$/.test(path))).toEqual([]);
  expect(ofProviders).toContain('lambdas/providers/pesapal/intake.ts');
  expect(loaded).not.toContain('valibot');
  // Importing it loads all of its lazy exports. process.getBuiltinModule does not.
  expect(loaded).not.toContain('node:util');
});
