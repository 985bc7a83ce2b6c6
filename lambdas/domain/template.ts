import type { Event } from './event.ts';
import { eventField, isField } from './rules.ts';

const PLACEHOLDER = /\{([A-Za-z_][\w.]*)\}/g;
/** A payer's text must not be able to run up the merchant's SMS bill. */
const MAX_VALUE_LENGTH = 100;

export const unknownPlaceholder = (template: string): string | undefined =>
  [...template.matchAll(PLACEHOLDER)].map((match) => match[1] ?? '').find((field) => !isField(field));

/** One pass, so that a placeholder in a payer's text stays text. */
export const fillTemplate = (template: string, event: Event): string =>
  template.replace(PLACEHOLDER, (_, field: string) =>
    (eventField(event, field) ?? '').slice(0, MAX_VALUE_LENGTH).toWellFormed(),
  );
