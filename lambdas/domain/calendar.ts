import { DAY, HOUR, iso, MINUTE } from './time.ts';

/** Calendar days in a time zone. A date is written `2026-03-15`. */

/** Every time zone in use today starts its days on a quarter of an hour. */
export const QUARTER_HOUR = 15 * MINUTE;
/** No zone is further from UTC. */
const WIDEST_OFFSET = 16 * HOUR;

export const utcDate = (time: number): string => iso(time).slice(0, 10);
export const addDays = (date: string, days: number): string => utcDate(Date.parse(date) + days * DAY);
export const daysFrom = (from: string, to: string): number => (Date.parse(to) - Date.parse(from)) / DAY;

/** Both ends are included. */
export const datesBetween = (from: string, to: string): string[] =>
  Array.from({ length: daysFrom(from, to) + 1 }, (_, days) => addDays(from, days));

export const isDate = (text: string): boolean =>
  /^\d{4}-\d\d-\d\d$/.test(text) && new Date(text).toJSON()?.startsWith(text) === true;

const formats = new Map<string, Intl.DateTimeFormat>();

function offsetFormat(timeZone: string): Intl.DateTimeFormat {
  const name = timeZone.toLowerCase();
  const format = formats.get(name) ?? new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
  formats.set(name, format);
  return format;
}

/** An IANA name such as `Africa/Nairobi`, or an offset such as `+03:00` in whole quarters of an hour. */
export function isTimeZone(name: string): boolean {
  try {
    return offsetAt(Date.UTC(2026, 0), name) % QUARTER_HOUR === 0;
  } catch {
    return false;
  }
}

/** The time zone of the machine or browser that this runs on. */
export function systemTimeZone(): string {
  const { timeZone } = Intl.DateTimeFormat().resolvedOptions();
  return timeZone && isTimeZone(timeZone) ? timeZone : 'UTC';
}

/** How far the zone's clocks are ahead of UTC. */
function offsetAt(time: number, timeZone: string): number {
  if (timeZone === 'UTC') return 0;
  const [, sign, hours = 0, minutes = 0] = /GMT([+-])(\d\d):(\d\d)/.exec(offsetFormat(timeZone).format(time)) ?? [];
  return (sign === '-' ? -1 : 1) * (Number(hours) * HOUR + Number(minutes) * MINUTE);
}

/** What the zone's clocks show, as `2026-03-15 14:30:00`. */
export const localTime = (time: number, timeZone: string): string =>
  iso(time + offsetAt(time, timeZone))
    .slice(0, 19)
    .replace('T', ' ');

export const localDate = (time: number, timeZone: string): string => localTime(time, timeZone).slice(0, 10);

/** The first instant of a date. It is searched for, because daylight saving can skip or repeat midnight. */
export function startOfDay(date: string, timeZone: string): number {
  const midnight = Date.parse(date);
  let [before, start] = [midnight - WIDEST_OFFSET, midnight + WIDEST_OFFSET];
  while (start - before > QUARTER_HOUR) {
    const middle = (before + start) / 2;
    if (middle + offsetAt(middle, timeZone) >= midnight) start = middle;
    else before = middle;
  }
  return start;
}

/** Instants from `since` to `until`, both included. */
export interface TimeSpan {
  since: number;
  until: number;
}

export const spanOfDates = (from: string, to: string, timeZone: string): TimeSpan => ({
  since: startOfDay(from, timeZone),
  until: startOfDay(addDays(to, 1), timeZone) - 1,
});

export const isWithin = (time: number, { since = -Infinity, until = Infinity }: Partial<TimeSpan>): boolean =>
  time >= since && time <= until;
