import type { Event } from '../../domain/event.ts';
import { eventField, type Rule } from '../../domain/rules.ts';
import type { Mismatch } from '../../domain/webhook.ts';

const IN_WORDS: Partial<Record<NonNullable<Rule['comparator']>, string>> = {
  not_equals: 'is not',
  regex: 'matches the pattern',
  gt: 'is more than',
  gte: 'is at least',
  lt: 'is less than',
  lte: 'is at most',
};

/** Explains why a webhook did not get an event, in words for a shop owner. */
export function explainMismatch(mismatch: Mismatch, format: string, event: Event): string {
  if (mismatch.because === 'rule') {
    const { field, comparator, keyword } = mismatch.rule;
    const value = eventField(event, field ?? '');
    const comparison = comparator && (IN_WORDS[comparator] ?? comparator.replace('_', ' '));
    return `Its rule is: ${field} ${comparison} "${keyword}". Here ${field} is ${value === null ? 'not known' : `"${value}"`}`;
  }
  return mismatch.because === 'events'
    ? `It does not ask for ${event.type}`
    : `The ${format} format has no ${event.type} event`;
}
