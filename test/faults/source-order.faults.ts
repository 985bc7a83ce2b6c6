import { describe, expect, it } from '@jest/globals';
import { SECOND } from '../../lambdas/domain/time.ts';
import { confirmation } from '../../local/daraja/bodies.ts';
import { PAID_SILENTLY, useConnectedShops } from '../support/connected-shops.ts';

const { suite, connectedShop, pass } = useConnectedShops();

const orderings = (names) =>
  names.length < 2
    ? [names]
    : names.flatMap((name) => orderings(names.filter((n) => n !== name)).map((rest) => [name, ...rest]));
// The STK callback ends the queries, so it comes after the query or in its place.
const SOURCES = [
  ...orderings(['confirmation', 'query', 'pull']).map((names) => [...names, 'stk']),
  ['query', 'stk', 'confirmation'],
  ['confirmation', 'stk', 'pull'],
  ['query', 'statement', 'confirmation', 'stk'],
  ['statement', 'query', 'pull', 'stk'],
];

const rowOf = ({ receipt, amount, reference }) => ({
  receipt,
  amount,
  reference,
  completed_at: new Date(suite.gateway.clock.now()).toISOString(),
  party: '25470****201 - AMANI **** KIO',
});

describe.each([
  ['paybill', {}],
  ['till', { till: '4100222' }],
])('on a %s', (_, settings) => {
  it.each(SOURCES.map((names) => [names.join(', '), names]))('makes one record of %s', async (_, names) => {
    const shop = await connectedShop(settings);
    const order = await shop.push();
    const payment = await shop.end(order.prompt, PAID_SILENTLY);
    const tell = {
      confirmation: () => shop.send(confirmation(payment)),
      stk: () => shop.daraja.mpesa.sendStkCallback(order.prompt),
      query: () => pass(61 * SECOND),
      pull: () => suite.merchant.ok('POST', `/apps/${shop.id}/reconcile`, {}),
      statement: () => suite.merchant.ok('POST', `/apps/${shop.id}/statement-rows`, { payments: [rowOf(payment)] }),
    };
    for (const name of names) {
      await tell[name]();
      await pass(2 * SECOND);
      expect(await shop.receipts()).toHaveLength(1);
    }
    expect(await order.read()).toMatchObject({ status: 'completed', transaction_id: payment.receipt });
    const foundBy = names[0] === 'confirmation' ? null : names[0];
    expect(await shop.log('transactions')).toMatchObject([{ transaction_id: payment.receipt, found_by: foundBy }]);
    expect(shop.hook.types()).toEqual(['payment.completed', 'payment.matched']);
  });
});
