import { expect, test } from '@jest/globals';
import { verdictsOf } from '../../dashboard/logic/verdict.ts';

const NOW = Date.parse('2026-03-15T12:00:00Z');
const PAYMENT = {
  transaction_id: 'UA1',
  status: 'STATUS_COMPLETED',
  transaction_type: 'PAYMENT_IN',
  parent_transaction_id: null,
  amount: '900.00',
  amount_refunded: '0.00',
  currency: 'KES',
  updated_at: '2026-03-15T11:00:00Z',
};
const WEBHOOKS = [
  { id: 1, description: 'Shop', format: 'standard' },
  { id: 2, description: 'Books', format: 'salami' },
  { id: 3, description: 'Sales channel', format: 'slack' },
  { id: 4, description: 'tarishi listen', format: 'standard', callback_url: 'tarishi://listen' },
].map((webhook) => ({ callback_url: 'https://shop.example/hook', ...webhook }));
const SENT = {
  webhook_id: 1,
  auto_response_id: null,
  event_type: 'payment.completed',
  transaction_id: 'UA1',
  status: 'success',
};
const NOT_TOLD = 'Paid. The log shows no webhook to your systems';
const DELIVERED = 'Paid. The webhook to Shop was delivered';

const verdicts = (record: object, deliveries: object[], facts = {}) =>
  verdictsOf(
    {
      story: { ...PAYMENT, ...record },
      deliveries: deliveries.map((one) => ({ ...SENT, ...one })),
      webhooks: WEBHOOKS,
      ...facts,
    } as never,
    NOW,
  );
const judge = (record: object, deliveries: object[]) => verdicts(record, deliveries)[0];

test.each([
  ['it arrived', {}, [{}, { webhook_id: 2 }], 'Paid. The webhooks to Shop and Books were delivered'],
  [
    'one of two gave up',
    {},
    [{}, { webhook_id: 2, status: 'abandoned' }],
    'Paid. The webhook to Books was not delivered',
  ],
  ['a retry is due', {}, [{ status: 'failed' }], 'Paid. The webhook to Shop has not been delivered yet'],
  ['an attempt is under way', {}, [{ status: 'retrying' }], 'Paid. The webhook is being sent'],
  ['the record is a moment old', { updated_at: '2026-03-15T11:59:59Z' }, [], 'Paid. The webhook is being sent'],
  ['the shop takes only payment.matched', {}, [{ event_type: 'payment.matched' }], DELIVERED],
  ['a listener has not collected it', {}, [{}, { webhook_id: 4, status: 'pending' }], DELIVERED],
  ["a listener's server refused it", {}, [{}, { webhook_id: 4, status: 'failed' }], DELIVERED],
  ['a listener has stopped', {}, [{}, { webhook_id: 9, status: 'abandoned' }], DELIVERED],
  ['only a listener got it', {}, [{ webhook_id: 4 }], NOT_TOLD],
  ['only Slack was told', {}, [{ webhook_id: 3 }], NOT_TOLD],
  ['only the payer was texted', {}, [{ webhook_id: null, auto_response_id: 1 }], NOT_TOLD],
  ['only the pending event arrived', {}, [{ event_type: 'payment.pending' }], NOT_TOLD],
  ['only a refund of it arrived', {}, [{ event_type: 'refund.succeeded', transaction_id: 'UR1' }], NOT_TOLD],
  [
    'it is pending',
    { status: 'STATUS_PENDING' },
    [{ event_type: 'payment.pending' }],
    'This payment is not confirmed yet',
  ],
  ['it was reversed', { status: 'STATUS_REVERSED' }, [{}], 'This payment was reversed'],
  [
    'a payout failed',
    { status: 'STATUS_FAILED', transaction_type: 'PAYMENT_OUT' },
    [],
    'This payout did not go through',
  ],
  [
    'it is a refund whose payment arrived',
    { transaction_id: 'UR1', parent_transaction_id: 'UA1', transaction_type: 'PAYMENT_OUT' },
    [{}, { webhook_id: 2, event_type: 'refund.succeeded', transaction_id: 'UR1' }],
    'Refunded. The webhook to Books was delivered',
  ],
])('when %s', (_, record, deliveries, headline) => expect(judge(record, deliveries).headline).toBe(headline));

test('offers to send again only what did not arrive, and says when the gateway will', () => {
  const { stuck, detail } = judge({}, [
    {},
    { webhook_id: 2, status: 'failed', next_attempt_at: '2026-03-15T12:05:00Z' },
  ]);
  expect(stuck).toMatchObject([{ webhook_id: 2 }]);
  expect(detail).toContain('in 5 minutes');
});

const order = (fields = {}) => ({
  reference: 'ORD-7',
  amount: '950.00',
  currency: 'KES',
  status: 'pending',
  ...fields,
});
const suggested = (fields = {}, reasons = ['reference']) => ({ suggestions: [{ order: order(fields), reasons }] });

test.each([
  [{}, suggested(), 'KES\u00a050.00 short for order ORD-7'],
  [{}, { order: order({ status: 'completed' }) }, 'KES\u00a050.00 short for order ORD-7'],
  [{}, suggested({ amount: '899.90' }), 'KES\u00a00.10 too much for order ORD-7'],
  [{}, suggested({ amount: '900.00' }), 'Paid, but not attached to order ORD-7'],
  [{}, suggested({ status: 'completed' }), 'Paid, but another payment had paid order ORD-7'],
  [{}, { order: order({ status: 'cancelled' }) }, 'Paid, but order ORD-7 was cancelled'],
  [{ amount_refunded: '100.00' }, {}, 'KES\u00a0100.00 of this payment was refunded'],
  [{ provider_details: { possible_duplicate_of: 'ws_1' } }, {}, 'This may be a payment that is already on record'],
])('a delivered payment is not green when its money needs a look: %#', (record, facts, headline) => {
  expect(verdicts(record, [{}], facts)).toMatchObject([
    { tone: 'warn', headline },
    { tone: 'plain', headline: 'The webhook to Shop was delivered' },
  ]);
});

test('an order of the same amount, or one that the payer did not name, raises no warning', () => {
  for (const facts of [{ order: order({ amount: '900.00', status: 'completed' }) }, suggested({}, ['phone'])])
    expect(verdicts({}, [{}], facts)).toMatchObject([{ tone: 'good', headline: DELIVERED }]);
});
