import { expect } from '@jest/globals';
import { insist, type Path, shop } from '../path.ts';

export const PATHS: Path[] = [
  {
    name: "a statement's row, for an order",
    calls: /^(manage|matcher)/,
    records: [
      { status: 'STATUS_COMPLETED', found_by: 'statement', fee: '4.00', expected_payment_id: expect.any(String) },
    ],
    events: ['payment.completed', 'payment.matched'],
    async open(rig) {
      const stage = await shop(rig, { events: ['payment.completed', 'payment.matched'] });
      const app = `/apps/${stage.app.id}`;
      return {
        ...stage,
        prepare: (id) => insist(rig, `${app}/payments`, { amount: 1500, currency: 'KES', reference: id }),
        act(id) {
          const completed_at = new Date(rig.gateway.clock.now()).toISOString();
          const payments = [{ receipt: id, completed_at, amount: 1500, fee: 4, reference: id }];
          return insist(rig, `${app}/statement-rows`, { payments });
        },
      };
    },
  },
];
