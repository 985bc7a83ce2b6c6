import * as v from 'valibot';
import { EVENT_TYPES, type EventType } from '../domain/event.ts';
import { FORMATS, formatOf } from '../formats/index.ts';
import { invalidField } from './errors.ts';

const FAMILIES = EVENT_TYPES.map((type) => `${type.split('.')[0]}.*`);
const PATTERNS = new Set([...EVENT_TYPES, ...FAMILIES, '*']);
const ALIASES = Object.values(FORMATS).flatMap(({ eventAliases }) => [...(eventAliases?.keys() ?? [])]);
const NAMES = [...new Set([...PATTERNS, ...ALIASES])];

/** One event, by the gateway's name or by a format's. */
export const eventName = v.picklist(NAMES.filter((name) => !name.endsWith('*')));

export const eventsField = v.nullish(v.pipe(v.array(v.picklist(NAMES)), v.nonEmpty(), v.maxLength(50)));

function resolveAlias(name: string, format: string, field: string): readonly EventType[] {
  const types = formatOf(format).eventAliases?.get(name);
  if (!types) throw invalidField(field, `names ${name}, which is not an event of the ${format} format`);
  return types;
}

/** Replaces a format's own names with the gateway's, so that the list keeps its meaning if the format changes. */
export function resolveEventNames(names: readonly string[], format: string): string[] {
  const resolve = (name: string): readonly string[] =>
    PATTERNS.has(name) ? [name] : resolveAlias(name, format, 'events');
  return [...new Set(names.flatMap(resolve))];
}

/** The type that a test sends. A name that stands for several types gives the first. */
export const resolveEventType = (name: string, format: string): EventType =>
  (PATTERNS.has(name) ? name : resolveAlias(name, format, 'type')[0]) as EventType;
