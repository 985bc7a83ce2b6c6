import { type Command, InvalidArgumentError, Option } from 'commander';
import { isDate, isTimeZone, localDate, systemTimeZone } from '../../lambdas/domain/calendar.ts';
import { datesOfPeriod, PERIOD_NAMES, type PeriodName } from '../../lambdas/domain/periods.ts';
import { CommandError } from '../errors.ts';

export interface PeriodOptions {
  readonly period: PeriodName;
  readonly from?: string;
  readonly to?: string;
  readonly timeZone?: string;
}

/** As the summary's route takes it. */
export type PeriodQuery = { from: string; to: string; time_zone: string };

function parseDate(text: string): string {
  if (isDate(text.trim())) return text.trim();
  throw new InvalidArgumentError('It must be a date, such as 2026-03-15.');
}

function parseTimeZone(text: string): string {
  if (isTimeZone(text.trim())) return text.trim();
  throw new InvalidArgumentError('It must be a time zone, such as Africa/Nairobi or +03:00.');
}

export const withPeriodOptions = (command: Command, usual: PeriodName): Command =>
  command
    .addOption(
      new Option('--period <name>', 'which days').choices(PERIOD_NAMES).default(usual).conflicts(['from', 'to']),
    )
    .option('--from <date>', 'the first day, in place of a period', parseDate)
    .option('--to <date>', 'the last day; today by default', parseDate)
    .option('--time-zone <zone>', "such as Africa/Nairobi; this machine's by default", parseTimeZone);

export function periodQuery({ period, from, to, timeZone = systemTimeZone() }: PeriodOptions): PeriodQuery {
  if (to && !from) throw new CommandError('--to needs --from');
  const dates = from
    ? { from, to: to ?? localDate(Date.now(), timeZone) }
    : datesOfPeriod(period, timeZone, Date.now());
  return { ...dates, time_zone: timeZone };
}
