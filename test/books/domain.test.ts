import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { addDays, localDate, spanOfDates, startOfDay } from '../../lambdas/domain/calendar.ts';
import { suggestOrders } from '../../lambdas/domain/order-suggestions.ts';
import { datesOfPeriod } from '../../lambdas/domain/periods.ts';
import { formatPhone } from '../../lambdas/domain/phone-display.ts';
import { DAY, HOUR, iso } from '../../lambdas/domain/time.ts';

const ZONES = ['Africa/Nairobi', 'Asia/Kathmandu', 'America/Santiago', 'Australia/Lord_Howe', 'Pacific/Kiritimati'];

test("an instant is inside its own local day, whatever the zone's clocks do", () => {
  const instants = fc.integer({ min: Date.UTC(2020, 0), max: Date.UTC(2030, 0) });
  fc.assert(
    fc.property(instants, fc.constantFrom(...ZONES, '-09:30'), (time, zone) => {
      const date = localDate(time, zone);
      const { since, until } = spanOfDates(date, date, zone);
      expect([since <= time, time <= until]).toEqual([true, true]);
      expect([localDate(since - 1, zone), localDate(until + 1, zone)]).toEqual([addDays(date, -1), addDays(date, 1)]);
    }),
    { seed: 1 },
  );
});

test('a day whose midnight is skipped starts at one', () => {
  expect(iso(startOfDay('2026-09-06', 'America/Santiago'))).toBe('2026-09-06T04:00:00.000Z');
});

test.each([
  ['today', '2028-03-01', '2028-03-01'],
  ['yesterday', '2028-02-29', '2028-02-29'],
  ['last-7-days', '2028-02-24', '2028-03-01'],
  ['this-month', '2028-03-01', '2028-03-01'],
  ['last-month', '2028-02-01', '2028-02-29'],
  ['this-year', '2028-01-01', '2028-03-01'],
  ['last-year', '2027-01-01', '2027-12-31'],
] as const)('%s is counted from the local date', (name, from, to) => {
  expect(datesOfPeriod(name, 'Africa/Nairobi', Date.parse('2028-02-29T21:30Z'))).toEqual({ from, to });
});

test('a phone is written so that a spreadsheet keeps it as text', () => {
  expect(['254700000201', '256772000111', '14155550123'].map(formatPhone)).toEqual([
    '0700 000 201',
    '256 772 000 111',
    '14155 550 123',
  ]);
});

const NOW = Date.parse('2026-03-15T12:00Z');
const PAYMENT = {
  ...{ ids: { receipt: 'UA1' }, status: 'STATUS_COMPLETED', isIncoming: true, isRefunded: false, time: NOW },
  ...{ amount: '900.00', currency: 'KES', reference: null, phone: null, checkoutRequestId: null, orderId: null },
};
const ORDER = {
  ...{ amount: '950.00', currency: 'KES', reference: 'ORD-1042', phone: null, promptReference: null, prompts: [] },
  ...{ status: 'pending', claimedBy: null, createdAt: NOW - HOUR, expiresAt: NOW },
};
const suggest = (payment: object, ...orders: object[]) =>
  suggestOrders(
    { ...PAYMENT, ...payment } as never,
    orders.map((order, index) => ({ ...ORDER, id: `pi_${index}`, ...order })) as never,
  );

test.each([
  ['its reference', { reference: 'ord-1042' }, {}, ['reference']],
  ['its number alone', { reference: '1042' }, {}, ['similar_reference']],
  ['letters for digits', { reference: '0RD 1O42' }, {}, ['similar_reference']],
  ['a typo and its amount', { reference: 'ORD-1024', amount: '950.00' }, {}, ['similar_reference', 'amount']],
  ['the next order number', { reference: 'ORD-1043' }, {}, undefined],
  ['a mask of its phone', { phone: '2547 ***** 201' }, { phone: '254700000201' }, ['phone']],
  ['its amount alone', { amount: '950.00' }, {}, ['amount']],
  [
    "its amount from another's phone",
    { amount: '950.00', phone: '254700000999' },
    { phone: '254700000201' },
    undefined,
  ],
  ['its amount a month later', { amount: '950.00', time: NOW + 30 * DAY }, {}, undefined],
  ['its phone a day earlier', { phone: '254700000201', time: NOW - DAY }, { phone: '254700000201' }, undefined],
  ['another currency', { reference: 'ORD-1042', currency: 'USD' }, {}, undefined],
  ['the amount of a paid order', { amount: '950.00' }, { status: 'completed' }, undefined],
])('a payment with %s', (_, payment, order, reasons) => expect(suggest(payment, order)[0]?.reasons).toEqual(reasons));

test('the reference outranks phone and amount, and the nearer order wins a tie', () => {
  const phone = '254700000201';
  const other = { reference: 'B', amount: '900.00' };
  const orders = [{ ...other, createdAt: NOW - 5 * HOUR }, other, { ...other, phone }, {}];
  expect(suggest({ reference: 'ORD-1042', phone }, ...orders).map(({ order }) => order.id)).toEqual([
    'pi_3',
    'pi_2',
    'pi_1',
  ]);
});

test('a paid order explains a second payment, unless the reference has an unpaid one too', () => {
  const [payment, paid] = [{ reference: 'ORD-1042' }, { status: 'completed', amount: '900.00' }];
  expect(suggest(payment, paid, paid)).toMatchObject([{ canAttach: false }]);
  expect(suggest(payment, paid, {})).toMatchObject([{ order: { id: 'pi_1' }, canAttach: true }]);
});
