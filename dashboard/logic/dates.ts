import { daysFrom, isDate, systemTimeZone } from '../../lambdas/domain/calendar.ts';
import {
  type DateRange,
  datesOfPeriod,
  MAX_DAYS_IN_RANGE,
  PERIOD_NAMES,
  type PeriodName,
} from '../../lambdas/domain/periods.ts';

/** The dashboard's days are those of the device that shows it. */
export const deviceTimeZone = systemTimeZone;

export const presetDates = (name: PeriodName): DateRange => datesOfPeriod(name, deviceTimeZone(), Date.now());

/** For a select: `last-month` is shown as "Last month". */
export const PERIOD_OPTIONS: [value: string, label: string][] = [
  ...PERIOD_NAMES.map((name): [string, string] => [
    name,
    name.replaceAll('-', ' ').replace(/^./, (first) => first.toUpperCase()),
  ]),
  ['custom', 'Other dates'],
];

/** A date such as `2026-03-15`, as "Sun 15 Mar". It names a day, so no time zone applies. */
export function formatDate(date: string, withWeekday = false): string {
  const year = date.startsWith(`${new Date().getFullYear()}`) ? undefined : 'numeric';
  const weekday = withWeekday ? 'short' : undefined;
  return new Date(date).toLocaleDateString('en-GB', { timeZone: 'UTC', weekday, day: 'numeric', month: 'short', year });
}

export const formatDateRange = ({ from, to }: DateRange): string =>
  from === to ? formatDate(from, true) : `${formatDate(from)} to ${formatDate(to)}`;

/** Why the API would refuse these dates, in the words of the form. */
export function dateRangeProblem({ from, to }: DateRange): string | undefined {
  if (!isDate(from) || !isDate(to)) return 'Choose both dates';
  if (to < from) return 'The last day is before the first';
  return daysFrom(from, to) >= MAX_DAYS_IN_RANGE ? 'Choose at most three years' : undefined;
}
