import { expect } from '@jest/globals';
import { HOUR, MINUTE, SECOND } from '../../lambdas/domain/time.ts';
import { post, type TestApp } from '../support/merchant.ts';
import { b2c, queueTimeout, reversal, stk } from '../support/mpesa.ts';
import { receiver } from '../support/receiver.ts';
import { eventually } from '../support/wait.ts';
import type { Fault } from './injection.ts';
import { OVERDUE } from '../../harness/pump.ts';
import { type Endpoint, endpoint, ipn, loseEverything, PAYPAL_ACCOUNT, pay, payment, type Rig } from './rig.ts';

/** One app, through which any number of trials go. Whatever belongs to a trial holds that trial's `id`. */
export interface Stage {
  app: TestApp;
  /** Each must accept the path's events. */
  endpoints: Endpoint[];
  /** Leads up to the path, with no fault. */
  prepare?(id: string): Promise<unknown>;
  /** The path itself. */
  act(id: string): Promise<unknown>;
  check?(id: string, deliveries: { status: string; reason: string }[], point: string): unknown;
}

export interface Path {
  name: string;
  /** Which of its calls get faults. The others are those of an earlier path. */
  calls: RegExp;
  /** Whether a worker fetches from its queue in every run. */
  fetches?: true;
  records: object[];
  events: string[];
  /** Events that a delay may overtake, or cause. */
  perhaps?: string[];
  open(rig: Rig, fault?: Fault): Promise<Stage>;
}

const COMPLETED = { status: 'STATUS_COMPLETED' };
const ONE_PAYMENT = { records: [COMPLETED], events: ['payment.completed'] };
const onlyFor = (id: string) => ({ field: 'reference', comparator: 'equals', keyword: id });

/** As a merchant's client does, asks again after a 500. */
async function insist({ merchant, pump }: Rig, path: string, body?: object, key?: string) {
  const request = ['POST', path, body, key ? { 'idempotency-key': key } : {}] as const;
  const first = await merchant.call(...request);
  const reply = first.status < 300 ? first.json : await merchant.ok(...request);
  await pump.drain();
  return reply;
}

/** An app with one webhook, and a way to send it a callback and run what follows. */
async function shop({ merchant, pump }: Rig, hook = {}, answer?: (tries: number) => number, ...app: unknown[]) {
  const made = await merchant.app(...app);
  const send = async (body: unknown, action?: string) => {
    await made.send(body, action);
    await pump.drain();
  };
  return { app: made, endpoints: [await endpoint(made, hook, answer)], send };
}

async function paypalShop(rig: Rig, isDown: (body: string) => boolean) {
  const paypal = await receiver(({ text }) => (isDown(text) ? 503 : { status: 200, body: 'VERIFIED' }));
  return shop(rig, {}, undefined, 'paypal', { receiver_emails: [PAYPAL_ACCOUNT], verify_url: paypal.url });
}

