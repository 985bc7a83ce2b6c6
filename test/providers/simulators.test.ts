import { expect, test } from '@jest/globals';
import { CATALOGUE } from '../../cli/simulate/catalogue.ts';
import { factsOf } from '../../cli/simulate/facts.ts';
import { prepareRequest } from '../../cli/simulate/send.ts';
import { DRIVERS } from '../../lambdas/providers/registry/drivers.ts';
import { inbound, SETTINGS } from './reading.ts';
import { recordAll } from './recording.ts';

const PAID = 'payment.completed';
const REFUNDED = `${PAID} payment.reversed refund.succeeded`;
const DISPUTE_LOST = `${PAID} dispute.created payment.reversed dispute.closed`;

/** The record's status, and the events in order. test/cli/simulate.test.ts sends other scenarios to a gateway. */
const EXPECTED = {
  'stripe-paid': ['COMPLETED', PAID],
  'stripe-declined': ['FAILED', 'payment.failed'],
  'stripe-captured': ['COMPLETED', `payment.authorized ${PAID}`],
  'stripe-cancelled': ['FAILED', 'payment.authorized payment.cancelled'],
  'stripe-expired': ['FAILED', 'payment.expired'],
  'stripe-refund': ['REVERSED', REFUNDED],
  'stripe-partial-refund': ['COMPLETED', `${PAID} refund.succeeded`],
  'stripe-refund-failed': ['COMPLETED', `${REFUNDED} refund.failed`],
  'stripe-dispute-lost': ['REVERSED', DISPUTE_LOST],
  'stripe-payout': ['COMPLETED', ''],
  'paystack-paid': ['COMPLETED', PAID],
  'paystack-captured': ['COMPLETED', `payment.authorized ${PAID}`],
  'paystack-released': ['FAILED', 'payment.authorized payment.cancelled'],
  'paystack-refund': ['REVERSED', `${PAID} refund.created payment.reversed refund.succeeded`],
  'paystack-partial-refund': ['COMPLETED', `${PAID} refund.created refund.succeeded`],
  'paystack-dispute-lost': ['REVERSED', DISPUTE_LOST],
  'paystack-transfer': ['COMPLETED', 'payout.completed'],
  'paystack-transfer-failed': ['FAILED', 'payout.failed'],
  'paystack-transfer-reversed': ['REVERSED', 'payout.completed payout.reversed'],
  'flutterwave-paid': ['COMPLETED', PAID],
  'flutterwave-failed': ['FAILED', 'payment.failed'],
  'flutterwave-refund': ['REVERSED', REFUNDED],
  'flutterwave-partial-refund': ['COMPLETED', `${PAID} refund.succeeded`],
  'flutterwave-dispute-lost': ['REVERSED', DISPUTE_LOST],
  'flutterwave-transfer': ['COMPLETED', 'payout.completed'],
  'flutterwave-transfer-failed': ['FAILED', 'payout.failed'],
  'mtn-paid': ['COMPLETED', PAID],
  'mtn-rejected': ['FAILED', 'payment.failed'],
  'mtn-expired': ['FAILED', 'payment.failed'],
  'mtn-insufficient-funds': ['FAILED', 'payment.failed'],
  'mtn-payout': ['COMPLETED', 'payout.completed'],
  'mtn-payout-failed': ['FAILED', 'payout.failed'],
  'pesapal-paid': ['COMPLETED', PAID],
  'pesapal-pending': ['PENDING', 'payment.pending'],
  'pesapal-failed': ['FAILED', 'payment.failed'],
  'pesapal-failed-then-paid': ['COMPLETED', `payment.failed ${PAID}`],
  'pesapal-reversal': ['REVERSED', REFUNDED],
};

const providers = new Set(Object.keys(EXPECTED).map((name) => name.split('-')[0]));
const target = { callbackUrl: new URL('http://127.0.0.1/api/pay/7/callback') };

/** Checks and reads a simulated callback as the gateway would. */
function readSimulated(callback, entry) {
  const { signature, read } = DRIVERS[entry.provider];
  const settings = SETTINGS[entry.provider];
  const { body, headers, answer } = prepareRequest(callback, entry, target, settings[entry.signing?.setting]);
  const stored = Object.entries(headers).map(([name, value]) => [
    name.toLowerCase(),
    signature?.redactHeader?.(name, value) ?? value,
  ]);
  const arrived = inbound(body, {
    action: callback.action ?? '',
    headers: Object.fromEntries(stored),
    receivedAt: Date.now(),
    answer,
  });
  expect(signature?.check(arrived, settings) ?? null).toBeNull();
  return read(arrived, settings).reports;
}

// An odd number of a currency without cents, which cannot be halved exactly and which Stripe multiplies by 100.
const FLAGS = { amount: '38,001', currency: 'ugx', name: 'Zoë Okello', text: '' };

test.each(CATALOGUE.filter(({ provider }) => providers.has(provider)))('$name', (entry) => {
  const { recordId, callbacks } = entry.build(factsOf(FLAGS, entry, {}));
  const { records, events } = recordAll(callbacks.flatMap((callback) => readSimulated(callback, entry)));
  const [status, types] = EXPECTED[entry.name];
  expect(records[0]).toMatchObject({
    transaction_id: recordId,
    status: `STATUS_${status}`,
    amount: '38001.00',
    currency: 'UGX',
  });
  expect(records.slice(1).map(({ amount }) => amount)).toEqual(entry.name.includes('partial') ? ['19001.00'] : []);
  expect(
    events
      .map(({ type }) => type)
      .filter((type) => type !== 'payment.updated')
      .join(' '),
  ).toBe(types);
});
