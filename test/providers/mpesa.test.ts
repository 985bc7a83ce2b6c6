import { hash } from 'node:crypto';
import { describe, expect, test } from '@jest/globals';
import { mpesa } from '../../lambdas/providers/mpesa/index.ts';
import { inbound, onlyReport, read, sample } from './reading.ts';

const STK = sample('mpesa-stk-success-valueless-balance');
const C2B = JSON.parse(sample('mpesa-c2b-legacy-clear-phone'));
const B2C = sample('mpesa-b2c-success-day-first-date');
const BILL = sample('mpesa-bill-manager-payment');
const REVERSAL = sample('mpesa-payment-then-reversal', 2);

const listOf = (values) => Object.entries(values).map(([Key, Value]) => ({ Key, Value }));
const result = (ResultCode, parameters = {}, references = {}) => ({
  Result: {
    ResultCode,
    ResultDesc: 'Described',
    ConversationID: 'AG_1',
    OriginatorConversationID: 'o-1',
    TransactionID: 'UEF0000000',
    ResultParameters: { ResultParameter: listOf(parameters) },
    ReferenceData: { ReferenceItem: listOf(references) },
  },
});

test.each([
  [1, 'insufficient_funds'],
  [1019, 'timeout'],
  ['1032', 'cancelled'],
  [1037, 'timeout'],
  [2001, 'invalid_pin'],
  ['SFC_IC0003', 'failed'],
])('STK code %s fails as %s', (ResultCode, failure_code) => {
  const stkCallback = { MerchantRequestID: 'm-1', CheckoutRequestID: 'ws_CO_1', ResultCode, ResultDesc: 'No' };
  expect(onlyReport(read('mpesa', { Body: { stkCallback } }))).toMatchObject({
    ids: { request: 'ws_CO_1' },
    status: 'STATUS_FAILED',
    details: {
      failure_code,
      checkout_request_id: 'ws_CO_1',
      provider_details: { merchant_request_id: 'm-1', result_code: String(ResultCode), result_description: 'No' },
    },
  });
});

test.each([
  ['', 'The body is empty'],
  ['{"TransID": "UAB', 'it ends too soon'],
  ['<soap:Envelope a="b"/>', 'neither JSON nor a form'],
  ['# saved\n{"Value":"{Amount={BasicAmount=1}}"}', 'not an M-Pesa callback'],
  [[C2B, C2B], 'not one JSON object'],
  [{ hello: 'world' }, 'not an M-Pesa callback'],
  [`{"__proto__":${JSON.stringify(C2B)}}`, 'not an M-Pesa callback'],
  [{ ...C2B, TransID: ' ' }, 'TransID is missing'],
  [{ ...C2B, TransID: 'UEF0000000' }, 'is a placeholder'],
  [{ ...C2B, TransID: 'U'.repeat(129) }, 'longer than 128'],
  [{ ...C2B, TransAmount: '1.500' }, 'TransAmount "1.500" is ambiguous'],
  [{ ...C2B, transamount: '9000' }, 'TransAmount is given more than once'],
  [JSON.stringify(C2B).replace('{', '{"TransAmount":9000,'), 'TransAmount is given more than once'],
  [STK.replace('{"Name":"Balance"}', '{"Name":"Amount","Value":9}'), 'Amount is given more than once'],
  [STK.replace('MpesaReceiptNumber', 'Other'), 'MpesaReceiptNumber is missing'],
  [STK.replace('"ResultCode":0', '"ResultCode":""'), 'ResultCode is missing'],
  [STK.replace('"ResultCode":0', '"ResultCode":false'), 'ResultCode is neither'],
  [result(0), 'gives no amount'],
  [result(0, { Amount: 5 }), 'is a placeholder'],
  [REVERSAL.replace('OriginalTransactionID', 'Other'), 'OriginalTransactionID is missing'],
])('unreadable body %#', (body, reason) => {
  expect(read('mpesa', body)).toEqual({ status: 'unreadable', reason: expect.stringContaining(reason) });
});

test('an amount keeps digits that a float would lose', () => {
  expect(onlyReport(read('mpesa', STK.replace('250.00', '900719925474099.31'))).details.amount).toBe(
    '900719925474099.31',
  );
});

