import { hash } from 'node:crypto';
import type { Gateway, Query } from '../api/client.ts';
import type { Page } from '../api/resources.ts';
import { repeatUntilStopped } from '../waiting.ts';

/** An entry can appear in a list this long after its own timestamp. */
const MAX_INDEX_LAG_MS = 60_000;
const MAX_REMEMBERED_ROWS = 100_000;

export interface Row {
  id: string | number;
}

interface FollowOptions {
  path: string;
  query: Query;
  /** How many of the rows that exist already are shown. */
  backlog: number;
  show(row: Row): void;
  signal: AbortSignal;
}

/** Reads the newest 100 rows, which may still change, and any further rows back to the time `oldest`. */
async function readRecent(gateway: Gateway, { path, query, signal }: FollowOptions, oldest: number): Promise<Row[]> {
  const since = [new Date(oldest).toISOString(), `${query.since ?? ''}`].sort().at(-1);
  let page = await gateway.get<Page<Row>>(path, { ...query, limit: 100 }, signal);
  const rows = page.data;
  while (page.next_cursor) {
    page = await gateway.get<Page<Row>>(path, { ...query, since, limit: 100, cursor: page.next_cursor }, signal);
    rows.push(...page.data);
  }
  return rows;
}

/** Shows each row when it appears and whenever it changes, oldest first. */
export async function followLog(gateway: Gateway, options: FollowOptions): Promise<void> {
  const { path, query, backlog, show, signal } = options;
  const seen = new Map<Row['id'], string>();
  function isNewOrChanged(row: Row): boolean {
    const [before, now] = [seen.get(row.id), hash('sha1', JSON.stringify(row))];
    seen.delete(row.id);
    seen.set(row.id, now);
    if (seen.size > MAX_REMEMBERED_ROWS) seen.delete(seen.keys().next().value ?? '');
    return now !== before;
  }

  // This request only reads the gateway's clock, which may differ from this machine's.
  await gateway.get(path, { ...query, limit: 1 });
  let readAt = gateway.time;
  const existing = await readRecent(gateway, options, readAt - MAX_INDEX_LAG_MS);
  for (const row of existing.slice(backlog)) isNewOrChanged(row);
  const shown = existing.length >= backlog ? existing.slice(0, backlog) : await gateway.list<Row>(path, query, backlog);
  for (const row of shown.reverse()) if (isNewOrChanged(row)) show(row);

  await repeatUntilStopped(async () => {
    const startedAt = gateway.time;
    for (const row of (await readRecent(gateway, options, readAt - MAX_INDEX_LAG_MS)).reverse())
      if (isNewOrChanged(row)) show(row);
    readAt = startedAt;
    return 1000;
  }, signal);
}
