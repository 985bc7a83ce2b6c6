import { expect } from '@jest/globals';
import { RESULT_CODES, startDaraja } from '../../../harness/daraja.ts';
import { iso, SECOND } from '../../../lambdas/domain/time.ts';
import { confirmation } from '../../../local/daraja/bodies.ts';
import { COMPLETED, insist, type Path, shop } from '../path.ts';
import type { Rig } from '../rig.ts';

const QUERY_AFTER = 5;
const PAID_ORDER = {
  records: [{ ...COMPLETED, amount: '1500.00', expected_payment_id: expect.stringMatching(/^pi_/) }],
  events: ['payment.completed', 'payment.matched'],
};

async function darajaShop(rig: Rig) {
  const { gateway, merchant, pump } = rig;
  const daraja = await startDaraja({ now: () => gateway.clock.now() });
  const settings = { daraja: { ...daraja.settings, query_after: QUERY_AFTER } };
  const stage = await shop(rig, { events: PAID_ORDER.events }, undefined, 'mpesa', settings);
  const promptsFor = (id) => daraja.books.prompts.filter(({ reference }) => reference === id);
  const orderOf = async (id) => (await stage.app.log(`payments?reference=${id}`))[0];
  return {
    ...stage,
    daraja,
    promptsFor,
    orderOf,
    push(id) {
      const order = { amount: 1500, currency: 'KES', reference: id, phone_number: '0700000201', push: true };
      return insist(rig, `/apps/${stage.app.id}/payments`, order, id);
    },
    /** The customer answers the open prompt, or pays the paybill if a fault kept the prompt from going out. */
    async pay(id, lost = []) {
      const prompt = promptsFor(id).find(({ resultCode }) => resultCode === null);
      if (prompt) await daraja.mpesa.endPrompt(prompt, { resultCode: RESULT_CODES.paid, receipt: id, lost });
      else await stage.app.send(confirmation(daraja.pay({ receipt: id, reference: id })));
      await pump.drain();
    },
    pull: () => insist(rig, `/apps/${stage.app.id}/reconcile`, { since: iso(daraja.books.payments.at(-1).paidAt) }),
    /** Also fails if a prompt went out and the merchant was told that none had. */
    async checkOrder(id, mostPrompts) {
      const order = await merchant.ok('GET', `/payments/${(await orderOf(id)).id}`);
      expect(order.status).toBe('completed');
      expect(promptsFor(id).length).toBeLessThanOrEqual(mostPrompts - Number(order.push.status === 'refused'));
      expect(await stage.app.log(`transactions?reference=${id}&status=STATUS_COMPLETED`)).toHaveLength(1);
    },
  };
}

export const PATHS: Path[] = [
  {
    name: 'a push whose access token has been revoked',
    calls: /^manage/,
    ...PAID_ORDER,
    async open(rig) {
      const stage = await darajaShop(rig);
      return {
        ...stage,
        prepare: async () => stage.daraja.tokens.clear(),
        act: (id) => stage.push(id).then(() => stage.pay(id)),
        check: (id) => stage.checkOrder(id, 1),
      };
    },
  },
  {
    name: 'a second prompt after a cancelled one',
    calls: /^manage/,
    ...PAID_ORDER,
    async open(rig) {
      const stage = await darajaShop(rig);
      const orders = new Map();
      return {
        ...stage,
        async prepare(id) {
          orders.set(id, await stage.push(id));
          await stage.daraja.mpesa.endPrompt(stage.promptsFor(id)[0], { resultCode: RESULT_CODES.cancelled });
          await rig.pump.drain();
        },
        act: (id) => insist(rig, `/payments/${orders.get(id).id}/push`, {}, id).then(() => stage.pay(id)),
        check: (id) => stage.checkOrder(id, 2),
      };
    },
  },
  {
    name: 'a push that only a query finds paid',
    calls: /^matcher/,
    ...PAID_ORDER,
    // Its record goes by the checkout id, so `checkOrder` finds it by reference.
    records: [],
    async open(rig) {
      const stage = await darajaShop(rig);
      return {
        ...stage,
        prepare: (id) => stage.push(id).then(() => stage.pay(id, ['stk', 'confirmation'])),
        act: () => rig.pump.pass((QUERY_AFTER + 1) * SECOND),
        check: (id) => stage.checkOrder(id, 1),
      };
    },
  },
  {
    name: 'a payment that only Pull finds',
    calls: /^(manage|matcher)/,
    records: [{ ...COMPLETED, found_by: 'pull' }],
    events: ['payment.completed'],
    async open(rig) {
      const stage = await darajaShop(rig);
      return { ...stage, prepare: async (id) => stage.daraja.pay({ receipt: id, reference: id }), act: stage.pull };
    },
  },
  {
    name: 'a pulled receipt that joins what a query found',
    calls: /^matcher (?!\w+ (pull|daraja) )/,
    ...PAID_ORDER,
    async open(rig) {
      const stage = await darajaShop(rig);
      return {
        ...stage,
        async prepare(id) {
          await stage.push(id);
          await stage.pay(id, ['stk', 'confirmation']);
          await rig.pump.pass((QUERY_AFTER + 1) * SECOND);
        },
        act: stage.pull,
        check: (id) => stage.checkOrder(id, 1),
      };
    },
  },
];
