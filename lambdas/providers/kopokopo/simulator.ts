import { createHmac, hash, randomUUID } from 'node:crypto';
import { nairobiTime, newReceipt } from '../mpesa/simulated-bodies.ts';
import {
  type Facts,
  type SimulatedCallback,
  type Simulator,
  scenariosAbout,
  unlessReceiptGiven,
} from '../simulator.ts';

const now = (): string => `${nairobiTime()}+03:00`;

const resource = (facts: Facts, reference: string | undefined, status: string): object => ({
  id: randomUUID(),
  amount: facts.amount,
  currency: facts.currency,
  status,
  reference,
  origination_time: now(),
});

const buygoods = (facts: Facts, receipt: string, status = 'Received'): object => ({
  ...resource(facts, receipt, status),
  system: 'Lipa Na M-PESA',
  till_number: facts.shortcode,
  sender_phone_number: `+${facts.phone}`,
  hashed_sender_phone: hash('sha256', facts.phone),
  sender_first_name: facts.firstName,
  sender_middle_name: null,
  sender_last_name: facts.lastName,
});

const webhook = (topic: string, type: string, about: object): SimulatedCallback => ({
  label: topic,
  body: { topic, id: randomUUID(), created_at: now(), event: { type, resource: about }, _links: {} },
});

const received = (facts: Facts, receipt: string): SimulatedCallback =>
  webhook('buygoods_transaction_received', 'Buygoods Transaction', buygoods(facts, receipt));

function stkResult({ reference }: Facts, id: string, status: string, event: object): SimulatedCallback {
  const attributes = {
    initiation_time: now(),
    status,
    event: { type: 'Incoming Payment Request', ...event },
    metadata: { reference },
    _links: {},
  };
  return { label: 'incoming_payment result', body: { data: { id, type: 'incoming_payment', attributes } } };
}

const requestOf = ({ requestId }: Facts): string => requestId ?? randomUUID();
const byRequest = scenariosAbout(requestOf);
const byReceipt = scenariosAbout(({ receipt }) => receipt ?? newReceipt());

export const kopokopoSimulator: Simulator = {
  signing: {
    setting: 'api_key',
    headers: (key, _url, body) => ({ 'X-KopoKopo-Signature': createHmac('sha256', key).update(body).digest('hex') }),
  },
  scenarios: {
    'kopokopo-paid': byReceipt('A payment to a till', (facts, receipt) => [received(facts, receipt)]),
    'kopokopo-b2b': byReceipt('A payment from another till', (facts, receipt) => [
      webhook('b2b_transaction_received', 'External Till to Till Transaction', {
        ...resource(facts, receipt, 'Complete'),
        till_number: facts.shortcode,
        sending_till: '700999',
      }),
    ]),
    'kopokopo-reversal': byReceipt('A payment, or the one that --receipt names, is reversed', (facts, receipt) => [
      ...unlessReceiptGiven(facts, received(facts, receipt)),
      webhook('buygoods_transaction_reversed', 'Buygoods Transaction', buygoods(facts, receipt, 'Reversed')),
    ]),
    'kopokopo-stk-paid': byReceipt('The payer accepts the prompt', (facts, receipt) => [
      stkResult(facts, requestOf(facts), 'Success', { resource: buygoods(facts, receipt), errors: null }),
    ]),
    'kopokopo-stk-cancelled': byRequest('The payer dismisses the prompt', (facts, id) => [
      stkResult(facts, id, 'Failed', { resource: null, errors: 'Request cancelled by user' }),
    ]),
    'kopokopo-settlement': byRequest("A transfer to the merchant's own bank", (facts, id) => [
      webhook('settlement_transfer_completed', 'Settlement Transfer', {
        ...resource(facts, undefined, 'Transferred'),
        id,
        destination: {
          type: 'Bank Account',
          resource: { account_name: 'Mwangaza Traders', account_number: '0100200300' },
        },
      }),
    ]),
  },
};
