import { describe, expect, test } from '@jest/globals';
import { paypal } from '../../lambdas/providers/paypal/index.ts';
import { form, inbound, onlyReport, read, sample } from './reading.ts';

const LIVE = { receiver_emails: ['other@example.com', 'Shop@Example.com'] };
const SALE = {
  txn_id: 'T1',
  payment_status: 'Completed',
  mc_gross: '10.00',
  mc_currency: 'USD',
  receiver_email: 'shop@example.com',
};
const ipn = (fields, tail = '') => read('paypal', form({ ...SALE, ...fields }) + tail, { settings: LIVE });

test.each([
  [{ payment_status: 'Processed' }, { receipt: 'T1', request: 'T1' }, 'STATUS_PENDING', undefined],
  [{ payment_status: 'Pending', pending_reason: 'authorization' }, { request: 'T1' }, 'STATUS_PENDING', 'authorized'],
  [{ parent_txn_id: 'A1' }, { receipt: 'T1', request: 'A1' }, 'STATUS_COMPLETED', undefined],
  [{ payment_status: 'Voided', auth_id: 'A1' }, { request: 'A1' }, 'STATUS_FAILED', 'cancelled'],
  [{ payment_status: 'Expired', mc_gross: '' }, { receipt: 'T1', request: 'T1' }, 'STATUS_FAILED', 'expired'],
])('%j', (fields, ids, status, stage) => {
  const report = onlyReport(ipn(fields));
  expect([report.ids, report.status, report.stage]).toEqual([ids, status, stage]);
});

test.each([
  [{ payment_status: 'Rewarded' }, 'ignored', '"Rewarded"'],
  [{ transaction_entity: 'auth' }, 'ignored', 'its captures are the payments'],
  [{ txn_type: 'subscr_eot', txn_id: undefined, payment_status: undefined }, 'ignored', '"subscr_eot"'],
  [{ test_ipn: '1' }, 'rejected', 'sandbox'],
  [{ receiver_email: 'thief@example.net', business: 'shop@example.com' }, 'rejected', '"thief@example.net"'],
  [{ receiver_email: undefined, payer_email: 'shop@example.com' }, 'rejected', 'which PayPal account'],
  [{ txn_type: 'masspay', payer_email: 'thief@example.net' }, 'rejected', 'payer_email'],
  [{ txn_type: 'adjustment', receiver_email: undefined, payer_email: 'thief@example.net' }, 'rejected', 'payer_email'],
  [{ RECEIVER_EMAIL: 'thief@example.net' }, 'unreadable', 'more than once'],
  [{ mc_gross: '-10.00' }, 'unreadable', 'not above zero'],
  [{ mc_currency: undefined }, 'unreadable', 'mc_currency is missing'],
  [{ payment_status: undefined }, 'unreadable', 'payment_status is missing'],
  [{ payment_status: 'Refunded' }, 'unreadable', 'parent_txn_id is missing'],
])('%j is %s', (fields, status, reason) => {
  expect(ipn(fields)).toEqual({ status, reason: expect.stringContaining(reason) });
});

describe("a recurring profile's first payment", () => {
  const created = sample('paypal-initial-payment-in-profile-notice');

  test('has the ids that an ordinary notice of it has, so that the two make one record', () => {
    expect(onlyReport(read('paypal', created)).ids).toEqual(onlyReport(ipn({ txn_id: '4MU00000AA1111111' })).ids);
    expect(paypal.transactionId(inbound(created))).toBe('4MU00000AA1111111');
  });

  test.each([
    ['Pending', 'STATUS_PENDING'],
    ['Failed', 'STATUS_FAILED'],
  ])('can be %s', (word, status) => {
    expect(onlyReport(read('paypal', created.replace('Completed', word))).status).toBe(status);
  });

  test('is not made up for a profile that has none', () => {
    expect(read('paypal', created.replace('4MU00000AA1111111', '')).status).toBe('ignored');
  });
});

test('JSON is not an IPN', () => {
  expect(read('paypal', SALE).status).toBe('unreadable');
});

test.each([
  ['&first_name=%E9%D7%C1%CE&charset=KOI8_R', 'Иван'],
  ['&first_name=%83e%83X%83g&charset=Shift_JIS', 'テスト'],
  ['&first_name=Zo%C3%AB&charset=UTF-8', 'Zoë'],
  ['&first_name=Zo%C3%AB&charset=windows-1252', 'Zoë'],
  ['&first_name=JOS%C9%92S&charset=windows-1252', 'JOSÉ’S'],
  ['&first_name=%80%EB&charset=unheard-of', '€ë'],
  ['&first_name=Zo%u00EB+%uD83D%uDE00', 'Zoë 😀'],
  ['&first_name=100%+%zz', '100% %zz'],
])('decodes %s', (tail, name) => {
  expect(onlyReport(ipn({}, tail)).details.payer_name).toBe(name);
});

