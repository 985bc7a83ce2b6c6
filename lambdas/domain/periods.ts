import { addDays, localDate } from './calendar.ts';

/** The dates from `from` to `to`, both included. */
export interface DateRange {
  from: string;
  to: string;
}

/** Three years. */
export const MAX_DAYS_IN_RANGE = 1096;

const firstOfMonth = (date: string): string => `${date.slice(0, 7)}-01`;
const firstOfYear = (date: string): string => `${date.slice(0, 4)}-01-01`;
const oneDay = (date: string): DateRange => ({ from: date, to: date });
const upTo = (to: string, startOf: (date: string) => string): DateRange => ({ from: startOf(to), to });

const PRESETS = {
  today: oneDay,
  yesterday: (today) => oneDay(addDays(today, -1)),
  'last-7-days': (today) => ({ from: addDays(today, -6), to: today }),
  'this-month': (today) => upTo(today, firstOfMonth),
  'last-month': (today) => upTo(addDays(firstOfMonth(today), -1), firstOfMonth),
  'this-year': (today) => upTo(today, firstOfYear),
  'last-year': (today) => upTo(addDays(firstOfYear(today), -1), firstOfYear),
} satisfies Record<string, (today: string) => DateRange>;

export type PeriodName = keyof typeof PRESETS;
export const PERIOD_NAMES = Object.keys(PRESETS) as PeriodName[];

export const isPeriodName = (name: string | undefined): name is PeriodName => Object.hasOwn(PRESETS, name ?? '');

export const datesOfPeriod = (name: PeriodName, timeZone: string, now: number): DateRange =>
  PRESETS[name](localDate(now, timeZone));
