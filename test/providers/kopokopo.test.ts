import { createHmac } from 'node:crypto';
import { expect, test } from '@jest/globals';
import { kopokopo } from '../../lambdas/providers/kopokopo/index.ts';
import { inbound, onlyReport, read, SETTINGS, sample } from './reading.ts';

const SALE = sample('kopokopo-buygoods-repeated');
const CARD = sample('kopokopo-card-received');
const STK = sample('kopokopo-incoming-payment-success');
const STK_FAILURE = sample('kopokopo-incoming-payment-failed');
const LINK = sample('kopokopo-payment-link-paid');
const REVERSAL = sample('kopokopo-polled-then-reversed-twice-over', 2);

const sign = (key, body) => createHmac('sha256', key).update(body).digest('hex');

test.each([
  [sign('kopokopo-key', SALE), null],
  [` ${sign('kopokopo-key', SALE).toUpperCase()}`, null],
  [sign('client-secret', SALE), expect.stringContaining('does not match')],
  [sign('kopokopo-key', `${SALE} `), expect.stringContaining('does not match')],
  ['é'.repeat(64), expect.stringContaining('does not match')],
  [undefined, expect.stringContaining('is missing')],
])('signature %#', (signature, refusal) => {
  const callback = inbound(SALE, { headers: { 'x-kopokopo-signature': signature } });
  expect(kopokopo.signature.check(callback, SETTINGS.kopokopo)).toEqual(refusal);
});

test.each([
  [SALE.replace('buygoods_transaction_received', 'loan_received'), 'ignored', '"loan_received"'],
  [SALE.replace('"Received"', '"Held"'), 'ignored', '"Held"'],
  [STK.replace('"Success"', '"Held"'), 'ignored', '"Held"'],
  [STK.replace('"Received"', '"Held"'), 'ignored', '"Held"'],
  [STK.replace('"incoming_payment"', '"constructor"'), 'ignored', '"constructor"'],
  [LINK.replace('"Paid"', '"Expired"'), 'ignored', 'has not been paid: its status is "Expired"'],
  [LINK.replace('"UEC5KK0001"', 'null'), 'unreadable', 'transaction_reference is missing'],
  [REVERSAL.replace('Transferred', 'Failed'), 'ignored', 'has not gone through'],
  [STK_FAILURE.replace('"Failed"', '"Success"'), 'unreadable', 'event.resource is missing'],
  [SALE.replace('"100.0"', 'null'), 'unreadable', 'amount is missing'],
  [{ data: { id: 'p', type: 'payment', attributes: { status: 'Processed' } } }, 'unreadable', 'transfer_batches'],
])('body %# records nothing', (body, status, reason) => {
  expect(read('kopokopo', body)).toEqual({ status, reason: expect.stringContaining(reason) });
});

test.each(['SUCCESS', 'Success.', 'Ｓｕｃｃｅｓｓ'])('%s is a spelling of Success', (word) => {
  expect(read('kopokopo', STK.replace('Success', word))).toEqual(read('kopokopo', STK));
});

test.each([
  [LINK, 'UEC5KK0001'],
  [CARD, '635274187955'],
  [REVERSAL, 'UFE9RV1234'],
  [STK_FAILURE, JSON.parse(STK_FAILURE).data.id],
])('body %# can be looked up by its id', (body, id) => {
  expect(kopokopo.transactionId(inbound(body))).toBe(id);
});

test('a request that was only received is pending', () => {
  expect(onlyReport(read('kopokopo', STK_FAILURE.replace('"Failed"', '"Received"'))).status).toBe('STATUS_PENDING');
});

test.each([
  ['Request cancelled by user', 'cancelled'],
  ['DS timeout user cannot be reached', 'timeout'],
  ['The balance is insufficient for the transaction', 'insufficient_funds'],
  ['The initiator information is invalid.', 'invalid_pin'],
  ['Something else', 'failed'],
])('an STK failure of "%s"', (failure_reason, failure_code) => {
  const { details } = onlyReport(read('kopokopo', STK_FAILURE.replace('Request cancelled by user', failure_reason)));
  expect(details).toMatchObject({ failure_code, failure_reason, checkout_request_id: expect.stringMatching(/^9aa0/) });
});

test('a reversal is the same refund by webhook and by result', () => {
  const [byResult, byWebhook] = [REVERSAL, sample('kopokopo-polled-then-reversed-twice-over', 3)].map(
    (body) => onlyReport(read('kopokopo', body)).refund,
  );
  expect(byResult).toMatchObject({ id: 'UFE9RV1234-reversal', amount: '540.00' });
  expect(byWebhook).toEqual(byResult);
});

test.each(['voided', 'reversed'])('a card payment that is %s goes back whole', (word) => {
  expect(onlyReport(read('kopokopo', CARD.replace('_received', `_${word}`)))).toMatchObject({
    ids: { receipt: '635274187955' },
    refund: { amount: '5600.00' },
    details: { payer_account_masked: '400000******0002', provider_details: { payment_method: 'card' } },
  });
});

test.each([
  ['{"Cart":[1,2.50,null],"big":12345678901234567890}', { Cart: [1, 2.5, null], big: '12345678901234567890' }],
  ['{"__proto__":{"admin":true},"a":"\\ud800"}', { a: '\uFFFD' }],
  [`{"note":"${'x'.repeat(8200)}"}`, null],
])('metadata %#', (json, metadata) => {
  const { details } = onlyReport(read('kopokopo', STK.replace('{"reference":"ORD-5505"}', json)));
  expect([details.amount, details.metadata]).toEqual(['1850.00', metadata]);
});
