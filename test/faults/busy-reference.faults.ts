import { hash } from 'node:crypto';
import { describe, expect, it } from '@jest/globals';
import { c2b } from '../../harness/mpesa.ts';
import { SECOND } from '../../lambdas/domain/time.ts';
import { useShops } from '../support/shops.ts';

const { suite, openShop, pass, drain } = useShops();

const pays = (fields) => c2b({ BillRefNumber: 'ORD-9', ...fields });

describe('a reference that many orders share', () => {
  const phoneOf = (n) => `254700000${400 + n}`;
  const addMembers = async (shop, from, to) => {
    const bodies = Array.from({ length: to - from }, (_, n) => ({
      amount: 1500,
      currency: 'KES',
      reference: 'ORD-9',
      phone_number: phoneOf(from + n),
    }));
    for (const body of bodies) await suite.merchant.ok('POST', `/apps/${shop.id}/payments`, body);
    await drain();
  };

  it('costs a callback no more as it grows, and hides no order from a payment or a list', async () => {
    const shop = await openShop();
    const hook = await shop.hook({ events: ['payment.pending', 'payment.completed'] });
    const anonymous = await shop.order();
    async function itemsReadFor(MSISDN) {
      await pass(11 * SECOND);
      suite.gateway.calls.length = 0;
      await shop.arrives(pays({ MSISDN }));
      const calls = suite.gateway.calls.filter(
        (call) => call.function === 'matcher' && /^(Get|BatchGet|Query)/.test(call.operation),
      );
      return calls.reduce((sum, { input }) => sum + (input.RequestItems?.state?.Keys.length ?? 1), 0);
    }
    await addMembers(shop, 0, 22);
    const few = await itemsReadFor('2547 ***** 400');
    await addMembers(shop, 22, 55);
    expect(await itemsReadFor('2547 ***** 401')).toBe(few);

    await shop.arrives(
      pays({ MSISDN: hash('sha256', phoneOf(54)) }),
      pays({ MSISDN: phoneOf(2) }),
      pays({ MSISDN: '254700000999' }),
      pays({ MSISDN: '254700000998' }),
    );
    const completed = await shop.log('payments?status=completed&reference=ord-9');
    expect(completed.map((order) => order.phone_number ?? order.id).sort()).toEqual([
      ...[0, 1, 2, 54].map(phoneOf),
      anonymous.id,
    ]);
    expect(await shop.log('payments?reference=ORD-9', 20)).toHaveLength(56);
    expect(await shop.log('callbacks?reference=ORD-9', 4)).toHaveLength(6);
    const deliveries = await shop.log('deliveries?reference=ORD-9', 20);
    expect(deliveries.map(({ event_id }) => event_id).sort()).toEqual(hook.got.map(({ json }) => json.id).sort());
  }, 120_000);
});