test('details that cannot be read do not lose the payment', () => {
  const body = { ...C2B, TransTime: 'yesterday', MSISDN: {}, FirstName: [], BillRefNumber: 'é'.repeat(5000) };
  expect(onlyReport(read('mpesa', body)).details).toMatchObject({
    amount: '100.00',
    transaction_time: null,
    payer_account: null,
    reference: 'é'.repeat(1000),
  });
});

test.each(['2547 ***** 123', '25470****123', 'ab12'.repeat(16)])('%s is not taken for a phone', (MSISDN) => {
  const { details } = onlyReport(read('mpesa', { ...C2B, MSISDN }));
  expect(details).toMatchObject({ payer_account: null, payer_account_masked: MSISDN });
});

describe('a failure without parameters', () => {
  const url = (path) => ({ QueueTimeoutURL: `https://status.example.com${path}` });

  test.each([
    ['b2c/result', {}, 'B2C'],
    ['payout-status', url('/mpesa/b2cresults/v1/submit'), 'B2C'],
    ['b2c-result', { BillReferenceNumber: 'PO-1', ...url('/mpesa/abresults/v1/submit') }, 'B2B'],
    ['result', { Occasion: 'Rent', ...url('/mpesa/b2cresults/v1/submit') }, 'B2C'],
    ['result', { BillReferenceNumber: 'PO-1' }, 'B2B'],
    ['b2c-result', url('/b2b/timeout'), 'B2B'],
    ['result', url(`/api/pay/7-${'b2c0'.repeat(8)}/callback/timeout`), null],
  ])('at %s with %j is a payout of type %s', (action, references, type) => {
    const report = onlyReport(read('mpesa', result(2001, {}, references), { action }));
    expect(report.ids).toEqual({ request: 'AG_1', origin: 'o-1' });
    expect(report.details).toMatchObject({ transaction_type: 'PAYMENT_OUT', type, failure_code: 'failed' });
  });

  test.each([
    ['result', 'R000001', {}, 'reversal failed'],
    ['reversal', 2001, {}, 'reversal failed'],
    ['b2c-result', 2032, {}, 'status query failed'],
    ['result', 1, url('/mpesa/reversalresults/v1/submit'), 'reversal failed'],
    ['result', 2033, { Occasion: undefined }, 'status query failed'],
    ['result', 2001, url('/mpesa/abresults/v1/submit'), 'balance query failed'],
    ['b2c-result', 2001, url('/mpesa/abresults/v1/submit'), 'balance query failed'],
    ['b2c-result', 2001, url('/mpesa/reversalresults/v1/submit'), 'reversal failed'],
    ['b2c/status', 2001, {}, 'status query failed'],
    ['b2b/reversal', 2001, url('/b2b/timeout'), 'reversal failed'],
    ['b2b-express', 2001, {}, 'B2B Express request failed'],
    ['b2c-result', 15, url('/mpesa/b2cresults/v1/submit'), 'repeated request'],
    ['balance-timeout', 1, {}, 'balance query timed out'],
  ])('at %s with code %s and %j is ignored', (action, code, references, reason) => {
    const reading = read('mpesa', result(code, {}, references), { action });
    expect(reading).toEqual({ status: 'ignored', reason: expect.stringContaining(reason) });
  });

  test.each([
    [2001, null],
    [1, 'PAYMENT_OUT'],
  ])('that names no API, with code %s, has the direction %s', (code, transaction_type) => {
    const report = onlyReport(read('mpesa', result(code), { action: 'result' }));
    expect(report).toMatchObject({ status: 'STATUS_FAILED', details: { transaction_type, type: null } });
  });
});

describe('a request that a queue timeout sends back', () => {
  const request = JSON.parse(sample('mpesa-timeout-echoes-the-request'));

  test.each([
    ['timeout', request, 'B2C'],
    ['', request, 'B2C'],
    ['b2c-timeout', { Result: request }, 'B2C'],
    ['b2c-timeout', { ...request, CommandID: 'BusinessPayBill' }, 'B2B'],
  ])('at %j is a pending payout, body %#', (action, body, type) => {
    expect(onlyReport(read('mpesa', body, { action }))).toMatchObject({
      status: 'STATUS_PENDING',
      details: { type, amount: '640.00', payer_account: '600731', payee_account: '254700000311' },
    });
  });

  test.each(['TransactionReversal', 'TransactionStatusQuery', 'AccountBalance'])(
    'is no payout if it is %s',
    (CommandID) => {
      expect(read('mpesa', { ...request, CommandID }, { action: 'b2c-timeout' }).status).toBe('ignored');
    },
  );
});

