import { expect } from '@jest/globals';
import { SECOND } from '../../../lambdas/domain/time.ts';
import { COMPLETED, insist, ONE_PAYMENT, type Path, shop } from '../path.ts';
import { payment } from '../rig.ts';

const WITH_MATCHED = { events: ['payment.*', 'payment.matched'] };

export const PATHS: Path[] = [
  ...(['before', 'after'] as const).map(
    (order): Path => ({
      name: `an order that is made ${order} its payment`,
      calls: /^matcher/,
      records: [{ ...COMPLETED, expected_payment_id: expect.stringMatching(/^pi_/) }],
      events: ['payment.completed', 'payment.matched', ...(order === 'before' ? ['payment.pending'] : [])],
      async open(rig) {
        const stage = await shop(rig, WITH_MATCHED);
        const expected = { amount: 1500, currency: 'KES', expires_in: 600 };
        const create = (id) => insist(rig, `/apps/${stage.app.id}/payments`, { ...expected, reference: id });
        const send = (id) => stage.send(payment(id));
        return {
          ...stage,
          ...(order === 'before' ? { prepare: create, act: send } : { prepare: send, act: create }),
          async check(id) {
            const found = await stage.app.log(`payments?reference=${id}`);
            expect(found).toMatchObject([{ status: 'completed', transaction_id: id }]);
          },
        };
      },
    }),
  ),
  {
    name: 'an order that expires',
    calls: /^(manage|matcher)/,
    records: [],
    events: ['payment.expired', 'payment.pending'],
    async open(rig) {
      const stage = await shop(rig);
      return {
        ...stage,
        async act(id) {
          const expected = { amount: 1500, currency: 'KES', reference: id, expires_in: 100 };
          await insist(rig, `/apps/${stage.app.id}/payments`, expected, id);
          await rig.pump.pass(11 * SECOND);
          await rig.pump.pass(91 * SECOND);
        },
      };
    },
  },
  {
    name: 'a payment that is attached by hand',
    calls: /^(manage|matcher)/,
    records: [{ ...COMPLETED, expected_payment_id: expect.stringMatching(/^pi_/) }],
    events: ['payment.completed', 'payment.matched', 'payment.pending'],
    async open(rig) {
      const stage = await shop(rig, WITH_MATCHED);
      const orders = new Map();
      return {
        ...stage,
        async prepare(id) {
          const body = { amount: 1500, currency: 'KES', reference: `order ${id}` };
          orders.set(id, await insist(rig, `/apps/${stage.app.id}/payments`, body));
          await stage.send(payment(id));
          await rig.pump.pass(11 * SECOND);
        },
        async act(id) {
          const attach = () =>
            rig.merchant.call('POST', `/payments/${orders.get(id).id}/attach`, { transaction_id: id });
          if ((await attach()).status >= 500) await attach();
          await rig.pump.drain();
        },
        async check(id) {
          const order = await rig.merchant.ok('GET', `/payments/${orders.get(id).id}`);
          expect(order).toMatchObject({ status: 'completed', transaction_id: id });
        },
      };
    },
  },
  {
    name: 'a payment whose merge window runs out',
    calls: /^matcher/,
    ...ONE_PAYMENT,
    async open(rig) {
      const stage = await shop(rig, {}, undefined, 'mpesa', { merge_window: 5 });
      return { ...stage, act: (id) => stage.send(payment(id)).then(() => rig.pump.pass(6 * SECOND)) };
    },
  },
];
