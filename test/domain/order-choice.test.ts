import { hash } from 'node:crypto';
import { describe, expect, it } from '@jest/globals';
import { chooseOrder, referenceUseOf } from '../../lambdas/domain/order-choice.ts';
import { newPrompt, withQueryCounted } from '../../lambdas/domain/prompt.ts';
import { DAY, HOUR, MINUTE, SECOND } from '../../lambdas/domain/time.ts';
import { referenceKey } from '../../lambdas/domain/transaction.ts';

const NOW = Date.parse('2026-03-15T12:00:00Z');
const [AMANI, BARAKA, SAME_MASK] = ['254700000201', '254700000202', '254711111201'];
const masked = (phone) => `2547 ***** ${phone.slice(-3)}`;
const hashed = (phone) => hash('sha256', phone);

function order(id, { age = MINUTE, push, failedAgo, ...fields } = {}) {
  const createdAt = NOW - age;
  const prompt = newPrompt({ checkoutRequestId: `ws_${id}` }, undefined, createdAt);
  const failure = failedAgo === undefined ? {} : { outcome: 'failed', endedAt: NOW - failedAgo };
  return {
    id,
    amount: '1500.00',
    currency: 'KES',
    reference: 'SHOP',
    promptReference: null,
    phone: null,
    prompts: push ? [{ ...prompt, ...failure }] : [],
    status: failedAgo === undefined ? 'pending' : 'failed',
    claimedBy: null,
    createdAt,
    expiresAt: createdAt + HOUR,
    ...fields,
  };
}

function choose(orders, fields = {}) {
  const payment = {
    ids: { receipt: 'R1' },
    status: 'STATUS_COMPLETED',
    isIncoming: true,
    isRefunded: false,
    amount: '1500.00',
    currency: 'KES',
    reference: 'SHOP',
    phone: masked(AMANI),
    checkoutRequestId: null,
    orderId: null,
    time: NOW,
    paidAt: NOW,
    ...fields,
  };
  const holders = orders.filter(
    (one) => one.reference && referenceKey(one.reference) === referenceKey(payment.reference ?? ''),
  );
  const choices = [orders, orders.toReversed()].map((listed) =>
    chooseOrder(payment, { orders: listed, referenceUse: referenceUseOf(holders) }, NOW),
  );
  expect(choices[1]).toBe(choices[0]);
  return choices[0]?.id ?? choices[0];
}

const table = (rows) =>
  it.each(rows)('%s', (_, orders, payment, expected) => expect(choose(orders, payment)).toBe(expected));
const paid = { status: 'completed', claimedBy: { receipt: 'R0' } };

describe('money that is never linked', () =>
  table([
    ['another amount', [order('a')], { amount: '1499.00' }, null],
    ['another amount, although it names the order', [order('a')], { amount: '1.00', orderId: 'a' }, null],
    ['another currency', [order('a')], { currency: 'UGX' }, null],
    ['a payout', [order('a')], { isIncoming: false }, null],
    ['a payment of which some has gone back', [order('a')], { isRefunded: true }, null],
    ['a second payment of a completed order', [order('a', paid)], {}, null],
    ['a success without an amount', [order('a')], { amount: null }, null],
  ]));

describe('rule 1: the payment names an order', () =>
  table([
    ['by checkout id', [order('a', { phone: AMANI }), order('b', { push: true })], { checkoutRequestId: 'ws_b' }, 'b'],
    ['by its id, however late', [order('a', { age: 30 * DAY, status: 'expired' })], { orderId: 'a' }, 'a'],
    [
      'as a failure, which has no amount',
      [order('a', { push: true })],
      { checkoutRequestId: 'ws_a', status: 'STATUS_FAILED', amount: null },
      'a',
    ],
    [
      "by checkout id, beside an id of the merchant's own",
      [order('a', { push: true })],
      { checkoutRequestId: 'ws_a', orderId: 'cart-4', reference: null },
      'a',
    ],
    ['that is cancelled', [order('a', { status: 'cancelled' })], { orderId: 'a' }, 'a'],
    ['that is paid, and then takes no other', [order('a', paid), order('b')], { orderId: 'a' }, null],
  ]));

describe('rule 2: the reference belongs to one order, or to one phone', () =>
  table([
    ['in any case and spacing', [order('a', { reference: 'ORD-9' })], { reference: ' ord- 9' }, 'a'],
    ['whoever pays', [order('a', { phone: BARAKA })], {}, 'a'],
    [
      'pending before failed before expired',
      [
        order('x', { phone: BARAKA, status: 'expired', age: 3 * HOUR }),
        order('f', { phone: BARAKA, status: 'failed', age: 9 * MINUTE }),
        order('p', { phone: BARAKA }),
      ],
      {},
      'p',
    ],
    ['then the oldest', [order('new', { phone: BARAKA }), order('old', { phone: BARAKA, age: 9 * MINUTE })], {}, 'old'],
    [
      'a cancelled order last of all',
      [
        order('c', { phone: BARAKA, status: 'cancelled', age: 9 * MINUTE }),
        order('x', { phone: BARAKA, status: 'expired' }),
      ],
      {},
      'x',
    ],
    ["not another phone's open push", [order('a', { phone: BARAKA, push: true })], {}, null],
    ['but one that had failed', [order('a', { phone: BARAKA, push: true, failedAgo: SECOND })], {}, 'a'],
    [
      'unless it failed only after the payment',
      [order('a', { phone: BARAKA, push: true, failedAgo: SECOND })],
      { time: NOW - 2 * SECOND },
      null,
    ],
    ["not a push, with another push's payment", [order('a', { push: true })], { checkoutRequestId: 'ws_other' }, null],
    ['except as a second try', [order('a', { push: true, failedAgo: SECOND })], { checkoutRequestId: 'ws_other' }, 'a'],
    [
      'it waits while one of several is an open push',
      [order('a', { phone: AMANI }), order('b', { phone: AMANI, push: true })],
      {},
      'wait',
    ],
    [
      'for three minutes',
      [order('a', { phone: AMANI, age: 9 * MINUTE }), order('b', { phone: AMANI, push: true, age: 3 * MINUTE })],
      {},
      'a',
    ],
    ['an hour before the order', [order('a')], { time: NOW - MINUTE - HOUR }, 'a'],
    ['but no earlier', [order('a')], { time: NOW - MINUTE - HOUR - 1 }, null],
    ['seven days past its expiry', [order('a', { age: HOUR + 7 * DAY, status: 'expired' })], {}, 'a'],
    ['but no later', [order('a', { age: HOUR + 7 * DAY + 1, status: 'expired' })], {}, null],
  ]));

