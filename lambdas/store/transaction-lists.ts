import type { TimeSpan } from '../domain/calendar.ts';
import { timeCode, timeOf } from '../domain/ids.ts';
import { arrivalSpans, type ListedRecord } from '../domain/rollup.ts';
import { timePartition } from './listing.ts';
import { type Page, type PageRequest, readPage, type ShardedLog } from './pages.ts';
import { listedIn, type PaymentEntry } from './payments.ts';
import { readByReference } from './reference-lists.ts';
import { readRollup } from './rollups.ts';
import { stateTable } from './table.ts';

const SPANS_PER_PAGE = 4;

export interface TransactionQuery {
  matches?(listed: ListedRecord): boolean;
  /** These only narrow down where to look. `matches` must still check them. */
  reference?: string;
  /** When the payment was made, or when some of its money moved. */
  paid?: Partial<TimeSpan>;
}

/** Newest first, by arrival. */
export async function listTransactions(
  appId: number,
  { matches = () => true, reference, paid }: TransactionQuery,
  page: PageRequest,
): Promise<Page<ListedRecord>> {
  const select = (entry: PaymentEntry): ListedRecord | undefined => {
    const listed = listedIn(entry);
    return listed && matches(listed) ? listed : undefined;
  };
  if (reference) return readByReference(appId, reference, (_, entry) => select(entry), page);
  const log = { table: stateTable, index: 'byTime', name: timePartition('txn', appId), select } as const;
  if (paid?.since === undefined && paid?.until === undefined) return readPage(log, page);

  const { days, watermark } = await readRollup(appId, paid);
  return readSpans(log, arrivalSpans(days, watermark ? timeOf(watermark) : 0), page);
}

/** Like `readPage`, but skips what is between the spans. They come newest first. */
async function readSpans<Row>(
  log: ShardedLog<PaymentEntry, Row>,
  spans: TimeSpan[],
  page: PageRequest,
): Promise<Page<Row>> {
  const wanted = spans
    .map(({ since, until }) => ({
      since: Math.max(since, page.since ?? 0),
      until: Math.min(until, page.until ?? Infinity),
    }))
    .filter(({ since, until }) => since <= until && (page.after === undefined || firstPositionAt(since) < page.after));

  const rows: Row[] = [];
  for (const [index, { since, until }] of wanted.entries()) {
    const within = { since, until: Number.isFinite(until) ? until : undefined };
    const part = await readPage(log, { ...page, ...within, limit: page.limit - rows.length });
    rows.push(...part.rows);
    if (part.next) return { rows, next: part.next };
    const isFull = rows.length === page.limit || index + 1 === SPANS_PER_PAGE;
    if (isFull && index + 1 < wanted.length) return { rows, next: firstPositionAt(since) };
  }
  return { rows, next: null };
}

const firstPositionAt = (time: number): string => timeCode(time) + '0'.repeat(16);