/** Every payment is abandoned at its first attempt, and accepted at its second. */
async function abandoningShop(rig: Rig) {
  const stage = await shop(rig, { max_attempts: 1 }, (tries) => (tries === 1 ? 500 : 200));
  return { ...stage, prepare: (id: string) => stage.send(payment(id)) };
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
    name: 'retries through an SQS delay and through Scheduler',
    calls: /^delivery/,
    ...ONE_PAYMENT,
    async open(rig) {
      const stage = await shop(rig, { retry_delays: [5, 90, 5] }, (tries) => (tries < 3 ? 500 : 200));
      return {
        ...stage,
        async act(id) {
          await stage.send(payment(id));
          await rig.pump.pass(6 * SECOND);
          await rig.pump.pass(91 * SECOND);
        },
      };
    },
  },
  {
    name: 'the last attempt that a policy allows',
    calls: /^delivery/,
    records: [COMPLETED],
    events: [],
    async open(rig) {
      const app = await rig.merchant.app();
      const hooks = new Map<string, Endpoint>();
      return {
        app,
        endpoints: [],
        async prepare(id) {
          hooks.set(id, await endpoint(app, { ...onlyFor(id), retry_delays: [5] }, () => 500));
          await app.send(payment(id));
          await rig.pump.drain();
        },
        act: () => rig.pump.pass(6 * SECOND),
        check(id, deliveries) {
          expect(deliveries).toMatchObject([{ status: 'abandoned', reason: 'Every attempt failed' }]);
          expect(hooks.get(id).got.length).toBe(2);
        },
      };
    },
  },
  {
    name: 'an auto-response',
    calls: /^delivery/,
    records: [COMPLETED],
    events: [],
    async open({ merchant, pump }, fault) {
      const carrier = await receiver((_, count) => {
        const Recipients = [{ statusCode: 101, status: 'Success', messageId: `ATXid_${count}` }];
        return { status: 201, body: JSON.stringify({ SMSMessageData: { Recipients } }) };
      });
      const sms = await merchant.app('africastalking', { username: 'duka', api_key: 'key', api_url: carrier.origin });
      const app = await merchant.app();
      await merchant.ok('POST', `/apps/${app.id}/auto-responses`, { sms_app_id: sms.id, template: '{reference}' });
      return {
        app,
        endpoints: [],
        act: (id) => app.send(payment(id)).then(() => pump.drain()),
        check(id, deliveries, point) {
          const texts = carrier.got.filter(({ text }) => text.includes(id)).length;
          // After a lease that was taken and never ended, nobody can tell whether the text went.
          const isLeaseLeft = point === 'delivery PutItem dlv 1' && fault !== 'refused';
          expect(texts).toBe(isLeaseLeft ? 0 : 1);
          const mayBeUnrecorded = isLeaseLeft || fault === 'killed after';
          expect(deliveries).toMatchObject([mayBeUnrecorded ? {} : { status: 'success' }]);
        },
      };
    },
  },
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
  {
    name: 'a replay',
    calls: /^(manage|delivery)/,
    ...ONE_PAYMENT,
    async open(rig) {
      const stage = await abandoningShop(rig);
      let delivery: string;
      return {
        ...stage,
        async prepare(id) {
          await stage.prepare(id);
          delivery = (await stage.app.log(`deliveries?transaction_id=${id}`))[0].id;
        },
        act: () => insist(rig, `/deliveries/${delivery}/replay`),
      };
    },
  },
  {
    name: 'recovering a webhook',
    calls: /^(manage|matcher)/,
    ...ONE_PAYMENT,
    async open(rig) {
      const stage = await abandoningShop(rig);
      const since = () => new Date(rig.gateway.clock.now() - MINUTE).toISOString();
      return {
        ...stage,
        prepare: (id) => rig.pump.pass(2 * MINUTE).then(() => stage.prepare(id)),
        act: () => insist(rig, `/webhooks/${stage.endpoints[0].id}/recover`, { since: since() }),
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
  {
    name: 'the notice that a webhook was disabled',
    calls: /^(delivery|matcher)/,
    records: [COMPLETED],
    events: ['webhook.disabled'],
    async open(rig) {
      const { app, endpoints, send } = await shop(rig, { events: ['webhook.*'] });
      const gone = await receiver(() => 410);
      return {
        app,
        endpoints,
        async prepare(id) {
          await rig.merchant.ok('POST', `/apps/${app.id}/webhooks`, {
            callback_url: `${gone.url}/${id}`,
            ...onlyFor(id),
          });
          await app.send(payment(id));
          await rig.pump.drain(['match']);
        },
        async act(id) {
          await rig.pump.drain();
          // A sign of health that could not be written is not kept: the next delivery gives it again.
          if (!endpoints[0].got.some(({ text }) => text.includes(id))) {
            await send({ ...payment(id), TransID: id.replace('X', 'Y') });
          }
        },
      };
    },
  },
  {
    name: 'a worker that fetches while it waits',
    calls: /^delivery (ReceiveMessage|DeleteMessageBatch) \S+ 1$/,
    fetches: true,
    ...ONE_PAYMENT,
    async open({ merchant, pump }) {
      const [app, slowApp] = [await merchant.app(), await merchant.app()];
      const healthy = await endpoint(app);
      let reply = Promise.withResolvers<number>();
      return {
        app,
        endpoints: [healthy],
        async act(id) {
          reply = Promise.withResolvers();
          const slow = await endpoint(slowApp, {}, () => reply.promise);
          await pay(slowApp);
          await pump.drain(['match']);
          const held = await pump.take('delivery');
          await app.send(payment(id));
          await pump.drain(['match']);
          const worker = pump.hand('delivery', held);
          // After a lost answer the message is hidden until its visibility timeout, and does not come.
          await eventually(() => expect(healthy.receipts()).toContain(id), 1.5).catch(() => undefined);
          reply.resolve(200);
          await pump.remove('delivery', await worker);
          await merchant.ok('DELETE', `/webhooks/${slow.id}`);
        },
      };
    },
  },
  {
    name: 'a sweep, with a fresh callback, a lost retry and a dead letter to find',
    calls: /^sweeper/,
    records: [COMPLETED, COMPLETED, COMPLETED],
    events: ['payment.completed', 'payment.completed', 'payment.completed'],
    async open(rig) {
      const { gateway, pump } = rig;
      const app = await rig.merchant.app();
      const failsOnce = (tries, { text }) => (tries === 1 && text.includes('"RETRY') ? 500 : 200);
      return {
        app,
        endpoints: [await endpoint(app, {}, failsOnce)],
        async prepare(id) {
          await pump.settle();
          // The watermark takes a step more when it crosses an hour, so every trial has it cross one.
          gateway.clock.advance(HOUR - ((gateway.clock.now() + 2 * MINUTE) % HOUR));
          await pump.sweep();
          await app.send(payment(`RETRY${id}`));
          await pump.drain();
          await app.send(payment(`FRESH${id}`));
          await loseEverything(gateway);
          await deadLetter(rig, () => app.send(payment(`DEAD${id}`)));
          gateway.clock.advance(OVERDUE);
        },
        act: () => pump.sweep(),
      };
    },
  },
];

/** Leaves a callback nowhere but in the match queue's dead letters. */
async function deadLetter({ gateway, intercept }: Rig, send: () => Promise<unknown>) {
  const restore = intercept(({ service, operation, input }, proceed) => {
    if (service === 'sqs') return proceed({ ...input, QueueUrl: gateway.queueUrls.matchDeadLetters });
    return operation === 'PutItem' && input.Item.pk.S.startsWith('cb#') ? { status: 200, body: {} } : proceed();
  });
  await send().finally(restore);
}
