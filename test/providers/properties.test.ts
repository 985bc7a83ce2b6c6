import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { DRIVERS } from '../../lambdas/providers/registry/drivers.ts';
import { inbound, isJson, mapLeaves, read, SAMPLES, SETTINGS } from './reading.ts';

const RUNS = { seed: 20260315, numRuns: 200 };
const PROVIDERS = Object.keys(SETTINGS);

const completedIn = (reading) => (reading.reports ?? []).filter(({ status }) => status === 'STATUS_COMPLETED');

/** What the store relies on, whatever was sent. */
function expectSound(reading) {
  if (reading.status !== 'processed') return expect(reading.reason).toMatch(/^[^\p{Cc}\p{Cs}]{10,300}$/u);
  expect(reading.reports.length).toBeGreaterThan(0);
  mapLeaves(reading.reports, (value, key) => {
    if (typeof value !== 'string') return;
    if (!value.isWellFormed() || value.length > (key === 'message' ? 10_000 : 1100)) throw new Error(`Bad ${key}`);
  });
  for (const { ids, messageId, details, status } of reading.reports) {
    expect(Object.values(ids ?? { messageId }).some(Boolean)).toBe(true);
    if (status === 'STATUS_COMPLETED' || details.amount) expect(details.amount).toMatch(/^(?=.*[1-9])\d+\.\d{2,3}$/);
    if (details.transaction_time) expect(details.transaction_time).toMatch(/^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ$/);
  }
}

const oddValue = fc.oneof(
  fc.jsonValue({ maxDepth: 2 }),
  fc.string({ unit: 'binary' }),
  fc.constantFrom('', '-1', '1e400', '__proto__', 'constructor', '\ud800', 'x'.repeat(20_000), undefined),
);

/** The body with one of its values replaced, or removed. */
function withValue(body, position, value) {
  if (!isJson(body)) {
    const pairs = body.split('&');
    const [name] = pairs[position % pairs.length].split('=');
    const pair = value === undefined ? '' : new URLSearchParams({ [name]: JSON.stringify(value).replaceAll('"', '') });
    return pairs.with(position % pairs.length, String(pair)).join('&');
  }
  let count = 0;
  mapLeaves(JSON.parse(body), () => count++);
  let index = 0;
  return JSON.stringify(mapLeaves(JSON.parse(body), (leaf) => (index++ === position % count ? value : leaf)));
}

describe.each(PROVIDERS)('%s', (provider) => {
  const driver = DRIVERS[provider];
  const samples = fc.constantFrom(...SAMPLES.filter((found) => found.provider === provider));

  test('finds no payment, message or valid signature in arbitrary input', () => {
    const bodies = fc.oneof(fc.uint8Array({ maxLength: 300 }), fc.json(), fc.string({ unit: 'binary' }));
    fc.assert(
      fc.property(bodies, fc.string(), fc.string({ minLength: 1 }), (body, action, noise) => {
        const reading = read(provider, body, { action, contentType: `text/plain; charset=${noise}` });
        expectSound(reading);
        expect(reading.status).not.toBe('processed');
        const headers = Object.fromEntries((driver.signature?.headers ?? []).map((name) => [name, noise]));
        expect(driver.signature?.check(inbound(body, { headers, url: action }), SETTINGS[provider])).not.toBeNull();
        expect(driver.validation?.read(inbound(body)).amount ?? null).toBeNull();
      }),
      RUNS,
    );
  });

  test('survives bytes that are cut, changed or added', () => {
    fc.assert(
      fc.property(
        samples,
        fc.nat(),
        fc.nat(12),
        fc.uint8Array({ maxLength: 4 }),
        ({ body, action }, at, cut, added) => {
          const bytes = [...Buffer.from(body)];
          expectSound(read(provider, Buffer.from(bytes.toSpliced(at % bytes.length, cut, ...added)), { action }));
        },
      ),
      RUNS,
    );
  });

  test('completes nothing more when a value is replaced or removed', () => {
    fc.assert(
      fc.property(samples, fc.nat(), oddValue, ({ body, action }, position, value) => {
        const reading = read(provider, withValue(body, position, value), { action });
        expectSound(reading);
        // A ResultCode of 0 is a claim of success, which an odd value can make by chance.
        if (/^"?0+"?$/.test(JSON.stringify(value) ?? '')) return;
        expect(completedIn(reading).length).toBeLessThanOrEqual(completedIn(read(provider, body, { action })).length);
      }),
      RUNS,
    );
  });

  // Work that grew with the square of these sizes would take minutes.
  test('gets through bodies of the largest size that are built to be slow', () => {
    const fill = (unit) => unit.repeat(Math.floor(250_000 / unit.length));
    const units = ['[', '"\\', ' ', '%', '%E9é', 'a=1&', '1,', '0', '- ', '\u0301\u0316', 'charset=', '|'];
    for (const unit of units) expectSound(read(provider, fill(unit)));
    fc.assert(
      fc.property(samples, fc.nat(), fc.constantFrom(...units), ({ body, action }, position, unit) => {
        expectSound(read(provider, withValue(body, position, `x${fill(unit)}x`), { action }));
      }),
      { ...RUNS, numRuns: 12 },
    );
  });
});
