import { isWithin, type TimeSpan, utcDate } from '../domain/calendar.ts';
import {
  addToDay,
  type Contribution,
  differencesByDay,
  emptyDay,
  type RecordAddress,
  type Recount,
  type RollupDay,
  startOfUtcDay,
} from '../domain/rollup.ts';
import { awaitAll, chunks, takeAsync } from '../platform/async.ts';
import { Collection, encodeItem, type Stored } from './collection.ts';
import { readContributions } from './contributions.ts';
import { listLateChanges } from './late-changes.ts';
import { KEY_MAX, type Key, stateTable } from './table.ts';

/*
 * An app's rollup is a head, an item for each day, and pages that say what each record was counted as. A batch of
 * recounts is committed by one conditional write to the head, and only then copied to the days and pages. Each of
 * those has the version of the last batch that it took, so none takes a batch twice, and a reader can add a batch
 * that a crash left half copied.
 */

/** A read gives up beyond these, and its caller reads the transaction log instead. */
const MAX_DAYS = 1100;
const MAX_LATE_CHANGES = 2000;
const MAX_PAGES = 100;
const MAX_READ_TRIES = 3;
const WRITES_AT_ONCE = 25;

type Versioned<Value> = Value & { appId: number; version: number };

/** A recount, and the page that keeps its result. */
export type PagedRecount = Recount & { page: string };

export type RollupHead = Versioned<{
  /** Every record up to this position has been counted. */
  watermark: string;
  /** The latest batch, until the days and pages have taken it. */
  pending: PagedRecount[];
  /** Set by a restore, after which the days and pages no longer match the records. */
  discarded?: true;
}>;

/** Holds the records from the page before it up to the position `end`. */
type RollupPage = Versioned<{ end: string; counted: Record<string, Contribution> }>;

const partitionOf = (appId: number): string => `rollup#${appId}`;
export const headKey = (appId: number): Key => ({ pk: partitionOf(appId), sk: 'head' });
const dayKey = (appId: number, time: number): Key => ({ pk: partitionOf(appId), sk: `day#${utcDate(time)}` });
const pageKey = (appId: number, end: string): Key => ({ pk: partitionOf(appId), sk: `page#${end}` });
const nameOf = ({ position, key }: RecordAddress): string => `${position} ${key}`;

const heads = new Collection<RollupHead>({ table: stateTable, key: ({ appId }) => headKey(appId) });
const days = new Collection<Versioned<RollupDay>>({ table: stateTable, key: (day) => dayKey(day.appId, day.start) });
const pages = new Collection<RollupPage>({ table: stateTable, key: ({ appId, end }) => pageKey(appId, end) });

export const readHead = async (appId: number): Promise<Stored<RollupHead>> =>
  (await heads.read(headKey(appId))) ?? { revision: 'none', value: { appId, version: 0, watermark: '', pending: [] } };

/** Readers ignore the days and pages of a head at version 0, and the sweeper deletes them before it counts again. */
export const discardedHead = (appId: number): RollupHead => ({
  appId,
  version: 0,
  watermark: '',
  pending: [],
  discarded: true,
});

/** Deletes some of a discarded rollup's days and pages. Once none is left, the rollup starts afresh. */
export async function clearDiscarded(head: Stored<RollupHead>): Promise<void> {
  const { discarded: _, ...fresh } = head.value;
  const range = { partition: partitionOf(fresh.appId), pageSize: WRITES_AT_ONCE };
  const parts = (await takeAsync(stateTable.query(range), WRITES_AT_ONCE)).filter(({ sk }) => sk !== 'head');
  if (parts.length > 0) await awaitAll(parts.map((key) => stateTable.delete(key)));
  else await heads.replace(head.revision, encodeItem(fresh));
}

/** Adds a batch to a head that has none pending. False if another sweep has changed the head since it was read. */
export async function commitBatch(
  head: Stored<RollupHead>,
  watermark: string,
  pending: PagedRecount[],
): Promise<boolean> {
  const next = encodeItem({ ...head.value, version: head.value.version + 1, watermark, pending });
  if (!(await heads.replace(head.revision, next, { orMissing: true }))) return false;
  await copyPending(next);
  return true;
}

