import { scalarText } from './scalar.ts';

/** Zones are minutes east of UTC. */
export const UTC = 0;
export const NAIROBI = 180;

const ZONES = new Map(Object.entries({ z: UTC, utc: UTC, gmt: UTC, eat: NAIROBI, pst: -480, pdt: -420 }));
const MONTHS = 'january february march april may june july august september october november december'.split(' ');
const MAX_TIME_LENGTH = 120;

const COMPACT = /^(\d{4})(\d\d)(\d\d)[t ]?(\d\d)(\d\d)(\d\d)(?:\.\d+)?(?!\d)/;
const CLOCK = /(?:(?<=\d)t|(?<![\d:+]))(\d\d?):(\d\d)(?::(\d\d)(?:[.,]\d+)?)?(?: ?([ap])\.?m\b\.?)?/;
const ZONE = /(?:\b(?:gmt|utc) ?|(?<=@ ?| ))([+-])(\d\d?)(?::?(\d\d))?$|\b([a-z]{1,4})$/;

type Day = [year: number, month: number, day: number];

/**
 * A moment as ISO 8601 in UTC, to the second. `assumedZone` applies to a time that names none.
 * Null for whatever would be a guess: no zone at all, no time of day, or a date like 04/05/2026.
 */
export function readTime(value: unknown, assumedZone: number | null): string | null {
  const text = scalarText(value);
  if (text === null || text.length > MAX_TIME_LENGTH) return null;
  if (/^1\d{9}(?:\d{3})?$/.test(text)) return toIso(Number(text.slice(0, 10)) * 1000);

  const spelled = text
    .toLowerCase()
    // Browsers end with the zone's name, in the user's language.
    .replace(/\(.*\)$/, '')
    .replace(/\s+/g, ' ')
    .replace(COMPACT, '$1-$2-$3 $4:$5:$6');
  const clock = CLOCK.exec(spelled);
  if (!clock) return null;
  const rest = spelled.replace(CLOCK, ' @').trim();
  const zone = ZONE.exec(rest);
  const offset = zone ? offsetOf(zone) : assumedZone;
  const day = dayOf(rest.replace(ZONE, '').replace('@', ' ').trim());
  const seconds = secondsOf(clock);
  if (offset === null || day === null || seconds === null) return null;

  const midnight = new Date(Date.UTC(day[0], day[1] - 1, day[2]));
  const exists = midnight.getUTCMonth() === day[1] - 1 && midnight.getUTCDate() === day[2];
  if (!exists || day[0] < 1990 || day[0] > 2999) return null;
  return toIso(midnight.getTime() + (seconds - offset * 60) * 1000);
}

const toIso = (milliseconds: number): string => new Date(milliseconds).toISOString().replace('.000', '');

function offsetOf([, sign, hours, minutes = '0', name]: RegExpExecArray): number | null {
  if (name) return ZONES.get(name) ?? null;
  if (Number(hours) > 14 || Number(minutes) > 59) return null;
  return (sign === '-' ? -1 : 1) * (Number(hours) * 60 + Number(minutes));
}

function secondsOf([, hours, minutes, seconds = '0', half]: RegExpExecArray): number | null {
  if (Number(hours) > (half ? 12 : 23) || Number(minutes) > 59 || Number(seconds) > 59) return null;
  const hour = half ? (Number(hours) % 12) + (half === 'p' ? 12 : 0) : Number(hours);
  return (hour * 60 + Number(minutes)) * 60 + Number(seconds);
}

function dayOf(date: string): Day | null {
  const words = date
    .replace(/^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(?:st|nd|rd|th)\b|\bat\b/g, '')
    .split(/[ ,./-]+/)
    .filter(Boolean);
  if (words.length !== 3) return null;
  const numbers = words.filter((word) => /^\d+$/.test(word)).map(Number);
  const [first = 0, second = 0, third = 0] = numbers;

  if (numbers.length === 2) {
    const month = MONTHS.findIndex((name) => words.some((word) => word.length >= 3 && name.startsWith(word))) + 1;
    return first > 31 ? [first, month, second] : [second, month, first];
  }
  if (first > 31) return [first, second, third];
  // Only slashes and dashes are also written month first.
  if (date.includes('.') || first > 12 || first === second) return [third, second, first];
  return second > 12 ? [third, first, second] : null;
}
