import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { itemBytes, unitsOfWrite } from '../../bench/performance/capacity.ts';
import { openMeteredShop } from '../../bench/performance/payment-kinds.ts';
import { dollarsByService } from '../../bench/performance/prices.ts';
import { startMetered } from '../../bench/performance/usage.ts';
import { newMerchant } from '../../harness/merchant.ts';
import { closeReceivers } from '../../harness/receiver.ts';
import { HOUR, MINUTE, SECOND } from '../../lambdas/domain/time.ts';

describe('in a busy hour, with warm functions', () => {
  const at = {};

  beforeAll(async () => {
    at.metered = await startMetered();
    const { gateway, count } = at.metered;
    gateway.clock.advance(HOUR + MINUTE - (gateway.clock.now() % HOUR));
    const merchant = await newMerchant(gateway);
    for (const kind of ['paybill', 'order']) {
      const pay = (await openMeteredShop(at.metered, merchant))[kind];
      // An app's first payments in a busy hour also write sweep markers.
      for (let paid = 0; paid < 3; paid++) await pay();
      gateway.clock.advance(6 * SECOND);
      gateway.calls.length = 0;
      at[kind] = { usage: await count(pay), calls: [...gateway.calls] };
    }
  }, 120_000);

  afterAll(() => Promise.all([closeReceivers(), at.metered.gateway.stop()]));

  const callsOf = (name) =>
    at.paybill.calls
      .filter((call) => call.function === name && call.operation !== 'ReceiveMessage')
      .map(({ operation, input }) => `${operation} ${input.TableName ?? input.QueueUrl.split('/').at(-1)}`);

  it('a C2B callback that is delivered once makes these calls', () => {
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

  it('a C2B callback takes 8 write units and no message group, and an order with its STK callback at most 22 units', () => {
    expect([at.paybill.usage.writeUnits, at.paybill.usage.fairQueueRequests ?? 0]).toEqual([8, 0]);
    expect(at.order.usage.writeUnits).toBeLessThanOrEqual(22);
  });

  it.each(['paybill', 'order'])('every item of the %s has room for longer names and URLs', (kind) => {
    const sizes = at[kind].calls.filter(({ input }) => input.Item).map(({ input }) => itemBytes(input.Item));
    expect(Math.max(...sizes)).toBeLessThan(900);
  });
});

it('prices the time that a worker waits', () => {
  const million = { deliveryInvocations: 1e6, deliveryAwsCalls: 3e6 };
  expect(dollarsByService({ ...million, deliveryWaitingMs: 450e6 }).lambda).toBeCloseTo(0.2 + 0.48 * 0.25 * 13.3334);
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
