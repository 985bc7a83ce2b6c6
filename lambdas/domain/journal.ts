import type { Event } from './event.ts';
import { eventId } from './ids.ts';
import { iso } from './time.ts';

/**
 * The events that a record has raised. It is stored with the record, so that a change and the events it owes are
 * one write, and a step that is repeated finds what it owes under its own name.
 */
export interface Journal {
  raised: { topic: string; id: string; timestamp: string }[];
  changes: { by: string; events: Event[] }[];
}

/** Something that is true of a record now. Each topic is raised once. */
export interface EventCandidate extends Pick<Event, 'type' | 'data'> {
  topic: string;
}

/** The step that changes a record. */
export interface ProcessingStep {
  appId: number;
  /** The same when the step is repeated, and different for every other. */
  by: string;
  now: number;
  /** Deliveries of older events may have left the log, so nobody can tell who has had those. */
  recheckSince: number;
}

export const EMPTY_JOURNAL: Journal = { raised: [], changes: [] };

export const hasRaised = (journal: Journal, topic: string): boolean => journal.raised.some((r) => r.topic === topic);

export const outboxOf = (journal: Journal, by: string): Event[] =>
  journal.changes.filter((change) => change.by === by).flatMap((change) => change.events);

/**
 * Notes a step, which owes every topic that is new. With `recheck` it owes the earlier ones again, under their
 * old ids and with today's data, for the webhooks whose rules match only now.
 */
export function appendToJournal(
  journal: Journal,
  step: ProcessingStep,
  subject: string,
  candidates: EventCandidate[],
  recheck: boolean,
): Journal {
  const raised = [...journal.raised];
  const events: Event[] = [];
  for (const { topic, type, data } of candidates) {
    let first = raised.find((entry) => entry.topic === topic);
    if (first && !(recheck && Date.parse(first.timestamp) >= step.recheckSince)) continue;
    if (!first) {
      first = { topic, id: eventId(step.appId, subject, topic), timestamp: iso(step.now) };
      raised.push(first);
    }
    events.push({ id: first.id, type, timestamp: first.timestamp, data } as Event);
  }
  return { raised, changes: [...journal.changes, { by: step.by, events }] };
}

export function joinJournals(first: Journal, second: Journal): Journal {
  return {
    raised: unionBy(first.raised, second.raised, (entry) => entry.id),
    changes: unionBy(first.changes, second.changes, (change) => JSON.stringify(change)),
  };
}

export function unionBy<Item>(first: Item[], second: Item[], identify: (item: Item) => string): Item[] {
  const known = new Set(first.map(identify));
  return [...first, ...second.filter((item) => !known.has(identify(item)))];
}
