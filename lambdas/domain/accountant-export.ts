import { localTime } from './calendar.ts';
import { toCsv } from './csv.ts';
import { formatSum } from './money.ts';
import type { MovementKind } from './movements.ts';
import { customerAccountOf } from './phone-display.ts';
import { customerOf, type Transaction } from './transaction.ts';

/* The accountant's export and its totals, made from the API's replies. The dashboard and the command line share it. */

/** A row of `GET /apps/{id}/movements`. */
export interface MovementRow {
  kind: MovementKind;
  transaction_id: string;
  time: string;
  currency: string | null;
  amount: string;
  fee: string;
  record: Transaction;
}

/** A row of `GET /apps/{id}/summary` without its date, or the sum of several. */
export interface MoneyTotal {
  currency: string | null;
  count: number;
  received: string;
  refunded: string;
  paid_out: string;
  fees: string;
}

const KIND_LABELS: Record<MovementKind, string> = { received: 'Payment', refunded: 'Refund', paid_out: 'Payout' };

/** One row for each movement, oldest first. There is no row of totals, so that a column's sum is the summary's. */
export function accountantCsv(
  movements: readonly MovementRow[],
  timeZone: string,
  appName: (id: number) => string,
): string {
  const inOrder = movements.toSorted((a, b) => Date.parse(a.time) - Date.parse(b.time));
  return toCsv(
    inOrder.map(({ kind, transaction_id, time, currency, amount, fee, record }) => {
      const [date, clock] = localTime(Date.parse(time), timeZone).split(' ');
      return {
        Date: date,
        [`Time (${timeZone})`]: clock,
        Receipt: transaction_id,
        Type: KIND_LABELS[kind],
        Name: customerOf(record).name,
        'Phone or account': customerAccountOf(record),
        Reference: record.reference,
        Currency: currency,
        'Money in': kind === 'received' ? amount : null,
        'Money out': kind === 'received' ? null : amount,
        Fee: isZero(fee) ? null : fee,
        'Refund of': kind === 'refunded' ? (record.parent_transaction_id ?? record.transaction_id) : null,
        App: appName(record.app_id),
      };
    }),
  );
}

export const isZero = (sum: string): boolean => !/[1-9]/.test(sum);

/** In thousandths. Unlike a single amount, a sum has no limit on its digits. */
export function parseSum(sum: string): bigint {
  const [whole, fraction = ''] = sum.split('.');
  return BigInt(whole + fraction.padEnd(3, '0'));
}

/** One total for each currency, the one with the most payments first. */
export function totalsByCurrency(rows: readonly MoneyTotal[]): MoneyTotal[] {
  const currencies = [...new Set(rows.map(({ currency }) => currency))].sort();
  const totals = currencies.map((currency) => {
    const own = rows.filter((row) => row.currency === currency);
    function sum(column: MovementKind | 'fees'): string {
      const total = own.reduce((soFar, row) => soFar + parseSum(row[column]), 0n);
      return formatSum(total, currency);
    }
    const count = own.reduce((soFar, row) => soFar + row.count, 0);
    const [received, refunded, paid_out, fees] = [sum('received'), sum('refunded'), sum('paid_out'), sum('fees')];
    return { currency, count, received, refunded, paid_out, fees };
  });
  return totals.sort((a, b) => b.count - a.count);
}

export const totalsOfMovements = (movements: readonly MovementRow[]): MoneyTotal[] =>
  totalsByCurrency(
    movements.map(({ kind, currency, amount, fee }) => ({
      ...{ currency, count: kind === 'received' ? 1 : 0, received: '0', refunded: '0', paid_out: '0', fees: fee },
      [kind]: amount,
    })),
  );

/** False when money moved between the two reads. */
export const agreesWithSummary = (movements: readonly MovementRow[], summary: readonly MoneyTotal[]): boolean =>
  JSON.stringify(totalsOfMovements(movements)) === JSON.stringify(totalsByCurrency(summary));
