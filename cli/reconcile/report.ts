import { localTime } from '../../lambdas/domain/calendar.ts';
import type { Comparison } from '../../lambdas/providers/mpesa/statement/compare.ts';
import type { Statement } from '../../lambdas/providers/mpesa/statement/types.ts';
import { type Columns, cellsOf, print, printJson, printTable } from '../output.ts';

/** Each list shows this many rows. `--json` has them all. */
const MAX_LISTED = 50;

const inNairobi = (time: string | number): string => localTime(new Date(time).getTime(), 'Africa/Nairobi');

export const count = (number: number): string => number.toLocaleString('en');

function printSection<Row>(title: string, rows: readonly Row[], columns: Columns<Row>): void {
  if (rows.length === 0) return;
  print(`\n${title}`);
  printTable([Object.keys(columns), ...rows.slice(0, MAX_LISTED).map((row) => cellsOf(row, columns))]);
  if (rows.length > MAX_LISTED) print(`and ${count(rows.length - MAX_LISTED)} more`);
}

export function printComparison(statement: Statement, { known, missing, different, notOnStatement }: Comparison): void {
  const { shortcode, period, skipped, otherCredits } = statement;
  const dates = period ? `, ${inNairobi(period.since)} to ${inNairobi(period.until)}, Nairobi time` : '';
  print(`Statement${shortcode ? ` of ${shortcode}` : ''}${dates}`);
  printTable([
    ['Known', count(known)],
    ['Missing', count(missing.length)],
    ['Different', count(different.length)],
    ['Not on the statement', count(notOnStatement.length)],
    ['Skipped rows', count(skipped)],
  ]);
  printSection('Missing: M-Pesa received these, and the gateway has no record of them', missing, {
    RECEIPT: ({ receipt }) => receipt,
    PAID: ({ completed_at }) => inNairobi(completed_at),
    AMOUNT: ({ amount, reversal }) => (reversal ? `${amount}, reversed` : amount),
    REFERENCE: ({ reference }) => reference,
    PAYER: ({ party }) => party,
  });
  printSection('Different: check these by hand, because --apply leaves them as they are', different, {
    RECEIPT: ({ payment }) => payment.receipt,
    PAID: ({ payment }) => inNairobi(payment.completed_at),
    STATEMENT: ({ payment }) => payment.amount,
    RECORD: ({ record }) => record.amount,
    STATUS: ({ record }) => record.status?.replace('STATUS_', '').toLowerCase(),
  });
  printSection('Not on the statement: the gateway has these on record, and they may be forged', notOnStatement, {
    RECEIPT: ({ receipt }) => receipt,
    PAID: ({ paid_at }) => inNairobi(paid_at),
    AMOUNT: ({ amount }) => amount,
    REFERENCE: ({ reference }) => reference,
  });
  printSection("Skipped: money that came in, and is not known to be a customer's payment", otherCredits, {
    RECEIPT: ({ receipt }) => receipt,
    WHERE: ({ place }) => place,
    AMOUNT: ({ amount }) => amount,
    DETAILS: ({ details }) => details.slice(0, 100),
  });
}

export function printResultAsJson({ skipped }: Statement, comparison: Comparison, imported: number): void {
  printJson({
    known: comparison.known,
    missing: comparison.missing.map(({ receipt }) => receipt),
    different: comparison.different.map(({ payment }) => payment.receipt),
    not_on_statement: comparison.notOnStatement.map(({ receipt }) => receipt),
    skipped,
    imported,
  });
}