describe('rule 3: the reference is shared, and the phone fits', () =>
  table([
    ...[AMANI, masked(AMANI), '25470****201', hashed(AMANI), hashed(`+${AMANI}`)].map((phone) => [
      `shown as ${phone}`,
      [order('b', { phone: BARAKA, age: 9 * MINUTE }), order('a', { phone: AMANI })],
      { phone },
      'a',
    ]),
    [
      "the payer's failed order, before another's pending one",
      [order('b', { phone: BARAKA }), order('a', { phone: AMANI, push: true, failedAgo: SECOND })],
      {},
      'a',
    ],
    ['before an older order without a phone', [order('n', { age: 9 * MINUTE }), order('a', { phone: AMANI })], {}, 'a'],
    ['nothing if the mask fits two phones', [order('a', { phone: AMANI }), order('s', { phone: SAME_MASK })], {}, null],
    [
      'whose STK callback may yet decide',
      [order('a', { phone: AMANI, push: true }), order('s', { phone: SAME_MASK })],
      {},
      'wait',
    ],
    [
      'not a cancelled order',
      [order('a', { phone: AMANI, status: 'cancelled' }), order('b', { phone: BARAKA })],
      {},
      null,
    ],
  ]));

describe('rule 4: the reference is shared, and the phone fits none', () =>
  table([
    [
      'the oldest order with neither phone nor push',
      [order('b', { phone: BARAKA, age: HOUR }), order('old', { age: 9 * MINUTE }), order('new')],
      {},
      'old',
    ],
    [
      'nothing if each has a phone, even when only one is unpaid',
      [order('b', { phone: BARAKA }), order('done', paid)],
      {},
      null,
    ],
    [
      'nothing while a push without a phone is open',
      [order('n'), order('p', { push: true, age: 9 * MINUTE })],
      {},
      'wait',
    ],
    ['until that has failed', [order('n'), order('p', { push: true, failedAgo: SECOND })], {}, 'n'],
    ['never the push itself', [order('done', paid), order('p', { push: true, failedAgo: SECOND })], {}, null],
  ]));

describe('rule 5: the order has only a phone', () => {
  const phoneOnly = (fields) => [order('a', { reference: null, phone: AMANI, ...fields })];
  table([
    ['in clear', phoneOnly(), { phone: AMANI, reference: null }, 'a'],
    ['hashed, whatever the payer typed', phoneOnly(), { phone: hashed(AMANI), reference: 'rent' }, 'a'],
    ['not masked', phoneOnly(), { reference: null }, null],
    ['not once it has expired', phoneOnly({ status: 'expired' }), { phone: AMANI, reference: null }, null],
    ['not a push', phoneOnly({ push: true }), { phone: AMANI, reference: null }, null],
  ]);
});

describe('the receipt of a payment that a query has recorded', () => {
  function queried(id, { age = 2 * MINUTE, status = 'completed' } = {}) {
    const made = order(id, { phone: AMANI, push: true, age, status, claimedBy: { request: `ws_${id}` } });
    const answer = { outcome: 'paid without receipt', endedAt: made.createdAt + MINUTE };
    return { ...made, prompts: [{ ...made.prompts[0], ...answer }] };
  }
  const pending = order('p', { phone: AMANI });
  const twoInTurn = [queried('a', { age: 4 * MINUTE }), queried('b')];
  table([
    ['pays no second order', [queried('a'), pending], {}, 'a'],
    ['also if its own was cancelled', [queried('a', { status: 'cancelled' }), pending], {}, 'a'],
    [
      'and its reference is shared',
      [queried('a', { status: 'cancelled' }), pending, order('b', { phone: BARAKA })],
      {},
      'a',
    ],
    ['is the first of two', twoInTurn, { paidAt: NOW - 230 * SECOND }, 'a'],
    ['unless that was known to be paid before it', twoInTurn, { paidAt: NOW - 110 * SECOND }, 'b'],
    ['is not a payment made long after the prompt', [queried('a', { age: 9 * MINUTE }), pending], {}, 'p'],
  ]);
});

it.each([SECOND, MINUTE, HOUR])('queries a prompt at growing gaps for a day, the first after %i ms', (afterMs) => {
  const times = [];
  for (let prompt = newPrompt({}, afterMs, 0); prompt.query.nextAt !== null; ) {
    times.push(prompt.query.nextAt);
    prompt = withQueryCounted(prompt, prompt.query.nextAt);
  }
  const gaps = times.slice(1).map((time, index) => time - times[index]);
  expect(times[0]).toBe(afterMs);
  expect(Math.max(...gaps.slice(0, 3))).toBeLessThanOrEqual(afterMs);
  expect(gaps.filter((gap, index) => index > 0 && (gap < gaps[index - 1] || gap > 2 * gaps[index - 1]))).toEqual([]);
  expect([times.at(-2) < DAY, times.at(-1) >= DAY]).toEqual([true, true]);
});