describe('B2B Express', () => {
  const paid = JSON.parse(sample('mpesa-b2b-express-paid'));

  test('that is cancelled is a failed payment, and no payout', () => {
    const body = { resultCode: '4001', resultDesc: 'No', requestId: 'r-1', amount: '71.0', paymentReference: 'PO-1' };
    expect(onlyReport(read('mpesa', body, { action: 'b2b-result' }))).toMatchObject({
      ids: { request: 'r-1' },
      status: 'STATUS_FAILED',
      details: { transaction_type: 'PAYMENT_IN', failure_code: 'cancelled', amount: '71.00', reference: 'PO-1' },
    });
  });

  test('is not believed when its code and status disagree', () => {
    expect(read('mpesa', { ...paid, status: 'FAILED' }).status).toBe('unreadable');
  });
});

test.each([
  [BILL, '{"resmsg":"Success","rescode":"200"}'],
  [Buffer.from(`\uFEFF${BILL}`, 'utf16le'), '{"resmsg":"Success","rescode":"200"}'],
  [{ ...C2B, BillRefNumber: 'paidAmount' }, '{"ResultCode":0,"ResultDesc":"Accepted"}'],
  ['{"paidAmount', '{"ResultCode":0,"ResultDesc":"Accepted"}'],
])('body %# gets the reply that its sender expects', (body, reply) => {
  expect(mpesa.acknowledge(inbound(body)).body).toBe(reply);
});

test.each([
  ['responseHeader', '0'],
  ['ResponseHeader', '1037'],
])('the set-up of a standing order is ignored (%s, code %s)', (header, responseCode) => {
  const responseBody = { responseData: [{ name: 'TransactionID', value: 'UEC6EE0001' }] };
  expect(read('mpesa', { [header]: { responseCode }, responseBody }).status).toBe('ignored');
});

test.each([
  [{ ...C2B, MSISDN: '600845' }, ['600731', '600845'], 'PAYMENT_NEUTRAL'],
  [{ ...C2B, MSISDN: '600845' }, ['600731'], 'PAYMENT_IN'],
  [sample('mpesa-b2b-success-all-strings'), ['600731', '600845'], 'PAYMENT_NEUTRAL'],
  [sample('mpesa-b2b-success-all-strings'), ['600731'], 'PAYMENT_OUT'],
  [{ ...C2B, MSISDN: hash('sha256', '4100222') }, [C2B.BusinessShortCode, '4100222'], 'PAYMENT_NEUTRAL'],
  [{ ...C2B, MSISDN: hash('sha256', '4100333') }, [C2B.BusinessShortCode, '4100222'], 'PAYMENT_IN'],
])('transfer %# is neutral only between the shortcodes of one app', (body, shortcodes, direction) => {
  expect(onlyReport(read('mpesa', body, { settings: { shortcodes } })).details.transaction_type).toBe(direction);
});

test.each([
  [{ ...C2B, TransAmount: '1,5' }, C2B.TransID],
  [STK, 'UDEFGU0UQY'],
  [BILL, 'UEC4DD0001'],
  [B2C, 'UE43YDDC3G'],
  [REVERSAL, 'UEIRCPZDXS'],
  [result(2001), 'AG_1'],
])('body %# can be looked up by its id', (body, id) => {
  expect(mpesa.transactionId(inbound(body))).toBe(id);
});

test.each([
  ['a failure code', result(1), 'STATUS_PENDING'],
  ['a success code and nothing else', result(0), 'STATUS_PENDING'],
  ['a failure code and an amount', result(1, { Amount: 5 }), 'STATUS_PENDING'],
  ['no envelope', { OriginatorConversationID: 'o-1' }, 'STATUS_PENDING'],
  ['a whole result', B2C, 'STATUS_COMPLETED'],
])('the timeout URL, given %s', (_, body, status) => {
  expect(onlyReport(read('mpesa', body, { action: 'QueueTimeOut' })).status).toBe(status);
});

