import { expect } from '@jest/globals';
import { post } from '../../../harness/merchant.ts';
import { b2c, queueTimeout, reversal, stk } from '../../../harness/mpesa.ts';
import { receiver } from '../../../harness/receiver.ts';
import { SECOND } from '../../../lambdas/domain/time.ts';
import { COMPLETED, insist, ONE_PAYMENT, type Path, shop } from '../path.ts';
import { endpoint, ipn, PAYPAL_ACCOUNT, payment, type Rig } from '../rig.ts';

async function paypalShop(rig: Rig, isDown: (body: string) => boolean) {
  const paypal = await receiver(({ text }) => (isDown(text) ? 503 : { status: 200, body: 'VERIFIED' }));
  return shop(rig, {}, undefined, 'paypal', { receiver_emails: [PAYPAL_ACCOUNT], verify_url: paypal.url });
}

export const PATHS: Path[] = [
  {
    name: 'a callback, to two webhooks',
    calls: /./,
    ...ONE_PAYMENT,
    async open(rig, fault) {
      const { app, endpoints } = await shop(rig);
      return {
        app,
        endpoints: [...endpoints, await endpoint(app)],
        async act(id) {
          // Only a function that has died may leave the provider without its 200.
          const { status } = await post(app.callback_url, payment(id));
          if (status !== 200 && fault === 'killed after') await app.send(payment(id));
          else expect(status).toBe(200);
          await rig.pump.drain();
        },
      };
    },
  },
  {
    name: 'validation',
    calls: /^validation/,
    records: [],
    events: [],
    async open(rig, fault) {
      const till = await receiver(() => ({ status: 200, body: '{"accept":true}' }));
      const validation = { url: till.url, require_expected_payment: true };
      const stage = await shop(rig, { events: ['payment.completed'] }, undefined, 'mpesa', { validation });
      return {
        ...stage,
        prepare: (id) =>
          insist(rig, `/apps/${stage.app.id}/payments`, {
            amount: 1500,
            currency: 'KES',
            reference: id,
            expires_in: 50,
          }),
        async act(id) {
          const reply = await post(stage.app.validation_url, payment(id));
          if (fault !== 'killed after') expect(reply.json).toEqual({ ResultCode: 0, ResultDesc: 'Accepted' });
        },
      };
    },
  },
  {
    name: 'STK and then C2B, for a webhook that matches only the second',
    calls: /^matcher/,
    records: [{ ...COMPLETED, payer_account: '254700000201', reference: expect.any(String) }],
    events: ['payment.completed'],
    async open(rig) {
      const stage = await shop(rig, { field: 'reference', comparator: 'starts_with', keyword: 'UF' });
      return {
        ...stage,
        async act(id) {
          await stage.send(stk({ id }));
          await stage.send({ ...payment(id), MSISDN: '2547 ***** 201' });
        },
      };
    },
  },
  {
    name: 'a queue timeout and then the result',
    calls: /^matcher/,
    records: [{ ...COMPLETED, amount: '500.00' }],
    events: ['payout.completed'],
    perhaps: ['payout.pending'],
    async open(rig) {
      const stage = await shop(rig);
      return {
        ...stage,
        async act(id) {
          await stage.send(queueTimeout(`AG_${id}`), 'timeout');
          await stage.send(b2c({ id }), 'result');
        },
      };
    },
  },
  {
    name: 'a reversal',
    calls: /^matcher/,
    records: [{ status: 'STATUS_REVERSED' }],
    events: ['payment.completed', 'payment.reversed', 'refund.succeeded'],
    async open(rig) {
      const stage = await shop(rig);
      return {
        ...stage,
        prepare: (id) => stage.send(payment(id)),
        act: (id) => stage.send(reversal(id, { id: `R${id}` }), 'result'),
      };
    },
  },
  {
    name: 'a partial PayPal refund, whose first postback is not answered',
    calls: /^matcher/,
    records: [{ amount: '4.00', transaction_type: 'PAYMENT_OUT' }, COMPLETED],
    events: ['payment.completed', 'refund.succeeded'],
    async open(rig) {
      const asked = new Set<string>();
      const stage = await paypalShop(rig, (body) => body.includes('Refunded') && asked.size < asked.add(body).size);
      return {
        ...stage,
        prepare: (id) => stage.send(ipn({ txn_id: id })),
        async act(id) {
          await stage.send(ipn({ txn_id: `R${id}`, parent_txn_id: id, payment_status: 'Refunded', mc_gross: '-4.00' }));
          await rig.pump.pass(5 * SECOND);
        },
      };
    },
  },
  {
    name: 'reprocessing a rejected callback',
    calls: /^(manage|matcher)/,
    ...ONE_PAYMENT,
    async open(rig) {
      const stage = await shop(rig);
      const allow = (shortcode) =>
        rig.merchant.ok('PATCH', `/apps/${stage.app.id}`, { settings: { shortcodes: [shortcode] } });
      let callback: string;
      return {
        ...stage,
        async prepare(id) {
          await allow('600999');
          await stage.send(payment(id));
          callback = (await stage.app.log('callbacks?status=rejected'))[0].id;
          await allow('600731');
        },
        act: () => insist(rig, `/callbacks/${callback}/reprocess`),
      };
    },
  },
];
