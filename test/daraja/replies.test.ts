import { describe, expect, it } from '@jest/globals';
import { readPullReply } from '../../lambdas/providers/mpesa/daraja/pull.ts';
import { readReply } from '../../lambdas/providers/mpesa/daraja/replies.ts';
import { readPushReply, readQueryReply } from '../../lambdas/providers/mpesa/daraja/stk.ts';

const answer = (status, body) =>
  readReply({ status, headers: {}, body: typeof body === 'string' ? body : JSON.stringify(body) }, ['the-passkey']);
const error = (status, errorCode, errorMessage) => answer(status, { requestId: '1a2b', errorCode, errorMessage });

describe("Daraja's errors", () => {
  it.each([
    [404, '404.001.03', 'Invalid Access Token', 'token', /Invalid Access Token/],
    [400, '400.003.01', 'Invalid Access Token', 'token', /400.003.01/],
    [401, '401.001', 'Unauthorised', 'token', /Unauthorised/],
    [401, '401.003.01', 'Invalid API call as no apiproduct match found', 'product', /Add this API/],
    [400, '400.002.02', 'Bad Request - Invalid Amount', 'refused', /Invalid Amount/],
    [400, '400.002.02', 'Bad Request - Invalid CallBackURL', 'refused', /public HTTPS/],
    [500, '500.001.1001', 'Wrong credentials', 'passkey', /daraja\.passkey/],
    [500, '500.001.1001', 'Merchant does not exist', 'shortcode', /daraja\.shortcode/],
    [500, '500.001.1001', 'Unable to lock subscriber, a transaction is in process', 'refused', /another prompt/],
    [500, '500.003.02', 'System is busy', 'throttled', /Try again/],
    [500, '500.003.03', 'Quota Violation', 'throttled', /Try again/],
    [500, '500.003.1001', 'Urls are already registered', 'refused', /portal/],
    [500, '500.003.1001', 'Internal Server Error', 'unknown', /Internal Server Error/],
  ])('%i %s %s', (status, code, message, cause, reason) => {
    expect(error(status, code, message)).toEqual({ ok: false, cause, reason: expect.stringMatching(reason) });
  });

  it('quotes no secret, URL token or control character', () => {
    const { reason } = error(400, '400.002.02', `the-passkey \u001b[2J /api/pay/7-${'a'.repeat(32)}/callback`);
    expect(['the-passkey', '\u001b', 'aaaa'].filter((text) => reason.includes(text))).toEqual([]);
  });
});

it.each([
  ['a checkout id', answer(200, { ResponseCode: 0, CheckoutRequestID: 'ws_CO_1' }), 'sent'],
  ['a byte-order mark', answer(200, '\uFEFF{"ResponseCode":"0","CheckoutRequestID":"ws_CO_1"}'), 'sent'],
  ['another response code', answer(200, { ResponseCode: '1', ResponseDescription: 'No' }), 'refused'],
  ['a spike arrest', answer(429, { fault: { faultstring: 'Spike arrest violation' } }), 'refused'],
  ["the firewall's page", answer(403, '<html>Incapsula</html>'), 'refused'],
  ['no connection', readReply({ error: 'ECONNREFUSED', mayHaveArrived: false }, []), 'refused'],
  ['a timeout', readReply({ error: 'Timed out', mayHaveArrived: true }, []), 'unknown'],
  ['HTML with a 200', answer(200, '<html></html>'), 'unknown'],
  ['a 504', answer(504, '<h1>Gateway Timeout</h1>'), 'unknown'],
  ['no checkout id', answer(200, {}), 'unknown'],
])('a push that is answered with %s', (_, reply, status) => {
  expect(readPushReply(reply).status).toBe(status);
});

const result = (ResultCode, CheckoutRequestID = 'ws_CO_1') =>
  answer(200, { ResponseCode: '0', CheckoutRequestID, ResultCode, ResultDesc: 'Words' });

it.each([
  ['success', result(0), { status: 'result', paid: true }],
  ['a listed failure', result('1032'), { status: 'result', paid: false }],
  ['code 4999', result('4999'), { status: 'pending' }],
  ['"being processed"', error(500, '500.001.1001', 'The transaction is being processed'), { status: 'pending' }],
  ['an id not known yet', error(400, '400.002.02', 'Bad Request - Invalid CheckoutRequestID'), { status: 'pending' }],
  ['a code that is not listed', result('9999'), { status: 'unanswered' }],
  ['the result of another push', result('0', 'ws_CO_2'), { status: 'unanswered' }],
])('a query that is answered with %s', (_, reply, outcome) => {
  expect(readQueryReply(reply, 'ws_CO_1')).toMatchObject(outcome);
});

const row = { transactionId: 'ZZA1B2C3D4' };

it.each([
  [
    'a list in a list',
    answer(200, { ResponseCode: '1000', Response: [[row]], TotalRecords: '7' }),
    { rows: [row], total: 7 },
  ],
  ['a flat list', answer(200, { ResponseCode: 1000, Response: [row] }), { rows: [row], total: null }],
  ['code 1001', answer(200, { ResponseCode: '1001', ResponseMessage: 'Null' }), { rows: [] }],
  ['a 500 for no records', error(500, '500', 'No records found'), { rows: [] }],
  ['any other 500', error(500, '500', 'Internal Server Error'), { ok: false }],
  ['success without a list', answer(200, { ResponseCode: '1000' }), { ok: false }],
])('a pull that is answered with %s', (_, reply, outcome) => {
  expect(readPullReply(reply)).toMatchObject(outcome);
});
