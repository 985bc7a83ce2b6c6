import * as v from 'valibot';
import { addDays, datesBetween, localDate, spanOfDates, startOfDay } from '../domain/calendar.ts';
import { SECOND } from '../domain/time.ts';
import { sumTotals, type Total } from '../domain/totals.ts';
import { listAddresses, readContributions } from '../store/contributions.ts';
import { readRollup } from '../store/rollups.ts';
import { invalidField } from './errors.ts';

/** How much of the log one request reads. The rollup normally leaves it only the last few minutes. */
const RECORDS_PER_READ = 1000;
const MAX_READS = 10;
const MAX_READING_TIME = 5 * SECOND;
/** A cursor carries unfinished totals, and has to fit in a URL. */
const MAX_TOTALS_IN_CURSOR = 62;

export interface Period {
  from: string;
  to: string;
  timeZone: string;
}

/** The dates that are being added up, and their totals for the log up to the position `after`. */
interface Progress {
  from: string;
  to: string;
  counted?: { after: string; totals: Total[] };
}

/**
 * The totals of each local day and currency. No day is returned before it is complete: when there is too much to
 * read at once, the page is empty and its cursor carries the sums so far.
 */
export async function summarize(
  appId: number,
  period: Period,
  cursor: string | undefined,
): Promise<{ totals: Total[]; next: string | null }> {
  const deadline = Date.now() + MAX_READING_TIME;
  const { from, to, counted }: Progress = cursor ? decodeCursor(cursor, period) : period;
  const dayOf = localDayFinder({ ...period, from, to });
  let { after, totals } = counted ?? (await rolledUp(appId, { ...period, from, to }));

  for (let reads = 0; reads < MAX_READS && (reads === 0 || Date.now() < deadline); reads++) {
    const addresses = await listAddresses(appId, { after, limit: RECORDS_PER_READ });
    const recent = (await readContributions(addresses)).flatMap((contribution) => contribution?.totals ?? []);
    totals = sumTotals([...totals, ...recent], dayOf);
    const last = addresses[RECORDS_PER_READ - 1];
    if (!last) return { totals, next: to < period.to ? encodeCursor({ from: addDays(to, 1), to: period.to }) : null };
    after = last.position;
  }
  return { totals: [], next: encodeCursor(narrowed({ ...period, from, to }, after, totals)) };
}

async function rolledUp(appId: number, { from, to, timeZone }: Period): Promise<{ after: string; totals: Total[] }> {
  const { watermark, days } = await readRollup(appId, spanOfDates(from, to, timeZone));
  return { after: watermark, totals: days.flatMap(({ totals }) => totals) };
}

/** Returns a function that gives the start of the local day of a time, or undefined outside the period. */
function localDayFinder({ from, to, timeZone }: Period): (time: number) => number | undefined {
  const starts = datesBetween(from, to).map((date) => startOfDay(date, timeZone));
  const { until } = spanOfDates(from, to, timeZone);
  return (time) => (time > until ? undefined : starts.findLast((start) => start <= time));
}

/** Puts off the later days if their totals do not fit in the cursor. They are added up once the earlier ones are done. */
function narrowed({ from, to, timeZone }: Period, after: string, totals: Total[]): Progress {
  const lastStart = totals.length > MAX_TOTALS_IN_CURSOR ? totals[MAX_TOTALS_IN_CURSOR - 1]?.[0] : undefined;
  if (lastStart === undefined) return { from, to, counted: { after, totals } };
  const kept = totals.filter(([start]) => start <= lastStart);
  return { from, to: localDate(lastStart, timeZone), counted: { after, totals: kept } };
}

const encodeCursor = (progress: Progress): string => Buffer.from(JSON.stringify(progress)).toString('base64url');

const date = v.pipe(v.string(), v.isoDate());
const whole = v.pipe(v.number(), v.safeInteger());
const sum = v.pipe(v.string(), v.regex(/^\d{1,30}$/));
const total = v.tuple([whole, v.nullable(v.pipe(v.string(), v.length(3))), whole, sum, sum, sum, sum]);
const cursorSchema = v.pipe(
  v.string(),
  v.parseJson(),
  v.object({
    from: date,
    to: date,
    counted: v.optional(v.object({ after: v.pipe(v.string(), v.regex(/^[0-9a-z]{25}$/)), totals: v.array(total) })),
  }),
);

function decodeCursor(cursor: string, { from, to }: Period): Progress {
  const { success, output } = v.safeParse(cursorSchema, Buffer.from(cursor, 'base64url').toString());
  if (success && from <= output.from && output.from <= output.to && output.to <= to) return output;
  throw invalidField('cursor', 'must be the next_cursor of an earlier page of the same summary');
}
