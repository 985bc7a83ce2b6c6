import { DAY, MINUTE, SECOND } from '../../../domain/time.ts';
import { NAIROBI, readTime } from '../../../reading/time.ts';
import { quoteSafely, Unreadable } from '../../../reading/unreadable.ts';
import { HEADINGS, type TableRow } from './table.ts';
import { ASK_FOR_DATE_ORDER, type Cell, DATE_ORDERS, type DateOrder, type Period } from './types.ts';

/** How the dates of one file are written. */
export interface Calendar {
  order: DateOrder;
  date1904: boolean;
}

/** A date whose day and month are both numbers, before the year. */
const NUMERIC_DATE = /^(\d\d?)[-/. ](\d\d?)[-/. ](\d{4}|\d\d)(?![\d:])/;
/** M-Pesa's own spelling, which is always day first. A program that saves the file again changes the spelling. */
const MPESA_SPELLING = /^\d\d[-/.]\d\d[-/.]\d{4}(?:\s+\d\d:\d\d(?::\d\d)?)?$/;
const NAIROBI_OFFSET = NAIROBI * MINUTE;

/** A cell's time in milliseconds. Null if it has no time of day, or is no time at all. */
export function timeIn(cell: Cell, { order, date1904 }: Calendar): number | null {
  const text = String(cell).replace(/^'/, '');
  if (/^\d{5}(?:[.,]\d+)?$/.test(text)) {
    // A spreadsheet's date is a count of days, and its fraction is the time of day.
    const epoch = date1904 ? Date.UTC(1904, 0, 1) : Date.UTC(1899, 11, 30);
    return epoch + Math.round((Number(text.replace(',', '.')) * DAY) / SECOND) * SECOND - NAIROBI_OFFSET;
  }
  const yearFirst = text.replace(NUMERIC_DATE, (_, first, second, year) => {
    const [day, month] = order === 'day-first' ? [first, second] : [second, first];
    return `${year.padStart(4, '20')}-${month}-${day}`;
  });
  const time = readTime(yearFirst.replace(/^(\d\d?[- ][a-z]{3}[- ])(\d\d )/i, '$120$2'), NAIROBI);
  return time === null ? null : Date.parse(time);
}

/** An end that is written without its time of day, or without its seconds, includes that whole day or minute. */
export function periodBetween([from, to]: readonly [Cell, Cell], calendar: Calendar): Period | null {
  const since = timeIn(from, calendar) ?? timeIn(`${from} 00:00:00`, calendar);
  const end = timeIn(to, calendar) ?? timeIn(`${to} 23:59:59`, calendar);
  if (since === null || end === null || since > end) return null;
  if (Number.isInteger(to)) return { since, until: end + DAY - 1 };
  return { since, until: end + (/\s\d\d?:\d\d(?!:)/.test(String(to)) ? MINUTE : SECOND) - 1 };
}

/** Whether a date reads the same, or is known to be day first, whatever the order of the other dates in its file. */
export const hasKnownOrder = (cell: Cell): boolean =>
  !NUMERIC_DATE.test(String(cell)) || MPESA_SPELLING.test(String(cell));

export const isInPeriod = (time: number, { since, until }: Period): boolean => since <= time && time <= until;

const refuse = ({ place, time }: TableRow, problem: string): Unreadable =>
  new Unreadable(`${place}: ${HEADINGS.time} ${quoteSafely(String(time))} ${problem}`);

const ambiguous = (row: TableRow): Unreadable =>
  refuse(row, `is ambiguous: it could be day first or month first. Use the original export, or ${ASK_FOR_DATE_ORDER}`);

/**
 * Works out whether days or months come first. M-Pesa writes the day first, but a file that a spreadsheet program has
 * saved again may not. Throws unless the dates themselves, or the period that the statement states, settle it.
 */
export function findDateOrder(rows: readonly TableRow[], stated: Period | null): DateOrder {
  const read = (row: TableRow, order: DateOrder): number | null => timeIn(row.time, { order, date1904: false });
  const dated = rows.filter(({ time }) => NUMERIC_DATE.test(String(time)));
  // One row for each date is enough, and a large file has few dates.
  const samples = [...Map.groupBy(dated, ({ time }) => NUMERIC_DATE.exec(String(time))?.[0]).values()].flatMap(
    (sameDate) => sameDate.find((row) => DATE_ORDERS.some((order) => read(row, order) !== null)) ?? [],
  );
  const [onlyDayFirst, onlyMonthFirst] = [
    samples.find((row) => read(row, 'month-first') === null),
    samples.find((row) => read(row, 'day-first') === null),
  ];
  if (onlyDayFirst && onlyMonthFirst) {
    throw refuse(onlyMonthFirst, `has the month first, and ${onlyDayFirst.place.toLowerCase()} has the day first`);
  }
  if (onlyDayFirst) return 'day-first';

  const twoWays = samples.filter((row) => {
    const dayFirst = read(row, 'day-first');
    return dayFirst !== null && dayFirst !== read(row, 'month-first');
  });
  if (twoWays[0] === undefined) return onlyMonthFirst ? 'month-first' : 'day-first';
  const fitting = DATE_ORDERS.filter(
    (order) => stated && samples.every((row) => isInPeriod(read(row, order) ?? Number.NaN, stated)),
  );
  if (fitting[0] && fitting.length === 1) return fitting[0];
  const respelled = onlyMonthFirst ?? twoWays.find(({ time }) => !hasKnownOrder(time));
  if (respelled) throw ambiguous(respelled);
  return 'day-first';
}

/** The time of a row that must have one. */
export function requireTime(row: TableRow, calendar: Calendar): number {
  const time = timeIn(row.time, calendar);
  if (time !== null) return time;
  if (row.time === '') throw new Unreadable(`${row.place}: ${HEADINGS.time} is missing`);
  throw refuse(row, 'is not a date with a time of day, such as 31-03-2026 09:15:02');
}

/** Excel in an American locale opens 04-03-2026 as 3 April, and saves that as a date cell. */
export function checkDayAndMonthNotSwapped(row: TableRow, time: number, stated: Period): void {
  if (typeof row.time !== 'number' || isInPeriod(time, stated)) return;
  const local = new Date(time + NAIROBI_OFFSET);
  if (local.getUTCDate() > 12) return;
  const swapped = local.setUTCMonth(local.getUTCDate() - 1, local.getUTCMonth() + 1) - NAIROBI_OFFSET;
  if (!isInPeriod(swapped, stated)) return;
  throw new Unreadable(
    `${row.place}: ${HEADINGS.time} is ambiguous: it is outside the statement's period unless its day and month ` +
      'are swapped, which a spreadsheet program can do. Use the original export',
  );
}
