import { expect } from '@jest/globals';
import { receiver } from '../../../harness/receiver.ts';
import { eventually } from '../../../harness/wait.ts';
import { MINUTE, SECOND } from '../../../lambdas/domain/time.ts';
import { COMPLETED, insist, ONE_PAYMENT, onlyFor, type Path, shop } from '../path.ts';
import { type Endpoint, endpoint, pay, payment, type Rig } from '../rig.ts';

/** Every payment is abandoned at its first attempt, and accepted at its second. */
async function abandoningShop(rig: Rig) {
  const stage = await shop(rig, { max_attempts: 1 }, (tries) => (tries === 1 ? 500 : 200));
  return { ...stage, prepare: (id: string) => stage.send(payment(id)) };
}

export const PATHS: Path[] = [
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
    name: 'recovering an event that a rule kept back',
    calls: /^matcher/,
    ...ONE_PAYMENT,
    async open(rig) {
      const stage = await shop(rig, onlyFor('nothing'));
      const path = `/webhooks/${stage.endpoints[0].id}`;
      let recovery: string;
      return {
        ...stage,
        async prepare(id) {
          await stage.send(payment(id));
          await rig.merchant.ok('PATCH', path, onlyFor(id));
        },
        async act() {
          const since = new Date(rig.gateway.clock.now() - MINUTE).toISOString();
          recovery = (await insist(rig, `${path}/recover`, { since, missing: true })).id;
          await rig.pump.pass(2 * SECOND);
          await rig.pump.settle();
          const counts = { status: 'done', found: { missing: 1 }, delivered: 1 };
          expect(await rig.merchant.ok('GET', `/recoveries/${recovery}`)).toMatchObject(counts);
        },
      };
    },
  },
  {
    name: 'a 429 under a rate limit',
    calls: /^delivery/,
    ...ONE_PAYMENT,
    async open(rig) {
      const stage = await shop(rig, { rate_limit: 100 }, (tries) => (tries === 1 ? 429 : 200));
      return { ...stage, act: (id) => stage.send(payment(id)).then(() => rig.pump.pass(2 * SECOND)) };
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
];
