import {
  type Facts,
  fullNameOf,
  halfOf,
  PAYER_EMAIL,
  randomDigits,
  randomText,
  type Scenario,
  type SimulatedCallback,
  type Simulator,
  scenariosAbout,
  toMinorUnits,
  unlessReceiptGiven,
} from '../simulator.ts';
import { paystackSignature } from './intake.ts';
import { DECIMAL_PLACES } from './values.ts';

const newId = (): number => Number(`5${randomDigits(9)}`);
const now = (): string => new Date().toISOString();
const unitsOf = ({ amount }: Facts): number => toMinorUnits(amount, DECIMAL_PLACES);

function event(name: string, facts: Facts, fields: object): SimulatedCallback {
  const domain = facts.settings.sandbox === true ? 'test' : 'live';
  return { label: name, body: { event: name, data: { domain, currency: facts.currency, ...fields } } };
}

const payment = (facts: Facts, reference: string, status: string): object => ({
  id: newId(),
  reference,
  status,
  amount: unitsOf(facts),
  currency: facts.currency,
  authorization: { channel: 'card' },
  customer: { email: PAYER_EMAIL, first_name: facts.firstName, last_name: facts.lastName },
});

const paid = (facts: Facts, reference: string): SimulatedCallback =>
  event('charge.success', facts, { ...payment(facts, reference, 'success'), channel: 'card', paid_at: now() });

const reserved = (facts: Facts, reference: string): SimulatedCallback =>
  event('preauthorization.reserve.success', facts, payment(facts, reference, 'authorized'));

function refund(facts: Facts, reference: string): SimulatedCallback[] {
  const fields = { id: newId(), transaction_reference: reference, amount: unitsOf(facts) };
  return ['pending', 'processed'].map((status) => event(`refund.${status}`, facts, { ...fields, status }));
}

function lostDispute(facts: Facts, reference: string): SimulatedCallback[] {
  const dispute = { id: newId(), category: 'chargeback', refund_amount: unitsOf(facts) };
  return [
    event('charge.dispute.create', facts, { ...dispute, transaction: payment(facts, reference, 'success') }),
    event('charge.dispute.resolve', facts, {
      ...dispute,
      resolution: 'merchant-accepted',
      transaction: payment(facts, reference, 'reversed'),
    }),
  ];
}

const transfer = (facts: Facts, code: string, status: string): SimulatedCallback =>
  event(`transfer.${status}`, facts, {
    id: newId(),
    transfer_code: code,
    reference: facts.reference,
    status,
    amount: unitsOf(facts),
    recipient: { type: 'mobile_money', name: fullNameOf(facts), details: { account_number: facts.phone } },
    updated_at: now(),
  });

// Paystack's reference is the payment's id too, so each run gets a new one.
const byReference = scenariosAbout(({ receipt, reference }) => receipt ?? reference);
const byTransfer = scenariosAbout(({ receipt }) => receipt ?? `TRF_SIM${randomText(13)}`);

const afterPayment = (summary: string, callbacks: (facts: Facts, reference: string) => SimulatedCallback[]): Scenario =>
  byReference(summary, (facts, id) => [...unlessReceiptGiven(facts, paid(facts, id)), ...callbacks(facts, id)]);

export const paystackSimulator: Simulator = {
  defaults: () => ({ reference: `ORDER-${randomDigits(8)}` }),
  signing: {
    setting: 'secret_key',
    headers: (key, _url, body) => ({ 'x-paystack-signature': paystackSignature(key, body) }),
  },
  scenarios: {
    'paystack-paid': byReference('A card payment', (facts, reference) => [paid(facts, reference)]),
    'paystack-captured': byReference('A card is preauthorized, and then captured', (facts, reference) => [
      reserved(facts, reference),
      event('preauthorization.capture.success', facts, {
        ...payment(facts, reference, 'captured'),
        captured_amount: `${unitsOf(facts)}`,
        captured_at: now(),
      }),
    ]),
    'paystack-released': byReference('A card is preauthorized, and then released', (facts, reference) => [
      reserved(facts, reference),
      event('preauthorization.release.success', facts, payment(facts, reference, 'released')),
    ]),
    'paystack-refund': afterPayment('A payment, or the one that --receipt names, is refunded', refund),
    'paystack-partial-refund': afterPayment('Half of a payment is refunded', (facts, reference) =>
      refund({ ...facts, amount: halfOf(facts) }, reference),
    ),
    'paystack-dispute-lost': afterPayment('The payer disputes a payment, and wins', lostDispute),
    'paystack-transfer': byTransfer('A payout to a phone', (facts, code) => [transfer(facts, code, 'success')]),
    'paystack-transfer-failed': byTransfer('A payout fails', (facts, code) => [transfer(facts, code, 'failed')]),
    'paystack-transfer-reversed': byTransfer('A payout succeeds, and then comes back', (facts, code) => [
      ...unlessReceiptGiven(facts, transfer(facts, code, 'success')),
      transfer(facts, code, 'reversed'),
    ]),
  },
};
