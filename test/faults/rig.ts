import { afterAll, afterEach, beforeAll } from '@jest/globals';
import {
  ALL_ACTIVITIES,
  type AwsCall,
  awsError,
  type Gateway,
  type Interceptor,
  startGateway,
} from '../../harness/gateway.ts';
import { type Merchant, newMerchant, type TestApp } from '../../harness/merchant.ts';
import { c2b } from '../../harness/mpesa.ts';
import { Pump } from '../../harness/pump.ts';
import { type Answer, closeReceivers, type Received } from '../../harness/receiver.ts';
import { WORK_QUEUE_NAMES } from '../../lib/function-specs.ts';

export interface Rig {
  gateway: Gateway;
  merchant: Merchant;
  pump: Pump;
  /** Adds an interceptor until the end of the test, or until the function that it gives is called. */
  intercept(interceptor: Interceptor): () => void;
}

export const SERVER_ERROR = awsError('InternalServerError', 500);

/** Fails every call that `which` picks, before it takes effect. */
export const refusing =
  (which: (call: AwsCall) => boolean): Interceptor =>
  (call, proceed) =>
    which(call) ? SERVER_ERROR : proceed();

export const startPaused = (options = {}) =>
  startGateway({
    paused: ALL_ACTIVITIES,
    ...options,
  });

/** A gateway in which nothing runs until the test pumps it. */
export function useRig(options = {}): Rig {
  const added: (() => void)[] = [];
  const rig = {
    intercept(interceptor) {
      const remove = rig.gateway.intercept(interceptor);
      added.push(remove);
      return remove;
    },
  } as Rig;
  beforeAll(async () => {
    rig.gateway = await startPaused(options);
    rig.merchant = await newMerchant(rig.gateway);
    rig.pump = new Pump(rig.gateway);
  }, 120_000);
  afterEach(async () => {
    for (const remove of added.splice(0)) remove();
    await closeReceivers();
    await loseEverything(rig.gateway);
  });
  afterAll(() => rig.gateway?.stop());
  return rig;
}

/** Empties the work queues and deletes every schedule. */
export async function loseEverything({ purge, schedules }: Gateway) {
  await Promise.all(WORK_QUEUE_NAMES.map(purge));
  for (const schedule of schedules.list()) schedules.delete(schedule);
}

let serial = 0;

/** A receipt that no other holds as a part. */
export const newId = () => `UF${String(++serial).padStart(7, '0')}X`;

export const payment = (id: string) => c2b({ TransID: id, BillRefNumber: id });

/** Sends new payments one after another, and gives their receipts. */
export async function pay(app: TestApp, count = 1) {
  const ids = Array.from({ length: count }, newId);
  for (const id of ids) await app.send(payment(id));
  return ids;
}

/** A webhook whose server answers by how often it has seen the event. `accepted` holds what it answered with 200. */
export async function endpoint(
  app: TestApp,
  fields = {},
  answer: (tries: number, request: Received) => Answer | Promise<Answer> = () => 200,
) {
  const tries = new Map<string, number>();
  const accepted: Received[] = [];
  const hook = await app.hook(fields, async (request) => {
    const id = request.headers['webhook-id'];
    tries.set(id, (tries.get(id) ?? 0) + 1);
    const reply = await answer(tries.get(id), request);
    if (reply === 200) accepted.push(request);
    return reply;
  });
  return { ...hook, accepted, receipts: () => accepted.map(({ json }) => json.data.transaction_id).sort() };
}

export type Endpoint = Awaited<ReturnType<typeof endpoint>>;

export const PAYPAL_ACCOUNT = 'shop@example.com';

export const ipn = (fields: Record<string, string>) =>
  new URLSearchParams({
    payment_status: 'Completed',
    mc_gross: '10.00',
    mc_currency: 'USD',
    receiver_email: PAYPAL_ACCOUNT,
    ...fields,
  }).toString();
