import { expect, it } from '@jest/globals';
import fc from 'fast-check';
import { MINUTE, SECOND } from '../../lambdas/domain/time.ts';
import { useShops } from '../support/shops.ts';
import { SHOP_KINDS, simulateShop, tableAllows } from '../support/simulated-shop.ts';

const { suite, openShop, pass, drain } = useShops();

/** SHOPS=200 plays more of them. */
const SHOPS = Number(process.env.SHOPS ?? 16);
const KINDS = [...SHOP_KINDS, 'shared'];

function seededRandom(seed) {
  const numbers = fc.sample(fc.noBias(fc.nat(999_999)), { seed, numRuns: 500 });
  return () => numbers.pop() / 1e6;
}

async function play(seed) {
  const random = seededRandom(seed);
  const day = simulateShop(KINDS[seed % KINDS.length], random);
  const shop = await openShop();
  const hook = await shop.hook({ events: ['payment.completed', 'payment.matched'] });
  for (const { callback, order, prompt, checkout: checkout_request_id } of day.steps) {
    if (callback) await shop.send(callback);
    if (order) {
      const body = {
        amount: order.amount,
        currency: 'KES',
        reference: order.reference,
        phone_number: order.phone,
        checkout_request_id,
      };
      order.id = (await suite.merchant.ok('POST', `/apps/${shop.id}/payments`, body)).id;
    }
    if (prompt) await suite.merchant.call('POST', `/payments/${prompt.id}/push`, { checkout_request_id });
    // Steps that are not drained one by one race with each other.
    if (random() < 0.5) await drain();
  }
  await drain();
  return { seed, day, shop, hook };
}

it(
  `completes no order against the table, and each one whose STK callback came, in ${SHOPS} shops`,
  async () => {
    const shops = [];
    for (let seed = 0; seed < SHOPS; seed++) shops.push(await play(seed));
    for (const wait of [11 * SECOND, 2 * MINUTE, 2 * MINUTE]) await pass(wait);

    const faults = [];
    let completed = 0;
    for (const { seed, day, shop, hook } of shops) {
      const stored = await shop.log('payments');
      const links = [];
      for (const order of day.orders) {
        const { status, transaction_id } = stored.find(({ id }) => id === order.id);
        const payment = status === 'completed' && day.payments.find(({ id }) => id === transaction_id);
        if (payment) links.push(`${payment.id} ${order.id}`);
        if (status === 'completed' && !(payment && tableAllows(payment, order, day.orders)))
          faults.push({ seed, fault: 'against the table', order, payment });
        if (!payment && day.payments.some((one) => one.order === order && one.stkCame))
          faults.push({ seed, fault: 'not completed', order, status });
      }
      const told = (type) => hook.got.filter(({ json }) => json.type === type).map(({ json }) => json.data);
      const known = day.payments.filter(({ isKnown }) => isKnown).map(({ id }) => id);
      expect({
        seed,
        records: (await shop.log('transactions?status=STATUS_COMPLETED')).map((record) => record.transaction_id).sort(),
        announced: told('payment.completed')
          .map((data) => data.transaction_id)
          .sort(),
        matched: told('payment.matched')
          .map((data) => `${data.transaction_id} ${data.expected_payment_id}`)
          .sort(),
        paymentsUsed: new Set(links.map((link) => link.split(' ')[0])).size,
      }).toEqual({
        seed,
        records: known.sort(),
        announced: known.sort(),
        matched: links.sort(),
        paymentsUsed: links.length,
      });
      completed += links.length;
    }
    expect(faults).toEqual([]);
    expect(completed).toBeGreaterThan(SHOPS);
  },
  SHOPS * 15_000,
);
