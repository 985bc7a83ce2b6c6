import { formatAmount, thousandths } from '../../../domain/money.ts';
import { SECOND } from '../../../domain/time.ts';
import { readAmount } from '../../../reading/amount.ts';
import { orNull } from '../../../reading/unreadable.ts';
import { amountReaderFor } from './amounts.ts';
import {
  type Calendar,
  checkDayAndMonthNotSwapped,
  findDateOrder,
  hasKnownOrder,
  isInPeriod,
  periodBetween,
  requireTime,
  timeIn,
} from './dates.ts';
import { readTable, type TableRow } from './table.ts';
import { readTitles, type Titles } from './titles.ts';
import { readTransactions, type Transactions } from './transactions.ts';
import type { DateOrder, Period, Statement } from './types.ts';
import { openWorkbook } from './workbook.ts';

export interface StatementFile {
  /** The newer export has its shortcode and period only here. */
  name: string;
  bytes: Uint8Array;
  /** For a file whose dates could be read either way. */
  dateOrder?: DateOrder;
}

/**
 * Reads an M-Pesa statement in either layout. Throws `Unreadable`, with the row, for anything that would be a guess.
 * This module brings in SheetJS, so load it only when there is a file to read.
 */
export function readStatement({ name, bytes, dateOrder }: StatementFile): Statement {
  const workbook = openWorkbook(bytes);
  const { rows, titles: titleRows } = readTable(workbook);
  const titles = readTitles(titleRows, name);

  const { date1904 } = workbook;
  const certainTitles = { ...titles, periods: titles.periods.filter((ends) => ends.every(hasKnownOrder)) };
  const asExported = statedPeriod(certainTitles, { order: 'day-first', date1904 });
  const calendar = { order: dateOrder ?? findDateOrder(rows, asExported), date1904 };
  const rowSpan = spanOfRows(rows, calendar);
  // A program that respelled the rows' dates may have left the title's as M-Pesa wrote them.
  const stated = asExported && covers(asExported, rowSpan) ? asExported : statedPeriod(titles, calendar);

  const transactions = readTransactions(rows, {
    amount: amountReaderFor(rows, workbook.separator),
    time(row) {
      const time = requireTime(row, calendar);
      if (stated) checkDayAndMonthNotSwapped(row, time, stated);
      return time;
    },
  });
  const { payments, otherCredits } = transactions;
  return {
    shortcode: titles.shortcode,
    period: stated ?? rowSpan,
    payments,
    otherCredits,
    skipped: rows.length - payments.length,
    warnings: [
      payments.length === 0 ? 'The statement has no completed incoming payments.' : null,
      stated && !covers(stated, rowSpan) ? 'Some rows are outside the period that the statement states.' : null,
      earlyReportWarning(titles, stated, calendar),
      totalWarning(titles, transactions),
      reversalWarning(transactions),
    ].filter((warning) => warning !== null),
  };
}

const covers = (period: Period, span: Period | null): boolean =>
  !span || (isInPeriod(span.since, period) && isInPeriod(span.until, period));

const widen = (period: Period | null, { since, until }: Period): Period => ({
  since: Math.min(since, period?.since ?? since),
  until: Math.max(until, period?.until ?? until),
});

function statedPeriod({ periods, periodInFileName }: Titles, calendar: Calendar): Period | null {
  const inTitles = periods.flatMap((ends) => periodBetween(ends, calendar) ?? []).reduce<Period | null>(widen, null);
  return inTitles ?? (periodInFileName && periodBetween(periodInFileName, calendar));
}

function spanOfRows(rows: readonly TableRow[], calendar: Calendar): Period | null {
  return rows.reduce<Period | null>((span, row) => {
    const time = timeIn(row.time, calendar);
    return time === null ? span : widen(span, { since: time, until: time + SECOND - 1 });
  }, null);
}

function earlyReportWarning({ reportedAt }: Titles, stated: Period | null, calendar: Calendar): string | null {
  const time = reportedAt === undefined ? null : timeIn(reportedAt, calendar);
  if (time === null || !stated || !isInPeriod(time, stated)) return null;
  return 'The statement was made before its period ended, so the latest payments on record cannot be on it.';
}

function totalWarning({ totalPaidIn }: Titles, { payments, otherCredits }: Transactions): string | null {
  const stated = orNull(() => readAmount(totalPaidIn, 'KES', 'Total Paid In'));
  const sum = [...payments, ...otherCredits].reduce((total, { amount }) => total + thousandths(amount), 0n);
  if (stated === null || thousandths(stated) === sum) return null;
  return `Total Paid In is ${stated}, and the rows add up to ${formatAmount(sum, 'KES')}. The file may be incomplete.`;
}

function reversalWarning({ looseReversals }: Transactions): string | null {
  if (looseReversals.length === 0) return null;
  const places = looseReversals.slice(0, 5).map(({ place }) => place.replace('Row', 'row'));
  const more = looseReversals.length > places.length ? ` and ${looseReversals.length - places.length} more` : '';
  return `Money was reversed in ${places.join(', ')}${more}, and the statement does not show which payment it was. Check that by hand.`;
}
