import { describe, expect, it } from '@jest/globals';
import { subscribesTo } from '../../lambdas/domain/event.ts';
import { findRuleProblem, findUnmetRule } from '../../lambdas/domain/rules.ts';
import { fillTemplate, unknownPlaceholder } from '../../lambdas/domain/template.ts';
import { event } from '../formats/attempts.ts';

const payment = event('payment.completed', {
  amount: '1500.00',
  reference: 'INV-2026-001',
  payer_account: '254700000201',
  narration: null,
  metadata: { cart: { size: 4 } },
});
const rule = (field, comparator, keyword, ignore_case = false) => ({ field, comparator, keyword, ignore_case });
const matches = async (about, ...parts) => !(await findUnmetRule({ ...rule(...parts), conditions: [] }, about));

describe('a rule', () => {
  it.each([
    ['account', 'equals', 'INV-2026-001', true],
    ['account', 'equals', 'inv-2026-001', false],
    ['account', 'not_equals', 'INV-2026-001', false],
    ['reference', 'contains', '2026', true],
    ['reference', 'starts_with', '2026', false],
    ['reference', 'ends_with', '001', true],
    ['reference', 'regex', '^INV-\\d{4}-', true],
    ['reference', 'regex', '^INV-\\d{4}$', false],
    ['amount', 'equals', '1500', true],
    ['amount', 'equals', '1,500.0', true],
    ['amount', 'not_equals', '1500', false],
    ['amount', 'gt', '999.99', true],
    ['amount', 'gt', '1500', false],
    ['amount', 'gte', '1500', true],
    ['amount', 'lt', '10000', true],
    ['amount', 'lte', '1499.999', false],
    ['phone', 'equals', '+254700000201', true],
    ['phone', 'equals', '0700000201', true],
    ['phone', 'not_equals', '0700000201', false],
    ['phone', 'starts_with', '07', true],
    ['phone', 'starts_with', '01', false],
    ['phone', 'ends_with', '0201', true],
    ['phone', 'regex', '^\\+2547', true],
    ['phone', 'regex', '^2547', true],
    ['narration', 'contains', '', false],
    ['narration', 'regex', '.*', false],
    ['narration', 'not_equals', 'x', true],
    ['narration', '*', null, true],
    ['narration', 'equals', '*', true],
    ['fee', 'lt', '1', false],
    ['metadata.cart.size', 'equals', '4', true],
    ['metadata.constructor', 'contains', '', false],
    [null, null, null, true],
  ])('%s %s %s is %s', async (field, comparator, keyword, expected) => {
    expect(await matches(payment, field, comparator, keyword)).toBe(expected);
  });

  it.each(['equals', 'contains', 'starts_with', 'ends_with', 'regex'])('can ignore case in %s', async (comparator) => {
    expect(await matches(payment, 'account', comparator, 'inv-2026-001', true)).toBe(true);
  });

  it('takes the phone of a payout from its payee, and of a message from the other party', async () => {
    expect(
      await matches(event('payout.completed', { payee_account: '254700000116' }), 'phone', 'equals', '254700000116'),
    ).toBe(true);
    expect(await matches(event('message.received', { from: '+254700000131' }), 'phone', 'equals', '254700000131')).toBe(
      true,
    );
  });

  it('finishes on text that makes a backtracking engine run for years', async () => {
    expect(
      await matches(event('payment.completed', { reference: `${'a'.repeat(900)}!` }), 'account', 'regex', '^(a+)+$'),
    ).toBe(false);
  });

  it('names the condition that does not hold', async () => {
    const conditions = [rule('amount', 'gte', '100'), rule('currency', 'equals', 'USD')];
    expect(await findUnmetRule({ ...rule(null, null, null), conditions }, payment)).toEqual(conditions[1]);
  });

  it.each([
    ['colour', 'equals', 'x', 'field'],
    [null, 'equals', 'x', 'field'],
    ['account', null, 'x', 'comparator'],
    ['account', 'gt', '5', 'comparator'],
    ['account', 'equals', null, 'keyword'],
    ['account', 'regex', '(', 'keyword'],
    ['account', 'regex', '(a)\\1', 'keyword'],
    ['account', 'regex', 'a{1000}'.repeat(6), 'keyword'],
    ['amount', 'gt', 'much', 'keyword'],
    ['status', 'equals', 'COMPLETED', 'keyword'],
  ])('%s %s %s can never work, because of its %s', async (field, comparator, keyword, part) => {
    expect(await findRuleProblem(rule(field, comparator, keyword), ['PayPal'])).toMatchObject({ part });
  });
});

it.each([
  [null, 'refund.succeeded', true],
  [null, 'payment.updated', false],
  [['payment.*'], 'payment.failed', true],
  [['payment.*'], 'payment.updated', false],
  [['payment.*'], 'payout.failed', false],
  [['payment.updated'], 'payment.updated', true],
  [['*'], 'webhook.disabled', false],
  [['webhook.*'], 'webhook.disabled', true],
])('events %j asking for %s is %s', (events, type, expected) => {
  expect(subscribesTo(events, type)).toBe(expected);
});

describe('a template', () => {
  it("leaves a placeholder in the payer's text as text, and an unknown value empty", () => {
    const typed = event('payment.completed', { reference: '{payer_name} $&', narration: null });
    expect(fillTemplate('For {reference}{narration}', typed)).toBe('For {payer_name} $&');
  });

  it('names a placeholder that is no field', () => {
    expect(unknownPlaceholder('{amount} for {order}')).toBe('order');
  });
});
