import { describe, expect, it } from '@jest/globals';
import { EVENT_TYPES, TRANSACTION_EVENTS } from '../../lambdas/domain/event.ts';
import { impliedBy, isSample } from '../../lambdas/domain/sample.ts';
import { FORMATS } from '../../lambdas/formats/index.ts';
import { event, eventsOf, render } from './attempts.ts';

const _ = null;
/** Event, then its name in salami, salam and snippe, and its status in mpesa-relay. */
const TABLE = [
  ['payment.pending', 'transaction.pending', 'payment.created', _, _],
  ['payment.authorized', _, 'payment.authorized', _, _],
  ['payment.completed', 'transaction.completed', 'payment.captured', 'payment.completed', 'completed'],
  ['payment.failed', 'transaction.failed', 'payment.failed', 'payment.failed', 'insufficient_funds'],
  ['payment.cancelled', 'transaction.failed', 'payment.cancelled', 'payment.voided', 'cancelled'],
  ['payment.expired', 'transaction.failed', 'payment.expired', 'payment.expired', 'timeout'],
  ['payment.reversed', 'transaction.reversed', _, _, _],
  ['payment.updated', _, _, _, _],
  ['payment.matched', _, _, _, _],
  ['payout.pending', 'transaction.pending', _, _, _],
  ...['completed', 'failed', 'reversed'].map((end) => [`payout.${end}`, `transaction.${end}`, _, `payout.${end}`, _]),
  ...['refund.created', 'refund.succeeded', 'refund.failed'].map((type) => [type, _, type, _, _]),
  ...['dispute.created', 'dispute.updated', 'dispute.closed'].map((type) => [type, _, type, _, _]),
  ...['message.received', 'message.delivered', 'message.failed'].map((type) => [type, type, _, _, _]),
  ...['webhook.failing', 'webhook.disabled', 'webhook.recovered'].map((type) => [type, _, _, _, _]),
];

describe('event names', () => {
  it('are in the table for every event', () => {
    expect(TABLE.map(([type]) => type)).toEqual(EVENT_TYPES);
    expect(eventsOf('slack')).toEqual(EVENT_TYPES);
  });

  it.each(TABLE)('%s', (type, salami, salam, snippe, relay) => {
    const sent = (format, key) => (FORMATS[format].supports(type) ? render(format, event(type)).json[key] : null);
    expect(sent('standard', 'type')).toBe(type);
    expect(sent('salami', 'event')).toBe(salami);
    expect(sent('salami-flat', 'status')).toBe(
      salami?.startsWith('transaction.') ? salami.replace('transaction.', 'STATUS_').toUpperCase() : null,
    );
    expect(sent('salam', 'type')).toBe(salam);
    expect([sent('snippe', 'type'), sent('snippe-legacy', 'event')]).toEqual([snippe, snippe]);
    expect(sent('mpesa-relay', 'status')).toBe(relay);
  });
});

describe('sample events', () => {
  it.each(EVENT_TYPES.filter((type) => !type.startsWith('webhook.')))('%s has its own TEST id', (type) => {
    const [first, second] = ['a', 'b']
      .map((seed) => event(type, {}, seed).data)
      .map((data) => data.transaction_id ?? data.message_id);
    expect(first).toMatch(/^TEST/);
    expect(first).not.toBe(second);
  });

  it.each(TRANSACTION_EVENTS)('%s has a failure code only if it failed', (type) => {
    const { data } = event(type);
    expect(data.failure_code !== null).toBe(/failed|cancelled|expired/.test(type));
    expect(data).toMatchObject(impliedBy(type));
    expect(data.transaction_type).toBe(/^(payout|refund)/.test(type) ? 'PAYMENT_OUT' : 'PAYMENT_IN');
  });

  it('are told from a real receipt that starts with TEST', () => {
    expect(EVENT_TYPES.filter((type) => !isSample(event(type)))).toEqual([]);
    expect(isSample(event('payment.completed', { transaction_id: 'TEST4K9XQ2' }))).toBe(false);
  });
});
