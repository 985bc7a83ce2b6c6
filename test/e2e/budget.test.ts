import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { itemBytes, unitsOfWrite } from '../../bench/performance/capacity.ts';
import { newShop } from '../../bench/performance/rig.ts';
import { Traffic } from '../../bench/performance/traffic.ts';
import { startMetered } from '../../bench/performance/usage.ts';
import { newMerchant } from '../support/merchant.ts';

describe('one C2B callback, delivered once by warm functions', () => {
  const at = {};

  beforeAll(async () => {
    at.folder = await mkdtemp(join(tmpdir(), 'tarishi-test-'));
    // An app's first three callbacks in a busy hour also write sweep markers, so the count starts after those.
    at.runtime = await startMetered({ dataFolder: at.folder, clockOffsetMs: 3_660_000 - (Date.now() % 3_600_000) });
    at.traffic = await Traffic.start();
    const { url } = await newShop(await newMerchant(at.runtime), at.traffic);
    for (let sent = 0; sent < 3; sent++) await at.traffic.paced(url, 1, 1);
    at.usage = await at.runtime.count(1, () => at.traffic.paced(url, 1, 1));
  }, 120_000);

  afterAll(async () => {
    await Promise.all([at.traffic.close(), at.runtime.stop()]);
    await rm(at.folder, { recursive: true });
  });

  const callsOf = (name) =>
    at.usage.calls
      .filter((call) => call.function === name && call.operation !== 'ReceiveMessage')
      .map(({ operation, input }) => `${operation} ${input.TableName ?? input.QueueUrl.split('/').at(-1)}`);

  it('makes these calls', () => {
    // The look-up is there because the app's five seconds in the cache have passed.
    expect(callsOf('ipn').sort()).toEqual(['GetItem state', 'PutItem log', 'SendMessage match']);
    expect(callsOf('matcher')).toEqual([
      'Query state',
      'PutItem state',
      'PutItem log',
      'SendMessageBatch delivery',
      'PutItem log',
    ]);
    expect(callsOf('delivery')).toEqual(['GetItem state', 'PutItem log', 'PutItem log']);
  });

  it('takes 8 write units, and the sweeper one for its watermark', () => {
    expect(callsOf('sweeper').filter((call) => /^(Put|Update)/.test(call))).toEqual(['PutItem state']);
    expect(at.usage.writeUnits).toBe(8 + 1);
  });

  it('leaves room in every item for longer names and URLs', () => {
    const sizes = at.usage.calls.filter(({ input }) => input.Item).map(({ input }) => itemBytes(input.Item));
    expect(Math.max(...sizes)).toBeLessThan(900);
  });
});

describe('the meter', () => {
  const item = (bytes, attributes = {}) => ({
    pk: { S: 'p' },
    sk: { S: 's' },
    doc: { S: 'x'.repeat(bytes - 9) },
    ...attributes,
  });
  const due = (time) => ({ duePk: { S: 'due' }, dueSk: { S: time } });

  it.each([
    ['a kilobyte', undefined, item(1024), 1],
    ['a byte more', undefined, item(1025), 2],
    ['the larger of before and after', item(3000), item(100), 3],
    ['a new index entry', undefined, item(100, due('1')), 2],
    ['an index entry that stays', item(100, due('1')), item(200, due('1')), 1],
    ['an index entry that moves', item(100, due('1')), item(100, due('2')), 3],
    ['an index entry that goes', item(100, due('1')), item(100), 2],
  ])('bills %s', (_, before, after, units) => {
    expect(unitsOfWrite('log', before, after)).toBe(units);
  });
});
