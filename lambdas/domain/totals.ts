import { QUARTER_HOUR } from './calendar.ts';
import type { Movement } from './movements.ts';

/**
 * The money of one currency in the period that begins at `start`. It is a tuple because a day stores up to 96 for
 * each currency. Amounts are thousandths, written as text because JSON has no big integers.
 */
export type Total = [
  start: number,
  currency: string | null,
  count: number,
  received: string,
  refunded: string,
  paidOut: string,
  fees: string,
];

/** A movement as the total of its quarter of an hour, from which the days of any time zone can be added up. */
export function totalOf({ kind, time, currency, amount, fee }: Movement): Total {
  const under = (column: Movement['kind']): string => String(kind === column ? amount : 0n);
  const start = Math.floor(time / QUARTER_HOUR) * QUARTER_HOUR;
  const count = kind === 'received' ? 1 : 0;
  return [start, currency, count, under('received'), under('refunded'), under('paid_out'), String(fee)];
}

/** The total that cancels this one. */
export const negateTotal = ([start, currency, count, ...amounts]: Total): Total =>
  [start, currency, -count, ...amounts.map((amount) => String(-BigInt(amount)))] as Total;

/**
 * Adds up the totals of each period and currency, oldest first. `periodOf` gives the start of the longer period that
 * a total belongs to, or undefined to leave it out. A sum of nothing is dropped.
 */
export function sumTotals(
  totals: Iterable<Total>,
  periodOf: (start: number) => number | undefined = (start) => start,
): Total[] {
  const sums = new Map<string, { start: number; currency: string | null; count: number; amounts: bigint[] }>();
  for (const [time, currency, count, ...amounts] of totals) {
    const start = periodOf(time);
    if (start === undefined) continue;
    const key = `${start} ${currency}`;
    const sum = sums.get(key) ?? { start, currency, count: 0, amounts: [0n, 0n, 0n, 0n] };
    sum.count += count;
    // Most columns are zero, and parsing them would be most of a summary's work.
    sum.amounts = sum.amounts.map((soFar, column) =>
      amounts[column] === '0' ? soFar : soFar + BigInt(amounts[column] ?? 0),
    );
    sums.set(key, sum);
  }
  return [...sums.values()]
    .filter(({ count, amounts }) => count !== 0 || amounts.some((amount) => amount !== 0n))
    .sort((a, b) => a.start - b.start || ((a.currency ?? '') < (b.currency ?? '') ? -1 : 1))
    .map(({ start, currency, count, amounts }) => [start, currency, count, ...amounts.map(String)] as Total);
}
