import { describe, expect, test } from '@jest/globals';
import { pesapal } from '../../lambdas/providers/pesapal/index.ts';
import { form, inbound, onlyReport, read, SETTINGS } from './reading.ts';

const ID = 'b7e1d0c4-52a9-4f86-93bd-d8a1f0c6e401';
const IPN = { OrderNotificationType: 'IPNCHANGE', OrderTrackingId: ID, OrderMerchantReference: 'A "1" & é' };
const STATUS = { order_tracking_id: ID, merchant_reference: 'A-1', status_code: 1, amount: 900, currency: 'KES' };

const json = (body, status = 200) => ({ status, headers: {}, body: JSON.stringify(body) });
const TOKEN = json({ token: 'a.b.c' });

async function confirm(outcomes, settings = {}, ipn = IPN) {
  const requests = [];
  const send = async (request) => outcomes[requests.push(request) - 1];
  return { ...(await pesapal.confirm(inbound(ipn), { ...SETTINGS.pesapal, ...settings }, send)), requests };
}

describe('the reply', () => {
  test.each([
    ['JSON', inbound(IPN)],
    ['JSON with a byte-order mark', inbound(`\uFEFF${JSON.stringify(IPN)}`)],
    ['a form', inbound(form(IPN))],
    ['a query', inbound('', { url: `https://pay.example.com/callback?${form(IPN)}` })],
    ['a query beside an empty body', inbound('{}', { url: `https://pay.example.com/callback?${form(IPN)}` })],
  ])('echoes an IPN that came as %s', (_, callback) => {
    expect(JSON.parse(pesapal.acknowledge(callback).body)).toEqual({
      orderNotificationType: 'IPNCHANGE',
      orderTrackingId: ID,
      orderMerchantReference: IPN.OrderMerchantReference,
      status: 200,
    });
  });

  test('is given even to a body that cannot be read', () => {
    expect(JSON.parse(pesapal.acknowledge(inbound('{"')).body)).toMatchObject({ orderTrackingId: null, status: 200 });
  });
});

describe('the status call', () => {
  test.each([
    [{}, 'https://pay.pesapal.com/v3'],
    [{ sandbox: true }, 'https://cybqa.pesapal.com/pesapalv3'],
    [{ sandbox: true, api_url: 'https://example.com/v3/' }, 'https://example.com/v3'],
  ])('with %j is made to %s', async (settings, base) => {
    expect(await confirm([TOKEN, json(STATUS)], settings)).toMatchObject({
      result: 'genuine',
      answer: JSON.stringify(STATUS),
      requests: [
        { method: 'POST', url: `${base}/api/Auth/RequestToken`, body: JSON.stringify(SETTINGS.pesapal) },
        {
          method: 'GET',
          url: `${base}/api/Transactions/GetTransactionStatus?orderTrackingId=${ID}`,
          headers: { Authorization: 'Bearer a.b.c', Accept: 'application/json' },
        },
      ],
    });
  });

  test.each([
    ["gave no token for this app's keys: timed out", [{ error: 'timed out', mayHaveArrived: true }]],
    ['with the error "wrong_key"', [json({ error: { code: 'wrong_key', message: 'Not pesapal-secret' } })]],
    ['gave no token', [json({ token: 'a\r\nHost: b' })]],
    ['status: it answered 503', [TOKEN, { status: 503, headers: {}, body: '<html>' }]],
    ['did not give', [TOKEN, json({ ...STATUS, status_code: null })]],
    ['did not give', [TOKEN, json({ ...STATUS, merchant_reference: '' })]],
    ['did not give', [TOKEN, json({ ...STATUS, order_tracking_id: 'another' })]],
  ])('is to be repeated: %s', async (reason, outcomes) => {
    const confirmation = await confirm(outcomes);
    expect(confirmation).toMatchObject({ result: 'unanswered', reason: expect.stringContaining(reason) });
    expect(confirmation.reason).not.toContain('pesapal-secret');
  });

  test('cannot be steered by the tracking id', async () => {
    const { requests } = await confirm([TOKEN, json({})], {}, { OrderTrackingId: '1&a=b#c' });
    expect([...new URL(requests[1].url).searchParams]).toEqual([['orderTrackingId', '1&a=b#c']]);
  });

  test('is not made for an IPN that names no order', async () => {
    await expect(confirm([], {}, {})).rejects.toThrow('OrderTrackingId is missing');
  });
});

const readWith = (changes, ipn = {}) =>
  read('pesapal', { ...IPN, ...ipn }, { answer: JSON.stringify({ ...STATUS, ...changes }) });

test('a tracking id in upper case is the same payment', () => {
  expect(onlyReport(readWith({}, { OrderTrackingId: ID.toUpperCase() })).ids.receipt).toBe(ID);
});

test.each([
  ['ignored', 'status_code "4"', { status_code: 4 }, {}],
  ['unreadable', 'amount "1,50" is ambiguous', { amount: '1,50' }, {}],
  ['unreadable', 'confirmation_code is missing', {}, { OrderNotificationType: 'RECURRING' }],
  ['ignored', 'not been tried yet', { status_code: 0 }, { OrderNotificationType: 'RECURRING' }],
])('is %s: %s', (status, reason, changes, ipn) => {
  expect(readWith(changes, ipn)).toEqual({ status, reason: expect.stringContaining(reason) });
});
