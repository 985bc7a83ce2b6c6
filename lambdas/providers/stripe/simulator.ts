import {
  type Facts,
  fullNameOf,
  halfOf,
  PAYER_EMAIL,
  randomText,
  type Scenario,
  type SimulatedCallback,
  type Simulator,
  scenariosAbout,
  toMinorUnits,
  unlessReceiptGiven,
} from '../simulator.ts';
import { stripeSignature } from './intake.ts';
import type { StripeEventType } from './profile.ts';
import { decimalPlacesOf } from './values.ts';

const newId = (prefix: string): string => `${prefix}_SIM${randomText(21)}`;
const now = (): number => Math.floor(Date.now() / 1000);
const unitsOf = ({ amount, currency }: Facts): number => toMinorUnits(amount, decimalPlacesOf(currency));
const customer = (facts: Facts): object => ({ email: PAYER_EMAIL, name: fullNameOf(facts) });

function event(type: StripeEventType, facts: Facts, fields: object): SimulatedCallback {
  const livemode = facts.settings.sandbox !== true;
  const object = { created: now(), currency: facts.currency.toLowerCase(), livemode, metadata: {}, ...fields };
  return { label: type, body: { id: newId('evt'), object: 'event', type, created: now(), livemode, data: { object } } };
}

const intent = (type: StripeEventType, facts: Facts, id: string, fields: object): SimulatedCallback =>
  event(type, facts, {
    id,
    object: 'payment_intent',
    amount: unitsOf(facts),
    amount_received: 0,
    metadata: { reference: facts.reference },
    ...fields,
  });

const charge = (type: StripeEventType, facts: Facts, id: string, captured: boolean): SimulatedCallback =>
  event(type, facts, {
    id: id.replace(/^(pi_)?/, 'ch_'),
    object: 'charge',
    payment_intent: id,
    status: 'succeeded',
    captured,
    amount: unitsOf(facts),
    amount_captured: captured ? unitsOf(facts) : 0,
    billing_details: customer(facts),
    payment_method_details: { type: 'card' },
    metadata: { reference: facts.reference },
  });

const session = (type: StripeEventType, facts: Facts, fields: object): SimulatedCallback =>
  event(type, facts, {
    id: facts.requestId ?? newId('cs'),
    object: 'checkout.session',
    mode: 'payment',
    amount_total: unitsOf(facts),
    client_reference_id: facts.reference,
    ...fields,
  });

const refund = (
  type: StripeEventType,
  facts: Facts,
  id: string,
  status: string,
  refundId = newId('re'),
): SimulatedCallback =>
  event(type, facts, { id: refundId, object: 'refund', payment_intent: id, amount: unitsOf(facts), status });

function lostDispute(facts: Facts, id: string): SimulatedCallback[] {
  const dispute = {
    id: newId('du'),
    object: 'dispute',
    payment_intent: id,
    amount: unitsOf(facts),
    reason: 'fraudulent',
  };
  return [
    event('charge.dispute.created', facts, { ...dispute, status: 'needs_response' }),
    event('charge.dispute.closed', facts, { ...dispute, status: 'lost' }),
  ];
}

const paid = (facts: Facts, id: string): SimulatedCallback => charge('charge.succeeded', facts, id, true);
const authorized = (facts: Facts, id: string): SimulatedCallback => charge('charge.succeeded', facts, id, false);

const byIntent = scenariosAbout(({ receipt }) => receipt ?? newId('pi'));
const bySession = scenariosAbout(({ requestId }) => requestId ?? newId('cs'));
const byPayout = scenariosAbout(({ receipt }) => receipt ?? newId('po'));

const afterPayment = (summary: string, callbacks: (facts: Facts, id: string) => SimulatedCallback[]): Scenario =>
  byIntent(summary, (facts, id) => [...unlessReceiptGiven(facts, paid(facts, id)), ...callbacks(facts, id)]);

export const stripeSimulator: Simulator = {
  defaults: () => ({ amount: '25', currency: 'USD' }),
  signing: {
    setting: 'signing_secret',
    headers(key, _url, body) {
      const timestamp = now();
      return { 'Stripe-Signature': `t=${timestamp},v1=${stripeSignature(key, timestamp, body)}` };
    },
  },
  scenarios: {
    'stripe-paid': byIntent('A Checkout payment: its charge, intent and session', (facts, id) => [
      paid(facts, id),
      intent('payment_intent.succeeded', facts, id, { status: 'succeeded', amount_received: unitsOf(facts) }),
      session('checkout.session.completed', facts, {
        payment_intent: id,
        payment_status: 'paid',
        customer_details: customer(facts),
      }),
    ]),
    'stripe-declined': byIntent('The card has too little money', (facts, id) => [
      intent('payment_intent.payment_failed', facts, id, {
        status: 'requires_payment_method',
        last_payment_error: { decline_code: 'insufficient_funds', message: 'The card has insufficient funds.' },
      }),
    ]),
    'stripe-captured': byIntent('A card is authorized, and then captured', (facts, id) => [
      authorized(facts, id),
      charge('charge.captured', facts, id, true),
    ]),
    'stripe-cancelled': byIntent('A card is authorized, and the merchant cancels', (facts, id) => [
      authorized(facts, id),
      intent('payment_intent.canceled', facts, id, { status: 'canceled', cancellation_reason: 'abandoned' }),
    ]),
    'stripe-expired': bySession('The payer leaves Checkout without paying', (facts, id) => [
      session('checkout.session.expired', facts, { id, payment_intent: null, payment_status: 'unpaid' }),
    ]),
    'stripe-refund': afterPayment('A payment, or the one that --receipt names, is refunded', (facts, id) => [
      refund('refund.created', facts, id, 'succeeded'),
    ]),
    'stripe-partial-refund': afterPayment('Half of a payment is refunded', (facts, id) => [
      refund('refund.created', { ...facts, amount: halfOf(facts) }, id, 'succeeded'),
    ]),
    'stripe-refund-failed': afterPayment('A refund succeeds, and then fails', (facts, id) => {
      const refundId = newId('re');
      return [
        refund('refund.created', facts, id, 'succeeded', refundId),
        refund('refund.failed', facts, id, 'failed', refundId),
      ];
    }),
    'stripe-dispute-lost': afterPayment('The payer disputes a payment, and wins', lostDispute),
    'stripe-payout': byPayout("A payout to the merchant's own bank", (facts, id) => [
      event('payout.paid', facts, { id, object: 'payout', amount: unitsOf(facts), status: 'paid' }),
    ]),
  },
};
