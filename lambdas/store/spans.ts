import type { TimeSpan } from '../domain/calendar.ts';
import { timeCode } from '../domain/ids.ts';
import { type Page, type PageRequest, readPage, type ShardedLog } from './pages.ts';

const SPANS_PER_PAGE = 4;

/** A span of time, and the log that holds its rows. */
export interface LogSpan<Value, Row> extends TimeSpan {
  log: ShardedLog<Value, Row>;
}

/** Like `readPage`, but reads only these spans. They come newest first, and do not overlap. */
export async function readSpans<Value, Row>(spans: LogSpan<Value, Row>[], page: PageRequest): Promise<Page<Row>> {
  const wanted = spans
    .map(({ log, since, until }) => ({
      log,
      since: Math.max(since, page.since ?? 0),
      until: Math.min(until, page.until ?? Infinity),
    }))
    .filter(({ since, until }) => since <= until && (page.after === undefined || firstPositionAt(since) < page.after));

  const rows: Row[] = [];
  let readUpTo: string | null = null;
  for (const [index, { log, since, until }] of wanted.entries()) {
    if (index === SPANS_PER_PAGE) return { rows, next: readUpTo };
    const room = page.limit - rows.length;
    // Once the page is full, one more row is read, only to learn whether there is another page.
    const within = { since, until: Number.isFinite(until) ? until : undefined, limit: Math.max(1, room) };
    const part = await readPage(log, { ...page, ...within });
    if (room === 0 && (part.rows.length > 0 || part.next)) return { rows, next: readUpTo };
    rows.push(...part.rows);
    if (part.next) return { rows, next: part.next };
    readUpTo = firstPositionAt(since);
  }
  return { rows, next: null };
}

const firstPositionAt = (time: number): string => timeCode(time) + '0'.repeat(16);
