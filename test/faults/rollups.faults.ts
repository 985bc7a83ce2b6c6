import { expect, test } from '@jest/globals';
import { c2b, reversal } from '../../harness/mpesa.ts';
import { OVERDUE } from '../../harness/pump.ts';
import { timeCode } from '../../lambdas/domain/ids.ts';
import { HOUR, SECOND } from '../../lambdas/domain/time.ts';
import { shardOf } from '../../lambdas/store/shards.ts';
import { discover, FAULTS, inject } from './injection.ts';
import { newId, useRig } from './rig.ts';
import { seed } from './seeded-logs.ts';

const rig = useRig();
const PERIOD = 'from=2026-03-01&to=2026-03-31';

function reversalInMarch(receipt, amount) {
  const body = reversal(receipt, { amount });
  body.Result.ResultParameters.ResultParameter.push({ Key: 'TransCompletedTime', Value: '20260320120000' });
  return body;
}

/** A shop whose every round adds a payment, and refunds the one of the round before, which is rolled up by then. */
async function openShop() {
  const app = await rig.merchant.app();
  const receipts: string[] = [];
  const refund = async () => {
    await app.send(reversalInMarch(receipts.at(-1), 1500), 'reversal-result');
    await rig.pump.runOut();
  };
  return {
    refund,
    async round() {
      const TransID = newId();
      if (receipts.length > 0) await refund();
      await app.send(c2b({ TransID }));
      receipts.push(TransID);
      await rig.pump.runOut();
      rig.gateway.clock.advance(2 * HOUR);
    },
    async check(when, refunds = receipts.length - 1) {
      const days = (await app.log(`summary?${PERIOD}`)).map(({ received, refunded }) => [received, refunded]);
      const expected = [
        [`${1500 * receipts.length}.00`, '0.00'],
        ['0.00', `${1500 * refunds}.00`],
      ];
      expect([when, days]).toEqual([when, expected]);
    },
  };
}

test('the summary is exact after a sweep that fails at any of its calls, and after the next', async () => {
  const { gateway, pump } = rig;
  const shop = await openShop();
  for (let round = 0; round < 2; round++) {
    await shop.round();
    await pump.sweep();
  }
  await shop.round();
  const points = (await discover(gateway, () => pump.sweep())).filter(({ name }) => /rollup|late|BatchGet/.test(name));
  expect(points.filter(({ isRead }) => !isRead).length).toBeGreaterThanOrEqual(6);
  let struck = 0;
  for (const point of points) {
    for (const fault of point.isRead ? FAULTS.slice(0, 1) : FAULTS) {
      await shop.round();
      if (await inject(gateway, fault, point, () => pump.sweep())) struck++;
      await shop.check(`${fault}: ${point.name}`);
      await shop.round();
      await pump.sweep();
      await shop.check(`the sweep after ${fault}: ${point.name}`);
    }
  }
  expect(struck).toBeGreaterThan(points.length);
}, 280_000);

test('two sweeps at once count nothing twice', async () => {
  const shop = await openShop();
  await shop.round();
  for (let round = 0; round < 4; round++) {
    await shop.round();
    await Promise.all([rig.pump.sweep(), rig.pump.sweep(), shop.check('during the sweeps')]);
    await shop.check('after the sweeps');
  }
});

test.each(FAULTS)('a late refund is counted once when the note of it is %s', async (fault) => {
  const shop = await openShop();
  for (let round = 0; round < 2; round++) await shop.round();
  await rig.pump.sweep();
  const point = { name: 'matcher PutItem late 1', function: 'matcher', isRead: false } as const;
  expect(await inject(rig.gateway, fault, point, shop.refund)).toBe(true);
  await shop.check(fault, 2);
});

test('a log too long for one request is summed through a cursor, and no day is given before it is whole', async () => {
  const { gateway, merchant, pump } = rig;
  const app = await merchant.app();
  for (let day = 1; day <= 70; day++) {
    const date = new Date(Date.UTC(2026, 0, day)).toISOString().slice(0, 10).replaceAll('-', '');
    await app.send(c2b({ TransTime: `${date}120000`, TransAmount: '0.10' }));
  }
  await pump.drain();
  const stored = (await gateway.items('state')).filter(({ pk }) => pk.startsWith(`txn#${app.id}#`));
  const copies = Array.from({ length: 70 * 15 }, (_, index) => {
    const timeSk = timeCode(gateway.clock.now() - HOUR + index) + index.toString(16).padStart(16, '0');
    const { pk, timePk, ...rest } = stored[index % 70];
    return { ...rest, pk: `${pk}${index}`, timeSk, timePk: shardOf(timePk.replace(/#\d$/, ''), timeSk) };
  });
  await seed(gateway, gateway.tableNames.state, copies);
  const path = `/apps/${app.id}/summary?from=2026-01-01&to=2026-03-31`;
  const whole = Array(70).fill({ count: 16, received: '1.60' });

  const endSlowness = rig.intercept((call, proceed) => {
    if (call.operation === 'BatchGetItem') gateway.clock.advance(SECOND);
    return proceed();
  });
  expect(await merchant.ok('GET', path)).toEqual({ data: [], next_cursor: expect.any(String) });
  expect(await merchant.list(path)).toMatchObject(whole);
  endSlowness();

  gateway.clock.advance(OVERDUE);
  await pump.sweep();
  gateway.calls.length = 0;
  expect(await merchant.ok('GET', path)).toMatchObject({ data: whole, next_cursor: null });
  expect(gateway.calls.filter(({ operation }) => operation === 'BatchGetItem')).toEqual([]);
}, 120_000);