test.each([
  ['254700000116 - MARY-ANN MUGO', '254700000116', 'MARY-ANN MUGO'],
  ['0700-000-116-MARY MUGO', '254700000116', 'MARY MUGO'],
  ['2547****116 - MARY MUGO', null, 'MARY MUGO'],
  ['MARY-ANN MUGO', null, 'MARY-ANN MUGO'],
  ['254700000116 -', '254700000116', null],
])('the payee %s', (party, payee_account, payee_name) => {
  const body = B2C.replace('254700000116 - ZAWADI NJERI MUGO', party);
  expect(onlyReport(read('mpesa', body)).details).toMatchObject({ payee_account, payee_name });
});

test('a reversal reports the payment too, and its parties show which way that went', () => {
  expect(onlyReport(read('mpesa', REVERSAL))).toMatchObject({
    ids: { receipt: 'UEIRCPZDXS' },
    status: 'STATUS_COMPLETED',
    authority: 0,
    details: { transaction_type: 'PAYMENT_IN', amount: '640.00', payer_account: '254700000118' },
    refund: { id: 'UEJELQP9MN', amount: '640.00', time: '2026-05-19T10:27:11Z' },
  });
  const ofPayout = REVERSAL.replace(/(Credit|Debit)Party/g, (_, side) =>
    side === 'Debit' ? 'CreditParty' : 'DebitParty',
  );
  expect(onlyReport(read('mpesa', ofPayout)).details.transaction_type).toBe('PAYMENT_OUT');
});

describe('a status result', () => {
  const between = { DebitPartyName: '600731 - Us', CreditPartyName: '600845 - Them' };
  const status = (TransactionStatus) =>
    result(0, { ReceiptNo: 'UEN138W400', Amount: 9, TransactionStatus, ...between });

  test.each([
    [[], null],
    [['600731'], 'PAYMENT_OUT'],
    [['600845'], 'PAYMENT_IN'],
    [['600731', '600845'], 'PAYMENT_NEUTRAL'],
  ])('between businesses, with shortcodes %j, is %s', (shortcodes, direction) => {
    const report = onlyReport(read('mpesa', status('Completed'), { settings: { shortcodes } }));
    expect(report.details.transaction_type).toBe(direction);
    expect(report.ids).toEqual({ receipt: 'UEN138W400', request: null, origin: null });
  });

  test('with an unknown status is ignored by name', () => {
    expect(read('mpesa', status('Parked'))).toEqual({ status: 'ignored', reason: expect.stringContaining('"Parked"') });
  });
});

test.each([
  ['600731', C2B, 'processed'],
  ['111111', C2B, 'rejected'],
  ['600731', { ...C2B, BusinessShortCode: '' }, 'rejected'],
  ['111111', REVERSAL, 'rejected'],
  ['111111', BILL, 'rejected'],
  ['600731', BILL.replace('600731', ''), 'rejected'],
  ['111111', STK, 'processed'],
  ['111111', B2C, 'processed'],
])('shortcodes [%s], body %#', (shortcode, body, status) => {
  expect(read('mpesa', body, { settings: { shortcodes: [shortcode] } }).status).toBe(status);
});

test('validation reads what it can', () => {
  expect(mpesa.validation.read(inbound(C2B))).toMatchObject({ amount: '100.00', payee_account: '600731' });
  expect(mpesa.validation.read(inbound({ ...C2B, TransAmount: '1,5' }))).toMatchObject({
    amount: null,
    reference: '000451',
  });
});

test.each([
  [null, 'daraja', '{"ResultCode":0,"ResultDesc":"Accepted"}'],
  ['amount', undefined, '{"ResultCode":1,"ResultDesc":"Rejected"}'],
  ['amount', 'daraja', '{"ResultCode":"C2B00013","ResultDesc":"Rejected"}'],
  ['reference', 'daraja', '{"ResultCode":"C2B00012","ResultDesc":"Rejected"}'],
])('validation answers cause %s with reject_codes %s', (cause, reject_codes, body) => {
  expect(mpesa.validation.reply(cause, { validation: { reject_codes } }).body).toBe(body);
});

test('warns of words that Daraja refuses in a URL', () => {
  const warningsFor = (host) => mpesa.warnings(`https://${host}/api/pay/7-${'ec'.repeat(16)}/callback`, {});
  expect(warningsFor('a1.execute-api.af-south-1.amazonaws.com')).toEqual([expect.stringMatching(/"exec".*`domain`/)]);
  expect(warningsFor('M-Pesa.example.com')).toEqual([expect.stringContaining('"m-pesa"')]);
  expect(warningsFor('pay.example.com')).toEqual([]);
});