/** Copies the head's batch to its days and pages. It can be repeated, and can race with itself. */
export async function copyPending(head: Stored<RollupHead>): Promise<void> {
  const { appId, version, pending } = head.value;
  if (pending.length === 0) return;
  const copyToDay = (difference: RollupDay): Promise<unknown> =>
    days.change(dayKey(appId, difference.start), (day) =>
      day && day.version >= version
        ? day
        : { ...addToDay(day ?? emptyDay(difference.start), difference), appId, version },
    );
  const copyToPage = ([end, recounts]: [string, PagedRecount[]]): Promise<unknown> =>
    pages.change(pageKey(appId, end), (page) =>
      page && page.version >= version ? page : { appId, version, end, counted: withRecounts(page, recounts) },
    );
  for (const some of chunks(differencesByDay(pending), WRITES_AT_ONCE)) await awaitAll(some.map(copyToDay));
  const byPage = [...Map.groupBy(pending, ({ page }) => page)];
  for (const some of chunks(byPage, WRITES_AT_ONCE)) await awaitAll(some.map(copyToPage));
  await heads.replace(head.revision, encodeItem({ ...head.value, pending: [] }));
}

function withRecounts(page: RollupPage | undefined, recounts: Recount[]): RollupPage['counted'] {
  const counted = { ...page?.counted };
  for (const recount of recounts) {
    if (recount.after) counted[nameOf(recount)] = recount.after;
    else delete counted[nameOf(recount)];
  }
  return counted;
}

/**
 * What the rollup has counted for these records, and what they contribute now. Records above the watermark are left
 * out. Undefined if they are on too many pages, or if a newer batch than the head's has been committed meanwhile.
 */
export async function recountRecords(
  { appId, version, watermark, pending }: RollupHead,
  records: readonly RecordAddress[],
): Promise<PagedRecount[] | undefined> {
  const addresses = [...new Map(records.map((record) => [nameOf(record), record])).values()]
    .filter(({ position }) => position <= watermark)
    .sort((a, b) => (a.position < b.position ? -1 : 1));
  const current = await readContributions(addresses);
  const uncopied = new Map(pending.map((recount) => [nameOf(recount), recount.after]));
  const recounts: PagedRecount[] = [];
  let page: RollupPage | undefined;
  let pagesRead = 0;
  for (const [index, { position, key }] of addresses.entries()) {
    if (!page || position > page.end) {
      page = (await readPageOf(appId, position)) ?? { appId, version, end: watermark, counted: {} };
      if (page.version > version || ++pagesRead > MAX_PAGES) return undefined;
    }
    const name = nameOf({ position, key });
    const before = (uncopied.has(name) ? uncopied.get(name) : page.counted[name]) ?? null;
    recounts.push({ position, key, page: page.end, before, after: current[index] ?? null });
  }
  return recounts;
}

async function readPageOf(appId: number, position: string): Promise<RollupPage | undefined> {
  const range = { from: pageKey(appId, position).sk, to: pageKey(appId, KEY_MAX).sk };
  return (await takeAsync(pages.query({ partition: partitionOf(appId), ...range, pageSize: 1 }), 1))[0];
}

/** The records up to the watermark, as they are now. A day may come in several parts, which add up. */
export interface Rollup {
  watermark: string;
  days: RollupDay[];
}

/** The UTC days that overlap a span. When they cannot be read within the limits, nothing counts as rolled up. */
export async function readRollup(appId: number, span: Partial<TimeSpan>): Promise<Rollup> {
  for (let tries = 0; tries < MAX_READ_TRIES; tries++) {
    // A note is deleted after its recount is committed. Reading the notes first therefore misses neither.
    const lateChanges = await listLateChanges(appId, MAX_LATE_CHANGES + 1);
    const head = (await readHead(appId)).value;
    if (head.version === 0 || lateChanges.length > MAX_LATE_CHANGES) break;
    const stored = await readDays(appId, span);
    if (stored.length > MAX_DAYS) break;
    const recounts = await recountRecords(head, lateChanges);
    if (!recounts || stored.some(({ version }) => version > head.version)) continue;

    const copied = new Set(stored.filter(({ version }) => version === head.version).map(({ start }) => start));
    const uncopied = differencesByDay(head.pending).filter(({ start }) => !copied.has(start));
    const dayStarts = { since: span.since && startOfUtcDay(span.since), until: span.until };
    const differences = [...uncopied, ...differencesByDay(recounts)].filter(({ start }) => isWithin(start, dayStarts));
    return { watermark: head.watermark, days: [...stored, ...differences] };
  }
  return { watermark: '', days: [] };
}

function readDays(appId: number, { since, until }: Partial<TimeSpan>): Promise<Versioned<RollupDay>[]> {
  const from = since === undefined ? 'day#' : dayKey(appId, since).sk;
  // Past the year 9999, a date starts with a sign, and no longer sorts.
  const to = until === undefined || utcDate(until).startsWith('+') ? `day#${KEY_MAX}` : dayKey(appId, until).sk;
  return takeAsync(days.query({ partition: partitionOf(appId), from, to, pageSize: MAX_DAYS + 1 }), MAX_DAYS + 1);
}
