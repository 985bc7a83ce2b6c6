import { createHash } from 'node:crypto';
import { EVENT_TYPES, type Event, type EventType, isTransactionEvent } from '../../lambdas/domain/event.ts';
import { NO_MESSAGE_DETAILS } from '../../lambdas/domain/message.ts';
import { sampleEvent } from '../../lambdas/domain/sample.ts';
import { NO_DETAILS } from '../../lambdas/domain/transaction.ts';
import type { Attempt } from '../../lambdas/formats/format.ts';
import { FORMATS, type FormatName } from '../../lambdas/formats/index.ts';

export const NOW = new Date('2026-03-15T11:30:05.123Z');
export const SECRET = `whsec_${Buffer.alloc(24, 'current').toString('base64')}`;
export const OTHER_SECRET = `whsec_${Buffer.alloc(32, 'other').toString('base64')}`;
export const OPTIONS = { api_key: 'key-1', link_id: 'link-1' };

export const eventId = (seed) => `evt_${createHash('sha256').update(`${seed}`).digest('hex').slice(0, 24)}`;

export const eventsOf = (format: FormatName) => EVENT_TYPES.filter((type) => FORMATS[format].supports(type));

export function event(type: EventType, fields = {}, seed = type): Event {
  const sample = sampleEvent(type, { id: eventId(seed), appId: 7, recordId: 42, now: NOW });
  return { ...sample, data: { ...sample.data, ...fields } };
}

/** With null in every field that may be null. */
export function bareEvent(type: EventType): Event {
  if (type.startsWith('message.')) return event(type, NO_MESSAGE_DETAILS);
  if (!isTransactionEvent(event(type))) return event(type, { failing_since: null, reason: null });
  return event(type, { ...NO_DETAILS, ...(type.startsWith('dispute.') && { status: null }) });
}

/** The request as a server sees it, with lower-case header names. */
export function render(format: FormatName, event: Event, changes: Partial<Attempt> = {}) {
  const { headers, body } = FORMATS[format].render({
    event,
    accountId: 3,
    appId: 7,
    webhookId: 5,
    secrets: [SECRET],
    options: OPTIONS,
    number: 1,
    maxAttempts: 6,
    now: NOW,
    callback: null,
    ...changes,
  });
  const lowerCase = Object.fromEntries(Object.entries(headers).map(([name, value]) => [name.toLowerCase(), value]));
  return { headers: lowerCase, sentHeaders: headers, body, json: JSON.parse(body) };
}
