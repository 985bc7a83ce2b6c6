import { readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from '@jest/globals';
import { FORMAT_NAMES } from '../../lambdas/formats/index.ts';
import { useGateway } from '../support/suite.ts';

const suite = useGateway();
const ask = (path: string, headers = {}, method = 'GET') => fetch(suite.gateway.origin + path, { headers, method });
const assetsOf = async () => (await (await ask('/')).text()).match(/(?<=(?:src|href)=")[^"]+/g) ?? [];

test('the page has no inline code, and names only files of its own', async () => {
  const page = await (await ask('/')).text();
  expect(page).not.toMatch(/<script(?![^>]* src=)|<style| style=| on\w+=/);
  const types = [];
  for (const path of await assetsOf()) {
    expect(path).toMatch(/^\/assets\/\w+-\w{8}\.\w+$/);
    const { status, headers } = await ask(path);
    expect([status, headers.get('cache-control')]).toEqual([200, 'public, max-age=31536000, immutable']);
    types.push(headers.get('content-type'));
  }
  expect(types).toEqual(['image/svg+xml', 'text/css; charset=utf-8', 'text/javascript; charset=utf-8']);
});

test('every file comes with the strict headers', async () => {
  for (const path of ['/', ...(await assetsOf())]) {
    const { headers } = await ask(path);
    const policy = headers.get('content-security-policy') ?? '';
    expect(policy.split('; ')).toEqual(
      expect.arrayContaining(["default-src 'none'", "script-src 'self'", "frame-ancestors 'none'", "base-uri 'none'"]),
    );
    expect(policy).not.toMatch(/unsafe|\*|:/);
    expect(headers.get('x-content-type-options')).toBe('nosniff');
  }
});

test('the page is checked on every visit, and not sent again while it is the same', async () => {
  const { headers } = await ask('/');
  expect(headers.get('cache-control')).toBe('no-cache');
  expect((await ask('/', { 'if-none-match': headers.get('etag') })).status).toBe(304);
  expect((await ask('/', { 'if-none-match': 'W/"older"' })).status).toBe(200);
});

test.each([
  ['gzip, br', 'gzip'],
  ['br, gzip;q=0.5', 'gzip'],
  ['gzip;q=0', null],
  ['identity', null],
])('with Accept-Encoding %s it is sent as %s', async (accepted, encoding) => {
  const response = await ask('/', { 'accept-encoding': accepted });
  expect(response.headers.get('content-encoding')).toBe(encoding);
  expect(await response.text()).toContain('<title>Tarishi</title>');
});

test('nothing else of the bundle is served', async () => {
  for (const path of [
    '/index.mjs',
    '/assets/',
    '/assets/missing.js',
    '/assets/..%2Findex.mjs',
    '/dashboard/index.html',
  ]) {
    expect([path, (await ask(path)).status]).toEqual([path, 404]);
  }
  expect((await ask('/', {}, 'POST')).status).toBe(404);
});

test('all of it is in the query bundle, and under 100 KB gzipped without the statement reader', async () => {
  const folder = join(suite.gateway.bundlesFolder, 'query', 'dashboard');
  const names = await readdir(folder);
  const [reader, ...others] = names.toSorted((a, b) => Number(b.startsWith('read-')) - Number(a.startsWith('read-')));
  const files = await Promise.all(others.map((name) => readFile(join(folder, name))));
  expect(files.reduce((bytes, file) => bytes + gzipSync(file).length, 0)).toBeLessThan(100_000);
  expect(files.join()).toContain(`import("./${reader}")`);
  expect((await ask(`/assets/${reader}`)).status).toBe(200);
});

test('the API describes the formats that the webhook form offers', async () => {
  const { data } = await suite.merchant.ok('GET', '/formats');
  const byName = Object.fromEntries(data.map((format: { name: string }) => [format.name, format]));
  expect(Object.keys(byName)).toEqual(FORMAT_NAMES);
  expect(byName.standard).toMatchObject({ can_be_unsigned: false, overlaps_secrets: true, options: [] });
  expect(byName['mpesa-relay']).toMatchObject({
    events: ['payment.completed', 'payment.failed', 'payment.cancelled', 'payment.expired'],
    retry_delays: [60, 300, 900, 1800, 3600],
    options: expect.arrayContaining([{ name: 'api_key', secret: true }]),
    check_url: true,
    can_be_unsigned: true,
  });
});
