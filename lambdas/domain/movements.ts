import type { Ledger } from './ledger.ts';
import { isFullRefund, statusOfRefund } from './ledger-records.ts';
import { thousandths } from './money.ts';
import type { Transaction } from './transaction.ts';

export const MOVEMENT_KINDS = ['received', 'refunded', 'paid_out'] as const;
export type MovementKind = (typeof MOVEMENT_KINDS)[number];

/** Money that came in or went out: one line of the merchant's books. The summary is the sum of these. */
export interface Movement {
  kind: MovementKind;
  /** The receipt of the payment, or of the refund. */
  transactionId: string;
  time: number;
  currency: string | null;
  /** In thousandths. */
  amount: bigint;
  fee: bigint;
}

/** When the money moved, however late the gateway heard of it. */
export const paymentTime = (record: Pick<Transaction, 'transaction_time' | 'created_at'>): number =>
  Date.parse(record.transaction_time ?? record.created_at);

/**
 * What a listed record adds to the books. A partial refund has a record of its own, and no ledger. A full refund has
 * no record, so it is taken from the ledger of its payment.
 */
export function movementsOf(record: Transaction, ledger?: Ledger): Movement[] {
  const { status, transaction_type: direction, transaction_id: transactionId, currency } = record;
  if (record.amount === null || (status !== 'STATUS_COMPLETED' && status !== 'STATUS_REVERSED')) return [];
  const [amount, fee] = [thousandths(record.amount), thousandths(record.fee ?? '0')];
  const own = { transactionId, time: paymentTime(record), currency, amount, fee };

  if (record.parent_transaction_id) {
    // A refund's `fee` does not say whether it was charged or handed back, so it is left out.
    const isRefund = direction === 'PAYMENT_OUT' && status === 'STATUS_COMPLETED';
    return isRefund ? [{ ...own, kind: 'refunded', fee: 0n }] : [];
  }
  if (direction === 'PAYMENT_IN') return [{ ...own, kind: 'received' }, ...fullRefundOf(record, amount, ledger)];
  if (direction !== 'PAYMENT_OUT') return [];
  // The books have no column for a payout that came back, so the returned part is subtracted from the payout.
  const stayedOut = status === 'STATUS_REVERSED' ? 0n : amount - partlyReturned(record, ledger);
  return stayedOut > 0n || fee > 0n ? [{ ...own, kind: 'paid_out', amount: stayedOut }] : [];
}

const completedRefunds = (ledger: Ledger | undefined): Ledger['refunds'] =>
  ledger?.refunds.filter((refund) => statusOfRefund(ledger, refund) === 'STATUS_COMPLETED') ?? [];

const partlyReturned = (record: Transaction, ledger: Ledger | undefined): bigint =>
  completedRefunds(ledger)
    .filter((refund) => !isFullRefund(refund, record))
    .reduce((sum, refund) => sum + thousandths(refund.amount ?? '0'), 0n);

/** The part of a reversed payment that its partial refunds do not cover, so that no money is counted twice. */
function fullRefundOf(record: Transaction, paid: bigint, ledger: Ledger | undefined): Movement[] {
  const amount = paid - partlyReturned(record, ledger);
  if (record.status !== 'STATUS_REVERSED' || amount <= 0n) return [];
  const refund = completedRefunds(ledger).find((one) => isFullRefund(one, record));
  // Some reports say only that the payment is reversed. It then went back when the gateway announced that.
  const announced = ledger?.journal.raised.findLast(({ topic }) => topic.startsWith('payment.reversed'))?.timestamp;
  const time = Date.parse(refund?.time ?? refund?.createdAt ?? announced ?? record.updated_at);
  const transactionId = refund?.id ?? record.transaction_id;
  return [{ kind: 'refunded', transactionId, time, currency: record.currency, amount, fee: 0n }];
}
