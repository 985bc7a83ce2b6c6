import { randomUUID } from 'node:crypto';
import {
  type Facts,
  randomText,
  type SimulatedCallback,
  type Simulator,
  scenariosAbout,
  unlessReceiptGiven,
} from '../simulator.ts';
import { STATUS_PATH, TOKEN_PATH } from './status-call.ts';

const STATUS_CODES = { Invalid: 0, Completed: 1, Failed: 2, Reversed: 3 };

/** The IPN is the same whatever has happened. Only the stand-in's answer differs. */
function ipn(facts: Facts, id: string, status: keyof typeof STATUS_CODES): SimulatedCallback {
  const { phone } = facts;
  const attempt = status !== 'Invalid' && {
    payment_method: 'MpesaKE',
    payment_account: `${phone.slice(0, 4)}xxx${phone.slice(7)}`,
    confirmation_code: `SIM${randomText(7)}`,
    description: status === 'Failed' ? 'The payment was declined' : null,
  };
  return {
    label: `IPN (${status})`,
    body: { OrderNotificationType: 'IPNCHANGE', OrderTrackingId: id, OrderMerchantReference: facts.reference },
    answer: JSON.stringify({
      order_tracking_id: id,
      merchant_reference: facts.reference,
      amount: Number(facts.amount),
      currency: facts.currency,
      status_code: STATUS_CODES[status],
      payment_status_description: status,
      ...attempt,
    }),
  };
}

const scenario = scenariosAbout(({ receipt, requestId }) => (receipt ?? requestId ?? randomUUID()).toLowerCase());

export const pesapalSimulator: Simulator = {
  standIn: {
    setting: 'api_url',
    whyNeeded: 'The gateway asks Pesapal about every IPN, and Pesapal does not know a simulated order',
    answer({ url }, sent) {
      if (url.pathname.endsWith(TOKEN_PATH)) return JSON.stringify({ token: 'simulated' });
      const isOurs = url.searchParams.get('orderTrackingId') === JSON.parse(sent.body).OrderTrackingId;
      return url.pathname.endsWith(STATUS_PATH) && isOurs ? sent.answer : undefined;
    },
  },
  scenarios: {
    'pesapal-paid': scenario('An order is paid', (facts, id) => [ipn(facts, id, 'Completed')]),
    'pesapal-pending': scenario('An order has yet to be paid', (facts, id) => [ipn(facts, id, 'Invalid')]),
    'pesapal-failed': scenario('A payment is declined', (facts, id) => [ipn(facts, id, 'Failed')]),
    'pesapal-failed-then-paid': scenario('A payment is declined, and the next try succeeds', (facts, id) => [
      ipn(facts, id, 'Failed'),
      ipn(facts, id, 'Completed'),
    ]),
    'pesapal-reversal': scenario('A payment, or the one that --receipt names, is reversed', (facts, id) => [
      ...unlessReceiptGiven(facts, ipn(facts, id, 'Completed')),
      ipn(facts, id, 'Reversed'),
    ]),
  },
};
