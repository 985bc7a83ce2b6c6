import { writeFile } from 'node:fs/promises';
import type { Command } from 'commander';
import {
  accountantCsv,
  agreesWithSummary,
  type MoneyTotal,
  type MovementRow,
  totalsByCurrency,
  totalsOfMovements,
} from '../../lambdas/domain/accountant-export.ts';
import { spanOfDates } from '../../lambdas/domain/calendar.ts';
import { toCsv } from '../../lambdas/domain/csv.ts';
import { iso } from '../../lambdas/domain/time.ts';
import { Gateway } from '../api/client.ts';
import { CommandError } from '../errors.ts';
import { type AppOptions, appCommand } from '../options.ts';
import { type Columns, print, printJson, printList, printNote, showProgress } from '../output.ts';
import { type PeriodOptions, type PeriodQuery, periodQuery, withPeriodOptions } from './period.ts';

type DayTotal = MoneyTotal & { date: string };

interface ExportOptions extends AppOptions, PeriodOptions {
  readonly raw?: boolean;
  readonly force?: boolean;
}

const TOTAL_COLUMNS: Columns<MoneyTotal> = {
  CURRENCY: (row) => row.currency,
  PAYMENTS: (row) => row.count,
  RECEIVED: (row) => row.received,
  REFUNDED: (row) => row.refunded,
  'PAID OUT': (row) => row.paid_out,
  FEES: (row) => row.fees,
};

const describePeriod = ({ from, to, time_zone }: PeriodQuery): string => `from ${from} to ${to}, in ${time_zone} time`;

async function summary(options: AppOptions & PeriodOptions): Promise<void> {
  const period = periodQuery(options);
  const gateway = new Gateway(options);
  const days = await gateway.list<DayTotal>(`/apps/${(await gateway.app(options.app)).id}/summary`, period);
  if (options.json) return printJson(days);
  if (days.length === 0) return printNote(`No money moved ${describePeriod(period)}.`);
  printNote(`The money that moved ${describePeriod(period)}:`);
  const totals = totalsByCurrency(days).map((total) => ({ ...total, date: 'Total' }));
  printList([...days, ...totals], { DATE: (row: DayTotal) => row.date, ...TOTAL_COLUMNS }, options);
}

async function saveFile(file: string, csv: string, { force }: ExportOptions): Promise<void> {
  await writeFile(file, csv, { flag: force ? 'w' : 'wx' }).catch((error: NodeJS.ErrnoException) => {
    const cause = error.code === 'EEXIST' ? 'exists. Pass --force to replace it' : `cannot be written (${error.code})`;
    throw new CommandError(`${file} ${cause}`);
  });
}

async function exportFile(file: string, options: ExportOptions): Promise<void> {
  const period = periodQuery(options);
  const gateway = new Gateway(options);
  const app = await gateway.app(options.app);
  const { since, until } = spanOfDates(period.from, period.to, period.time_zone);
  showProgress('Reading payments');
  const rows = options.raw
    ? await gateway.list<object>(`/apps/${app.id}/transactions`, { paid_since: iso(since), paid_until: iso(until) })
    : await gateway.list<object>(`/apps/${app.id}/movements`, period);
  if (rows.length === 0) throw new CommandError(`There is nothing to export ${describePeriod(period)}`);

  const movements = options.raw ? [] : (rows as MovementRow[]);
  const agrees = options.raw || agreesWithSummary(movements, await gateway.list(`/apps/${app.id}/summary`, period));
  await saveFile(file, options.raw ? toCsv(rows) : accountantCsv(movements, period.time_zone, () => app.name), options);
  if (!agrees) printNote('The summary changed while the file was being made. Export again to get the latest payments.');

  const totals = options.raw ? undefined : totalsOfMovements(movements);
  if (options.json) return printJson({ file, rows: rows.length, ...period, totals });
  print(`Wrote ${rows.length} ${rows.length === 1 ? 'row' : 'rows'} to ${file}, ${describePeriod(period)}.`);
  if (totals) printList(totals, TOTAL_COLUMNS, options);
}

export const summaryCommand = (): Command =>
  withPeriodOptions(appCommand('summary', 'add up the money that moved on each day'), 'this-month').action(summary);

export const exportCommand = (): Command =>
  withPeriodOptions(
    appCommand('export', 'save a CSV file of payments, refunds and payouts for an accountant'),
    'last-month',
  )
    .argument('<file>', 'where to save it')
    .option('--raw', "save the API's records instead, whatever their status")
    .option('--force', 'replace the file if it exists')
    .action(exportFile);
