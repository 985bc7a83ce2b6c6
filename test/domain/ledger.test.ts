import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { outboxOf } from '../../lambdas/domain/journal.ts';
import { ledgerOf } from '../../lambdas/domain/ledger.ts';
import { mergeIntoLedger } from '../../lambdas/domain/ledger-events.ts';
import { isFullRefund, recordOf, refundRecordOf } from '../../lambdas/domain/ledger-records.ts';
import { STATUSES } from '../../lambdas/domain/transaction.ts';

const report = (status, details = {}, more = {}) => ({
  about: 'payment',
  ids: { receipt: 'R1' },
  status,
  authority: 5,
  details: { transaction_type: 'PAYMENT_IN', currency: 'USD', ...details },
  ...more,
});
const paid = report('STATUS_COMPLETED', { amount: '80.00' });
const back = (id, amount, kind = 'refund', status = 'STATUS_COMPLETED') =>
  report(null, {}, { refund: { id, kind, status, amount } });
const restored = (id) => report(null, {}, { chargebackCancelled: id });

/** Merges reports one by one, and says which events each owed. */
function play(reports, recheckSince = 0) {
  let ledger = null;
  const owed = reports.map((one, index) => {
    const step = { appId: 1, by: `step ${index}`, now: 1000 * (index + 1), recheckSince };
    const news = ledgerOf(one, { ...step, recordId: index + 1, refundRecordId: 100 + index });
    ledger = JSON.parse(JSON.stringify(mergeIntoLedger(ledger ? [ledger] : [], news, step)));
    return outboxOf(ledger.journal, step.by);
  });
  return { ledger, record: recordOf(ledger), owed, types: owed.map((events) => events.map(({ type }) => type)) };
}

describe('the events of a payment', () => {
  const pending = report('STATUS_PENDING');
  const failed = report('STATUS_FAILED', { failure_code: 'timeout' });
  const dispute = (stage) => report(null, {}, { dispute: { id: 'D1', stage } });

  it.each([
    ['a repeat', [paid, paid], [['payment.completed'], []]],
    ['each status', [pending, failed, paid], [['payment.pending'], ['payment.failed'], ['payment.completed']]],
    ['a status that comes late', [paid, failed, pending], [['payment.completed'], [], []]],
    ['a payout', [report('STATUS_FAILED', { transaction_type: 'PAYMENT_OUT' })], [['payout.failed']]],
    ['a settlement', [report('STATUS_COMPLETED', { transaction_type: 'PAYMENT_NEUTRAL' })], [[]]],
    [
      'an authorization that is voided',
      [report('STATUS_PENDING', {}, { stage: 'authorized' }), report('STATUS_FAILED', {}, { stage: 'cancelled' })],
      [['payment.authorized'], ['payment.cancelled']],
    ],
    ['a full refund', [paid, back('F', '80.00')], [['payment.completed'], ['payment.reversed', 'refund.succeeded']]],
    [
      'refunds that add up',
      [paid, back('A', '30.00'), back('A', '30.00'), back('B', '50.00')],
      [['payment.completed'], ['refund.succeeded'], [], ['payment.reversed', 'refund.succeeded']],
    ],
    [
      'a refund that fails',
      [paid, back('A', '80.00', 'refund', 'STATUS_PENDING'), back('A', '80.00', 'refund', 'STATUS_FAILED')],
      [['payment.completed'], ['refund.created'], ['refund.failed']],
    ],
    [
      'a chargeback that is cancelled, and then another',
      [
        paid,
        back('C', '80.00', 'chargeback'),
        restored('X'),
        back('C', '80.00', 'chargeback'),
        back('D', '80.00', 'chargeback'),
      ],
      [['payment.completed'], ['payment.reversed'], ['payment.updated'], [], ['payment.reversed']],
    ],
    [
      'a chargeback that is cancelled after a full refund',
      [paid, back('C', '80.00', 'chargeback'), back('F', '80.00'), restored('X')],
      [['payment.completed'], ['payment.reversed'], ['refund.succeeded'], ['payment.updated']],
    ],
    [
      'a partial chargeback that is cancelled',
      [paid, back('C', '30.00', 'chargeback'), restored('X'), restored('X')],
      [['payment.completed'], ['refund.succeeded'], ['payment.updated'], []],
    ],
    ['a partial chargeback', [paid, back('C', '30.00', 'chargeback')], [['payment.completed'], ['refund.succeeded']]],
    [
      'a chargeback of a sale that was never seen, and its cancellation',
      [back('C', '80.00', 'chargeback'), back('C', '80.00', 'chargeback'), restored('X'), restored('X')],
      [['refund.succeeded'], [], ['payment.updated'], []],
    ],
    [
      'a dispute',
      [paid, dispute('created'), dispute('created'), dispute('closed')],
      [['payment.completed'], ['dispute.created'], [], ['dispute.closed']],
    ],
  ])('%s', (_, reports, expected) => {
    expect(play(reports).types).toEqual(expected);
  });

  it('never says completed of a payment that is known to have gone back', () => {
    expect(play([back('F', '80.00'), paid]).types.flat()).not.toContain('payment.completed');
  });

  it('owes an event again, under its first id and time, when details come late', () => {
    const { owed } = play([paid, report('STATUS_COMPLETED', { reference: 'INV-1' })]);
    expect(owed[1]).toMatchObject([
      { id: owed[0][0].id, timestamp: owed[0][0].timestamp, data: { reference: 'INV-1' } },
      { type: 'payment.updated' },
    ]);
  });

  it('does not owe again an event whose deliveries may have left the log', () => {
    expect(play([paid, report('STATUS_COMPLETED', { reference: 'INV-1' })], 1500).types[1]).toEqual([
      'payment.updated',
    ]);
  });
});

