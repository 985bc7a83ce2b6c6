import { timeCode } from '../domain/ids.ts';
import { awaitAll } from '../platform/async.ts';
import { decodeItem } from './collection.ts';
import { shardsOf } from './shards.ts';
import { type Item, KEY_MAX, type Query, type Table } from './table.ts';

/** Stops a filter that matches few rows from reading the whole log. The caller gets a short page and a cursor. */
const MAX_EXAMINED = 1000;
/** Rows that can be large are read a few at a time, and a page ends once it holds this many bytes of them. */
const MAX_BYTES = 2 * 1024 * 1024;
const LARGE_ROWS_AT_ONCE = 10;
const ROWS_AT_ONCE = 200;

export interface PageRequest {
  limit: number;
  /** The position of the last row that the previous page examined. */
  after?: string;
  since?: number;
  until?: number;
}

export interface Page<Row> {
  rows: Row[];
  next: string | null;
}

export interface ShardedLog<Value, Row> {
  table: Table;
  index?: Query['index'];
  /** The partition key, without its shard. Several logs are merged into one. */
  name: string | string[];
  /** For a log that is a single partition. */
  unsharded?: true;
  /** Returns the row for a value, or undefined to skip it. An index may be stale, so repeat its condition here. */
  select(value: Value): Row | undefined | Promise<Row | undefined>;
  /** The size of a value. Give it if rows can be large, so that a page is limited by bytes too. */
  bytesOf?(value: Value): number;
  /** The most entries that one page looks at. @default 1000 */
  maxExamined?: number;
}

const positionOf = (item: Item): string => (item.timeSk ?? item.sk) as string;

function bounds({ after, since, until }: PageRequest): { from?: string; to: string } {
  const to = until === undefined ? KEY_MAX : timeCode(until) + KEY_MAX;
  return {
    from: since === undefined ? undefined : timeCode(since),
    to: after !== undefined && after < to ? after : to,
  };
}

/** Reads a page of a sharded log, newest first. */
export async function readPage<Value, Row>(log: ShardedLog<Value, Row>, request: PageRequest): Promise<Page<Row>> {
  const { table, index, name, select, bytesOf, maxExamined = MAX_EXAMINED } = log;
  const partitions = log.unsharded ? [name].flat() : [name].flat().flatMap(shardsOf);
  // Entries are spread evenly, so twice a shard's share of the page rarely needs a second query.
  const pageSize = Math.ceil((2 * request.limit) / partitions.length) + 2;
  const shards = partitions.map((partition) =>
    table.query({ index, partition, ...bounds(request), descending: true, pageSize }),
  );
  const entries = mergeByPosition(shards, 'newest first');

  const rows: Row[] = [];
  let last: string | null = null;
  let bytes = 0;
  let head = await entries.next();
  for (let examined = 0; !head.done && rows.length < request.limit && examined < maxExamined && bytes < MAX_BYTES; ) {
    // The more entries a filter has left out, the more are read at once.
    const likelyNeeded = Math.max(request.limit - rows.length, examined - rows.length);
    const wanted = Math.min(likelyNeeded, bytesOf ? LARGE_ROWS_AT_ONCE : ROWS_AT_ONCE, maxExamined - examined);
    const batch: Item[] = [];
    for (; !head.done && batch.length < wanted; head = await entries.next()) {
      if (positionOf(head.value) === request.after) continue;
      batch.push(head.value);
      last = positionOf(head.value);
    }
    const items = index ? await table.getAll(batch) : batch;
    for (const [i, item] of items.entries()) {
      const stored = item && positionOf(item) === positionOf(batch[i] as Item) ? decodeItem<Value>(item) : undefined;
      const row = stored && (await select(stored.value));
      if (row !== undefined) rows.push(row);
      if (rows.length === request.limit && i < batch.length - 1) return { rows, next: positionOf(batch[i] as Item) };
      if (stored && bytesOf) bytes += bytesOf(stored.value);
    }
    examined += batch.length;
  }
  return { rows, next: head.done ? null : last };
}

interface Head {
  stream: AsyncGenerator<Item>;
  item: Item | undefined;
}

/** Merges the shards of a log, each of which must already be sorted in `order`. */
export async function* mergeByPosition(
  streams: AsyncGenerator<Item>[],
  order: 'newest first' | 'oldest first',
): AsyncGenerator<Item, void> {
  const comesBefore = (one: Item, other: Item): boolean =>
    order === 'newest first' ? positionOf(one) > positionOf(other) : positionOf(one) < positionOf(other);
  const advance = async (stream: AsyncGenerator<Item>): Promise<Head> => ({
    stream,
    item: (await stream.next()).value,
  });
  const heads = await awaitAll(streams.map(advance));
  for (;;) {
    let first: Head | undefined;
    for (const head of heads) {
      if (head.item && (!first?.item || comesBefore(head.item, first.item))) first = head;
    }
    if (!first?.item) return;
    yield first.item;
    Object.assign(first, await advance(first.stream));
  }
}

/** Pages through rows that are few enough to be read whole, with the same cursors as a log. */
export function pageInMemory<Row>(
  rows: readonly Row[],
  position: (row: Row) => string,
  request: PageRequest,
): Page<Row> {
  const { from = '', to } = bounds(request);
  const inRange = [...new Map(rows.map((row) => [position(row), row]))]
    .filter(([at]) => at >= from && at <= to && at !== request.after)
    .sort(([a], [b]) => (a < b ? 1 : -1));
  const page = inRange.slice(0, request.limit);
  return { rows: page.map(([, row]) => row), next: inRange.length > page.length ? (page.at(-1)?.[0] ?? null) : null };
}

/** Makes one page of several that were read for the same request. It ends where the first of them was cut off. */
export function mergePages<Row>(
  pages: readonly Page<Row>[],
  position: (row: Row) => string,
  request: PageRequest,
): Page<Row> {
  const cutOff =
    pages
      .flatMap(({ next }) => next ?? [])
      .sort()
      .at(-1) ?? null;
  const complete = pages.flatMap(({ rows }) => rows).filter((row) => cutOff === null || position(row) >= cutOff);
  const { rows, next } = pageInMemory(complete, position, request);
  return { rows, next: next ?? cutOff };
}
