import { Pager } from '../logic/pager.ts';
import { get, type Query } from './client.ts';
import type { App } from './types.ts';

export type LogEntry = { id: string | number } & ({ created_at: string } | { received_at: string });

/** Pages through one log of several apps. A row is listed if it meets any of the queries. */
export function logPager<Row extends LogEntry>(apps: App[], log: string, queries: Query[], limit: number): Pager<Row> {
  return new Pager<Row>(
    apps.flatMap(({ id }) =>
      queries.map((query) => (cursor: string | null) => get(`/apps/${id}/${log}`, { ...query, limit, cursor })),
    ),
    (row: LogEntry) => ('created_at' in row ? row.created_at : row.received_at),
  );
}
