import type { TimeSpan } from './calendar.ts';
import { timeOf } from './ids.ts';
import type { Ledger } from './ledger.ts';
import { movementsOf, paymentTime } from './movements.ts';
import { DAY } from './time.ts';
import { negateTotal, sumTotals, type Total, totalOf } from './totals.ts';
import type { Transaction } from './transaction.ts';

/*
 * A rollup holds the totals of an app's older records for each UTC day, so that a summary need not read them. It also
 * remembers what it counted for each record, so that a record that changes later can be taken out and counted anew.
 */

/** A record in the transaction log. A partial refund has no ledger. */
export interface ListedRecord {
  record: Transaction;
  ledger?: Ledger;
}

/** Where a record is. When two records turn out to be one payment, a position can move to another key. */
export interface RecordAddress {
  position: string;
  key: string;
}

/** What one record adds to the rollup. */
export interface Contribution {
  /** The start of the UTC day of its payment time. A pending or failed record has one too. */
  paidOn: number;
  totals: Total[];
}

/** A record is counted for the first time, counted anew, or taken out. */
export interface Recount extends RecordAddress {
  before: Contribution | null;
  after: Contribution | null;
}

export interface RollupDay {
  /** The start of the UTC day. */
  start: number;
  /** One for each quarter of an hour and currency. */
  totals: Total[];
  /** The starts of the UTC days on which this day's records arrived, which is where the transaction log has them. */
  arrivedOn: number[];
}

export const startOfUtcDay = (time: number): number => Math.floor(time / DAY) * DAY;

export const contributionOf = ({ record, ledger }: ListedRecord): Contribution => ({
  paidOn: startOfUtcDay(paymentTime(record)),
  totals: movementsOf(record, ledger).map(totalOf),
});

export const emptyDay = (start: number): RollupDay => ({ start, totals: [], arrivedOn: [] });

/** What some recounts add to each of the days that they touch. */
export function differencesByDay(recounts: readonly Recount[]): RollupDay[] {
  const days = new Map<number, RollupDay>();
  function dayOf(time: number): RollupDay {
    const day = days.get(startOfUtcDay(time)) ?? emptyDay(startOfUtcDay(time));
    days.set(day.start, day);
    return day;
  }
  for (const { position, before, after } of recounts) {
    for (const total of before?.totals ?? []) dayOf(total[0]).totals.push(negateTotal(total));
    if (!after) continue;
    for (const total of after.totals) dayOf(total[0]).totals.push(total);
    for (const time of [after.paidOn, ...after.totals.map(([start]) => start)]) {
      dayOf(time).arrivedOn.push(startOfUtcDay(timeOf(position)));
    }
  }
  return [...days.values()];
}

export const addToDay = (day: RollupDay, difference: RollupDay): RollupDay => ({
  start: day.start,
  totals: sumTotals([...day.totals, ...difference.totals]),
  arrivedOn: [...new Set([...day.arrivedOn, ...difference.arrivedOn])],
});

/** The parts of the log, newest first, that hold these days' records: where they arrived, and all that is not rolled up. */
export function arrivalSpans(days: readonly RollupDay[], rolledUpUntil: number): TimeSpan[] {
  let oldest: TimeSpan = { since: rolledUpUntil, until: Infinity };
  const spans = [oldest];
  for (const start of [...new Set(days.flatMap(({ arrivedOn }) => arrivedOn))].sort((a, b) => b - a)) {
    if (start + DAY >= oldest.since) {
      oldest.since = Math.min(start, oldest.since);
    } else {
      oldest = { since: start, until: start + DAY - 1 };
      spans.push(oldest);
    }
  }
  return spans;
}
