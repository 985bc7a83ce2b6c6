import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { FORMATS } from '../../lambdas/formats/index.ts';
import { DRIVERS } from '../../lambdas/providers/registry/drivers.ts';
import { PROFILES } from '../../lambdas/providers/registry/profiles.ts';
import { EVENT_CASES } from '../fixtures/callbacks.ts';
import { render } from '../formats/attempts.ts';
import { inbound, read, SETTINGS } from './reading.ts';
import { recordAll } from './recording.ts';

const urlWith = (query = '') => `https://pay.example.com/api/pay/7/callback?${query}`;

const readingsOf = ({ provider, requests }) =>
  requests.map(({ body = '', query, outcome: _, ...rest }) =>
    read(provider, body, { ...rest, url: urlWith(query), settings: { ...SETTINGS[provider], sandbox: false } }),
  );

const reportsOf = (item) => readingsOf(item).flatMap(({ reports = [] }) => reports);
const eventsOf = (name) => recordAll(reportsOf(EVENT_CASES.find((item) => item.name === name))).events;

const contentsOf = (records) =>
  records.map(({ id: _, ...rest }) => rest).sort((a, b) => a.transaction_id.localeCompare(b.transaction_id));

describe.each(EVENT_CASES)('$name', (item) => {
  test('leaves its records and raises its events', () => {
    const outcomes = item.requests.map(({ outcome = 'processed' }) => outcome);
    expect(readingsOf(item).map(({ status }) => status)).toEqual(outcomes);
    const { records, events } = recordAll(reportsOf(item));
    expect(records).toHaveLength(item.expect.length);
    expect(records).toEqual(expect.arrayContaining(item.expect.map((fields) => expect.objectContaining(fields))));
    for (const { payment_provider } of records)
      expect(PROFILES[item.provider].paymentProviders).toContain(payment_provider);

    // Late details raise payment.updated, which a case lists only if it is about that event.
    const isListed = (name) => !name.startsWith('payment.updated') || item.events.includes(name);
    const names = events.map(({ type, data }) => `${type} ${data.transaction_id}`).filter(isListed);
    expect(names.sort()).toEqual(item.events.toSorted());
  });

  test('leaves the same records in any order, with repeats, and completes no payment twice', () => {
    const reports = reportsOf(item);
    const expected = contentsOf(recordAll(reports).records);
    const twice = [...reports, ...reports];
    fc.assert(
      fc.property(fc.shuffledSubarray(twice, { minLength: twice.length }), (shuffled) => {
        const { records, events } = recordAll(shuffled);
        expect(contentsOf(records)).toEqual(expected);
        const completed = events.filter(({ type }) => type === 'payment.completed').map(({ data }) => data.id);
        expect(completed).toEqual([...new Set(completed)]);
      }),
      { seed: 20260315, numRuns: 15 },
    );
  });

  test('is rendered by every format that carries its events', () => {
    for (const event of recordAll(reportsOf(item)).events) {
      for (const format of Object.keys(FORMATS).filter((name) => FORMATS[name].supports(event.type))) {
        const { body } = render(format, event);
        expect(body).toContain(event.data.transaction_id);
        expect(body).not.toMatch(/undefined|NaN|\[object/);
      }
    }
  });
});

test.each([
  ['stripe-declined-then-paid', { type: 'card', provider: 'stripe' }, 'card', 150_000, 1500],
  ['stripe-minor-units-are-not-iso', { type: null, provider: 'stripe' }, 'stripe', 38_000, 38_000],
  ['paystack-charge-in-kobo-sent-twice', { type: 'card', provider: 'paystack' }, 'card', 1_250_050, 12_500.5],
  [
    'flutterwave-v3-payer-bears-the-fee',
    { type: 'mobile_money', provider: 'flutterwave' },
    'mobile_money',
    150_000,
    1500,
  ],
  ['mtn-paid-by-put', { type: 'mobile_money', provider: 'mtn' }, 'mtn', 25_000, 25_000],
  ['pesapal-paid-by-get', { type: 'mobile_money', provider: 'pesapal' }, 'mobile_money', 320_050, 3200.5],
])('%s has its channel, and its amount in the units of each format', (name, channel, method, minorUnits, value) => {
  const completed = eventsOf(name).find(({ type }) => type === 'payment.completed');
  expect(render('snippe', completed).json.data).toMatchObject({ channel, amount: { value } });
  expect(render('salam', completed).json.data).toMatchObject({ payment_method: method, amount: minorUnits });
});

test('a callback that left no record can still be found by the id of its payment', () => {
  for (const { provider, requests, expect: records } of EVENT_CASES.filter(({ expect }) => expect.length > 0)) {
    const { body = '', query, action = '' } = requests.find(({ outcome }) => !outcome);
    const id = DRIVERS[provider].transactionId(inbound(body, { action, url: urlWith(query) }));
    expect(records.flatMap((record) => [record.transaction_id, record.checkout_request_id])).toContain(id);
  }
});
