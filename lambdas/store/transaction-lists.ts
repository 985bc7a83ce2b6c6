import type { TimeSpan } from '../domain/calendar.ts';
import { timeOf } from '../domain/ids.ts';
import { arrivalSpans, type ListedRecord } from '../domain/rollup.ts';
import { timePartition } from './listing.ts';
import { type Page, type PageRequest, readPage } from './pages.ts';
import { listedIn, type PaymentEntry } from './payments.ts';
import { readByReference } from './reference-lists.ts';
import { readRollup } from './rollups.ts';
import { readSpans } from './spans.ts';
import { stateTable } from './table.ts';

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
  const spans = arrivalSpans(days, watermark ? timeOf(watermark) : 0).map((span) => ({ ...span, log }));
  return readSpans(spans, page);
}
