import { randomBytes, randomInt } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { startDaraja } from '../../harness/daraja.ts';
import { type Client, post } from '../../harness/merchant.ts';
import { stk } from '../../harness/mpesa.ts';
import { newPayment } from './traffic.ts';
import type { MeteredGateway } from './usage.ts';

/** Assumed: the API waits this long for Daraja to accept a push. The stand-in answers at once. */
const DARAJA_MILLISECONDS = 1500;
const ORDER = { amount: 1500, currency: 'KES' };

/** An M-Pesa app, and the ways in which it can be paid. Each throws unless its webhooks arrived. */
export interface MeteredShop {
  /** A C2B confirmation. */
  paybill(): Promise<void>;
  /** The same, after a validation request. */
  validated(): Promise<void>;
  /** An order for the merchant's own STK prompt, and its STK callback. */
  order(): Promise<void>;
  /** An order that the gateway prompts for. Both its STK callback and its C2B confirmation come. */
  push(): Promise<void>;
}

export type PaymentKind = keyof MeteredShop;

export async function openMeteredShop(
  { request, add }: MeteredGateway,
  merchant: Client,
  { webhooks = 1, answerAfterMs = 0, withDaraja = false } = {},
): Promise<MeteredShop> {
  const daraja = withDaraja ? await startDaraja() : undefined;
  const app = await merchant.app('mpesa', { validation: { min_amount: '10' }, daraja: daraja?.settings });
  const { url, got } = await app.hook({}, async ({ headers, text }) => {
    add({ egressBytes: JSON.stringify(headers).length + text.length });
    await sleep(answerAfterMs);
    return 200;
  });
  for (let made = 1; made < webhooks; made++)
    await merchant.ok('POST', `/apps/${app.id}/webhooks`, { callback_url: url });

  const callback = (body: unknown, action: string): Promise<unknown> => request('ipn', () => app.send(body, action));
  const createOrder = (fields: object): Promise<{ id: string; checkout_request_id: string }> =>
    request('manage', () => merchant.ok('POST', `/apps/${app.id}/payments`, { ...ORDER, ...fields }));

  /** Returns a new payment, and the details that an order for it would have. */
  const paying = (events: number, pay: (payment: Payment) => Promise<unknown>) => async (): Promise<void> => {
    const [before, reference] = [got.length, `ORD-${randomInt(1e6, 1e7)}`];
    const payment = {
      ...newPayment({ BillRefNumber: reference, TransTime: '20260315143000' }),
      reference,
      phone: 254_700_000_000 + randomInt(1e6),
    };
    await pay(payment);
    const { type, data } = got.at(-1)?.json ?? {};
    const isComplete = type === 'payment.completed' && data.transaction_id === payment.receipt;
    if (!isComplete || got.length - before !== events * webhooks) throw new Error(`${payment.receipt} did not arrive`);
    if (events > 1 && !data.expected_payment_id) throw new Error(`${payment.receipt} was not linked to its order`);
  };

  return {
    paybill: paying(1, ({ body }) => callback(body, 'confirmation')),
    validated: paying(1, async ({ body }) => {
      await request('validation', () => post(app.validation_url, body));
      await callback(body, 'confirmation');
    }),
    order: paying(2, async ({ receipt, reference, phone }) => {
      const checkout = `ws_CO_${Date.now()}${randomBytes(6).toString('hex')}`;
      await createOrder({ reference, checkout_request_id: checkout, phone_number: `${phone}` });
      await callback(stk({ id: receipt, checkout, phone }), '');
    }),
    push: paying(2, async ({ receipt, reference, phone, body }) => {
      const { checkout_request_id: checkout } = await createOrder({ reference, phone_number: `${phone}`, push: true });
      add({ manageWaitingMs: DARAJA_MILLISECONDS });
      const callbackUrl = daraja?.callsTo('push').at(-1)?.body.CallBackURL ?? '';
      await request('ipn', () => post(callbackUrl, stk({ id: receipt, checkout, phone })));
      await callback(body, 'confirmation');
    }),
  };
}

interface Payment {
  receipt: string;
  reference: string;
  phone: number;
  /** Its C2B confirmation. */
  body: string;
}
