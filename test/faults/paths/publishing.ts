import { insist, ONE_PAYMENT, type Path, shop } from '../path.ts';

export const PATHS: Path[] = [
  {
    name: 'publishing',
    calls: /^(manage|matcher)/,
    ...ONE_PAYMENT,
    async open(rig) {
      const stage = await shop(rig, {}, undefined, 'custom');
      const event = (id) => ({ type: 'payment.completed', data: { transaction_id: id } });
      return { ...stage, act: (id) => insist(rig, `/apps/${stage.app.id}/events`, event(id), id) };
    },
  },
];
