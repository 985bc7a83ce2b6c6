import { expect } from '@jest/globals';
import { SECOND } from '../../../lambdas/domain/time.ts';
import { COMPLETED, insist, type Path, shop } from '../path.ts';
import { payment } from '../rig.ts';

export const PATHS: Path[] = [
  ...(['before', 'after'] as const).map(
    (order): Path => ({
      name: `a payment that is expected ${order} it is made`,
      calls: /^matcher/,
      records: [{ ...COMPLETED, expected_payment_id: expect.stringMatching(/^pi_/) }],
      events: ['payment.completed', 'payment.pending'],
      async open(rig) {
        const stage = await shop(rig);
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
    name: 'an expected payment that expires',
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
];
