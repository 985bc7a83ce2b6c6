import type { Event } from '../domain/event.ts';
import { Collection } from './collection.ts';
import { type Key, logTable } from './table.ts';

/*
 * A payment that a restore records again raises its events again, under the same ids but with new timestamps. A
 * delivery's key holds its event's timestamp, so the deliveries that exist would not be recognised. The restore
 * therefore stores the timestamps of the events that were sent after its backup.
 */

export type SentEvent = Pick<Event, 'id' | 'timestamp'>;

export const sentEventKey = (id: string): Key => ({ pk: `sent#${id}`, sk: 'sent' });
const sentEvents = new Collection<SentEvent>({ table: logTable, key: ({ id }) => sentEventKey(id) });

/** Returns the events with the timestamps that they were first sent with. Reads nothing after `replayUntil`. */
export async function withFirstTimestamps(events: readonly Event[], replayUntil = 0): Promise<Event[]> {
  const mayBeRepeats = events.filter(({ timestamp }) => Date.parse(timestamp) <= replayUntil);
  const sent = await sentEvents.getAll(mayBeRepeats.map(({ id }) => sentEventKey(id)));
  return events.map((event) => ({ ...event, ...sent.find(({ id }) => id === event.id) }));
}
