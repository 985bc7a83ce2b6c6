import type { Event } from '../domain/event.ts';
import { eventPosition } from '../domain/ids.ts';
import { Collection, ttlAt } from './collection.ts';
import { type Page, type PageRequest, readPage } from './pages.ts';
import { shardOf } from './shards.ts';
import { type Key, logTable } from './table.ts';
import { logRetention } from './unfinished.ts';

/**
 * The event log holds the events that a recovery could not find through an app's recent records: published ones, and
 * late ones such as refunds. An ordinary payment's events are not in it, and cost no write.
 */
export interface LoggedEvent {
  appId: number;
  event: Event;
  unjournaled?: true;
}

const logOf = (appId: number): string => `evt#${appId}`;

function keyOf(appId: number, event: Event): Key {
  const position = eventPosition(event);
  return { pk: shardOf(logOf(appId), position), sk: position };
}

const events = new Collection<LoggedEvent>({
  table: logTable,
  key: ({ appId, event }) => keyOf(appId, event),
  attributes: ({ event }) => ttlAt(Date.parse(event.timestamp) + logRetention()),
});

/** An event that is raised again with late details replaces its first version. */
export async function logEvent(logged: LoggedEvent): Promise<void> {
  await events.change(keyOf(logged.appId, logged.event), () => logged, 'missing');
}

export const listLoggedEvents = (appId: number, page: PageRequest): Promise<Page<LoggedEvent>> =>
  readPage({ table: logTable, name: logOf(appId), select: (logged: LoggedEvent) => logged }, page);

/** The ids of those among some events that are in the log. */
export async function loggedEventIds(appId: number, among: readonly Event[]): Promise<Set<string>> {
  return new Set((await events.getAll(among.map((event) => keyOf(appId, event)))).map(({ event }) => event.id));
}
