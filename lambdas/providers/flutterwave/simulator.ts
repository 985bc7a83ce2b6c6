import {
  type Facts,
  fullNameOf,
  halfOf,
  PAYER_EMAIL,
  randomDigits,
  type Scenario,
  type SimulatedCallback,
  type Simulator,
  scenariosAbout,
  unlessReceiptGiven,
} from '../simulator.ts';
import { transferIdOf } from './transfers.ts';

const newId = (): string => `9${randomDigits(9)}`;
const now = (): string => new Date().toISOString();
/** Made from the id, so that a chargeback can name a payment from an earlier run. */
const flwRefOf = (id: string): string => `SIM/FLW${id}`;

const event = (name: string, data: object): SimulatedCallback => ({ label: name, body: { event: name, data } });

const charge = (facts: Facts, id: string, status = 'successful', response = 'Approved'): SimulatedCallback =>
  event('charge.completed', {
    id,
    tx_ref: facts.reference,
    flw_ref: flwRefOf(id),
    amount: Number(facts.amount),
    currency: facts.currency,
    status,
    processor_response: response,
    payment_type: 'card',
    created_at: now(),
    customer: { name: fullNameOf(facts), phone_number: facts.phone, email: PAYER_EMAIL },
  });

const refund = (id: string, amount: string): SimulatedCallback => ({
  label: 'refund',
  body: { id: newId(), TransactionId: id, AmountRefunded: Number(amount), status: 'completed-mpgs', createdAt: now() },
});

function lostChargeback({ amount }: Facts, id: string): SimulatedCallback[] {
  const data = { id: newId(), flw_ref: flwRefOf(id), amount: Number(amount) };
  return [event('chargeback.initiated', data), event('chargeback.lost', data)];
}

const transfer = (summary: string, status: string, message: string): Scenario =>
  scenariosAbout(({ receipt }) => transferIdOf(receipt?.replace(/^transfer-/, '') ?? newId()))(summary, (facts, id) => [
    event('transfer.completed', {
      id: id.replace(/^transfer-/, ''),
      account_number: facts.phone,
      fullname: fullNameOf(facts),
      amount: Number(facts.amount),
      currency: facts.currency,
      debit_currency: facts.currency,
      reference: facts.reference,
      status,
      complete_message: message,
      created_at: now(),
    }),
  ]);

const byCharge = scenariosAbout(({ receipt }) => receipt ?? newId());

const afterPayment = (summary: string, callbacks: (facts: Facts, id: string) => SimulatedCallback[]): Scenario =>
  byCharge(summary, (facts, id) => [...unlessReceiptGiven(facts, charge(facts, id)), ...callbacks(facts, id)]);

export const flutterwaveSimulator: Simulator = {
  needsCountryCode: true,
  signing: { setting: 'secret_hash', headers: (key) => ({ 'verif-hash': key }) },
  scenarios: {
    'flutterwave-paid': byCharge('A card payment', (facts, id) => [charge(facts, id)]),
    'flutterwave-failed': byCharge('The card is declined', (facts, id) => [charge(facts, id, 'failed', 'Declined')]),
    'flutterwave-refund': afterPayment('A payment, or the one that --receipt names, is refunded', (facts, id) => [
      refund(id, facts.amount),
    ]),
    'flutterwave-partial-refund': afterPayment('Half of a payment is refunded', (facts, id) => [
      refund(id, halfOf(facts)),
    ]),
    'flutterwave-dispute-lost': afterPayment('The payer disputes a payment, and wins', lostChargeback),
    'flutterwave-transfer': transfer('A payout to a phone', 'SUCCESSFUL', 'Successful'),
    'flutterwave-transfer-failed': transfer('A payout fails', 'FAILED', 'The account could not be resolved'),
  },
};