describe('the record', () => {
  it('keeps the first amount when a callback of the same kind gives another', () => {
    expect(play([paid, report('STATUS_COMPLETED', { amount: '8000.00' })]).record.amount).toBe('80.00');
  });

  it('shows no failure once the payment has completed', () => {
    const { record } = play([report('STATUS_FAILED', { failure_code: 'timeout', failure_reason: 'No reply' }), paid]);
    expect(record).toMatchObject({ id: 1, status: 'STATUS_COMPLETED', failure_code: null, failure_reason: null });
  });

  it('has a partial refund as a payout to the payer', () => {
    const { ledger, record } = play([
      report('STATUS_COMPLETED', { amount: '80.00', payer_account: 'zoe@example.org' }),
      back('A', '15.00'),
    ]);
    expect(record.status).toBe('STATUS_COMPLETED');
    expect(isFullRefund(ledger.refunds[0], record)).toBe(false);
    expect(refundRecordOf(ledger, ledger.refunds[0])).toMatchObject({
      transaction_id: 'A',
      parent_transaction_id: 'R1',
      transaction_type: 'PAYMENT_OUT',
      amount: '15.00',
      payee_account: 'zoe@example.org',
    });
  });

  it('is the same for any order and repetition of reports, and no event gets a second id', () => {
    const text = fc.option(fc.constantFrom('a', 'b', 'c'));
    const details = fc.record({
      reference: text,
      payer_name: text,
      amount: fc.option(fc.constantFrom('30.00', '80.00')),
    });
    const told = fc.array(fc.tuple(fc.constantFrom(...STATUSES), details), { minLength: 1, maxLength: 5 });
    const others = fc.subarray([
      back('A', '30.00'),
      back('B', '50.00'),
      back('C', '80.00', 'chargeback'),
      restored('X'),
    ]);
    const sets = fc
      .tuple(told, others)
      .map(([some, more]) => [
        ...some.map(([status, given], authority) => report(status, given, { authority })),
        ...more,
      ]);
    const orders = sets.chain((set) =>
      fc.tuple(fc.constant(set), fc.shuffledSubarray([...set, ...set], { minLength: 2 * set.length })),
    );
    const facts = ({ record: { id, created_at, updated_at, ...rest } }) => rest;

    fc.assert(
      fc.property(orders, ([set, shuffled]) => {
        const result = play(shuffled);
        expect(facts(result)).toEqual(facts(play(set)));
        const completions = result.owed.flat().filter(({ type }) => type === 'payment.completed');
        expect(new Set(completions.map(({ id }) => id)).size).toBeLessThanOrEqual(1);
      }),
      { seed: 20260315, numRuns: 400 },
    );
  });
});