test('keeps yen, the fee, the item and the custom field', () => {
  const { details } = onlyReport(
    ipn({ mc_gross: '1500', mc_fee: '94', mc_currency: 'JPY', item_name: 'Tea', custom: 'c7' }),
  );
  expect(details).toMatchObject({ amount: '1500.00', fee: '94.00', narration: 'Tea', metadata: { custom: 'c7' } });
});

test.each([
  ['Refunded', 'refund', 'STATUS_COMPLETED', '9.26'],
  ['Partially_Refunded', 'refund', 'STATUS_COMPLETED', '9.26'],
  ['Pending', 'refund', 'STATUS_PENDING', '9.26'],
  ['Failed', 'refund', 'STATUS_FAILED', '9.26'],
  ['Reversed', 'chargeback', 'STATUS_COMPLETED', '10.00'],
])('money going back as %s', (payment_status, kind, status, amount) => {
  const report = onlyReport(
    ipn({ payment_status, parent_txn_id: 'P1', mc_gross: '-9.26', mc_fee: '-0.74', reason_code: kind }),
  );
  expect(report).toMatchObject({ ids: { receipt: 'P1' }, status: null, refund: { id: 'T1', kind, status, amount } });
  expect(report.details).not.toHaveProperty('amount');
});

test.each([
  [sample('paypal-dispute-new-case', 2), { id: 'PP-D-44603904', stage: 'created', reason: 'non_receipt' }],
  [sample('paypal-chargeback-then-adjustment', 3), { id: '4AV60100US295979D', stage: 'closed', reason: null }],
])('dispute notice %#', (body, dispute) => {
  expect(onlyReport(read('paypal', body))).toMatchObject({ status: null, dispute });
});

test.each([
  ['Returned', { status: 'STATUS_FAILED' }],
  ['Reversed', { status: 'STATUS_COMPLETED', refund: { amount: '24.50' } }],
  ['Parked', { status: 'STATUS_PENDING', details: { provider_details: { unknown_status: 'Parked' } } }],
])('a mass pay item that is %s', (word, expected) => {
  const { reports } = read('paypal', sample('paypal-mass-pay').replace('Unclaimed', word));
  expect(reports).toMatchObject([{ status: 'STATUS_COMPLETED' }, expected]);
});

test.each([
  ['unique_id_2=U2', 'U2'],
  ['ipn_track_id=abc', 'abc-2'],
])('a failed mass pay item without an id goes by %s, and the others are kept', (field, origin) => {
  const item = (n, id, status) =>
    `masspay_txn_id_${n}=${id}&status_${n}=${status}&mc_gross_${n}=5&mc_currency_${n}=USD`;
  const batch = (status) =>
    `txn_type=masspay&payer_email=shop@example.com&${item(1, 'M1', 'Completed')}&${item(2, '', status)}&${field}`;
  expect(read('paypal', batch('Failed'), { settings: LIVE }).reports).toMatchObject([
    { ids: { receipt: 'M1' }, status: 'STATUS_COMPLETED' },
    { ids: { receipt: null, origin }, status: 'STATUS_FAILED' },
  ]);
  expect(read('paypal', batch('Completed'), { settings: LIVE }).reason).toBe('masspay_txn_id_2 is missing');
});

describe('the postback', () => {
  const body = Buffer.from('first_name=Zo\xEB&a=%eb+&test_ipn=1\n', 'latin1');

  test.each([
    [{}, 'https://ipnpb.paypal.com/cgi-bin/webscr'],
    [{ sandbox: true }, 'https://ipnpb.sandbox.paypal.com/cgi-bin/webscr'],
    [{ sandbox: true, verify_url: 'https://verify.example.com/' }, 'https://verify.example.com/'],
  ])('with %j sends the untouched bytes to %s', async (settings, url) => {
    const sent = [];
    await paypal.confirm(inbound(body), settings, async (...request) => {
      sent.push(request);
      return { status: 200, headers: {}, body: 'VERIFIED' };
    });
    const expected = Buffer.concat([Buffer.from('cmd=_notify-validate&'), body]);
    expect(sent).toMatchObject([[{ url, body: expected, headers: { 'User-Agent': 'Tarishi/1.0' } }, 10_000]]);
  });

  test.each([
    [{ status: 200, body: 'VERIFIED\r\n' }, 'genuine'],
    [{ status: 200, body: 'INVALID' }, 'forged'],
    [{ status: 200, body: '<p>NOT VERIFIED</p>' }, 'unanswered'],
    [{ status: 503, body: 'VERIFIED' }, 'unanswered'],
    [{ status: 500, body: 'INVALID' }, 'unanswered'],
    [{ error: 'timed out', mayHaveArrived: true }, 'unanswered'],
  ])('answered %j is %s', async (outcome, result) => {
    expect(await paypal.confirm(inbound(body), LIVE, async () => outcome)).toMatchObject({ result });
  });
});
