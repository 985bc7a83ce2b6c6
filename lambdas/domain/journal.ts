import type { Event } from './event.ts';
import { eventId, parseLogId } from './ids.ts';
import { iso } from './time.ts';

/**
 * The events that a record has raised. It is stored with the record, so that a change and its events are one write.
 * It is also the outbox: a repeated step finds its unsent events here, under the step's id.
 */
export interface Journal {
  /** A `quiet` event was raised by an import that announces nothing, and is never sent. */
  raised: { topic: string; id: string; timestamp: string; quiet?: true }[];
  changes: JournalChange[];
}

export interface JournalChange {
  by: string;
  /** Emptied in a long journal, once the step has finished. */
  events: Event[];
  /** Set if the step changed the details of a record that existed. */
  lateDetails?: true;
}

/** An event that the record's current state calls for. The journal raises each topic once. */
export interface EventCandidate extends Pick<Event, 'type' | 'data'> {
  topic: string;
}

/** The step that changes a record. */
export interface ProcessingStep {
  appId: number;
  /** The same when the step is repeated, and different for every other. */
  by: string;
  now: number;
  /** Deliveries of older events may have left the log, so it is unknown which webhooks got them. */
  recheckSince: number;
  quiet?: boolean;
}

export const EMPTY_JOURNAL: Journal = { raised: [], changes: [] };

export const hasRaised = (journal: Journal, topic: string): boolean => journal.raised.some((r) => r.topic === topic);

/** The callbacks that made these changes. A callback's step is named by its id and its run. */
export const callbackIdsOf = (changes: readonly JournalChange[]): string[] =>
  changes.map(({ by }) => by.split('/')[0] ?? '').filter((id) => parseLogId('cb', id));

/** The events that the step with this id has to send, each with its latest data. */
export function outboxOf(journal: Journal, by: string): Event[] {
  const events = journal.changes.filter((change) => change.by === by).flatMap((change) => change.events);
  return [...new Map(events.map((event) => [event.id, event])).values()];
}

/**
 * Adds a step, with an event for every topic that is new. With `lateDetails` the earlier topics are sent again too,
 * under their old ids and with today's data, for the webhooks whose rules match only now.
 */
export function appendToJournal(
  journal: Journal,
  step: ProcessingStep,
  subject: string,
  candidates: EventCandidate[],
  lateDetails: boolean,
): Journal {
  const raised = [...journal.raised];
  const byTopic = new Map(raised.toReversed().map((entry) => [entry.topic, entry]));
  const events: Event[] = [];
  for (const { topic, type, data } of candidates) {
    let first = byTopic.get(topic);
    if (first && !(lateDetails && Date.parse(first.timestamp) >= step.recheckSince)) continue;
    if (!first) {
      const id = eventId(step.appId, subject, topic);
      first = { topic, id, timestamp: iso(step.now), ...(step.quiet && { quiet: true }) };
      raised.push(first);
    }
    if (!first.quiet && !step.quiet) events.push({ id: first.id, type, timestamp: first.timestamp, data } as Event);
  }
  return { raised, changes: [...journal.changes, { by: step.by, events, ...(lateDetails && { lateDetails }) }] };
}

/** Event bodies are most of a record's size, so only this many changes keep theirs once they have been sent. */
const CHANGES_WITH_EVENTS = 20;

export const changesToEmpty = ({ changes }: Journal): JournalChange[] =>
  changes.filter(({ events }) => events.length > 0).slice(0, -CHANGES_WITH_EVENTS);

export const withoutEventsOf = (journal: Journal, steps: ReadonlySet<string>): Journal => ({
  ...journal,
  changes: journal.changes.map((change) => (steps.has(change.by) ? { ...change, events: [] } : change)),
});

export function joinJournals(first: Journal, second: Journal): Journal {
  if (second.changes.length === 0) return first;
  return {
    raised: unionBy(first.raised, second.raised, (entry) => entry.id),
    changes: unionBy(first.changes, second.changes, (change) => JSON.stringify(change)),
  };
}

export function unionBy<Item>(first: Item[], second: Item[], identify: (item: Item) => string): Item[] {
  const known = new Set(first.map(identify));
  return [...first, ...second.filter((item) => !known.has(identify(item)))];
}
