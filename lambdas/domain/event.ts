import type { Message } from './message.ts';
import type { Transaction } from './transaction.ts';

export const TRANSACTION_EVENTS = [
  'payment.pending',
  'payment.authorized',
  'payment.completed',
  'payment.failed',
  'payment.cancelled',
  'payment.expired',
  'payment.reversed',
  'payment.updated',
  'payment.matched',
  'payout.pending',
  'payout.completed',
  'payout.failed',
  'payout.reversed',
  'refund.created',
  'refund.succeeded',
  'refund.failed',
  'dispute.created',
  'dispute.updated',
  'dispute.closed',
] as const;
export const MESSAGE_EVENTS = ['message.received', 'message.delivered', 'message.failed'] as const;
export const OPERATIONAL_EVENTS = ['webhook.failing', 'webhook.disabled', 'webhook.recovered'] as const;
export const EVENT_TYPES = [...TRANSACTION_EVENTS, ...MESSAGE_EVENTS, ...OPERATIONAL_EVENTS] as const;

export type TransactionEventType = (typeof TRANSACTION_EVENTS)[number];
export type MessageEventType = (typeof MESSAGE_EVENTS)[number];
export type OperationalEventType = (typeof OPERATIONAL_EVENTS)[number];
export type EventType = (typeof EVENT_TYPES)[number];

/** The data of an operational event. */
export interface WebhookNotice {
  webhook_id: number;
  app_id: number;
  callback_url: string;
  consecutive_failures: number;
  failing_since: string | null;
  /** The last error, or why the webhook was disabled. */
  reason: string | null;
}

interface EventOf<Type extends EventType, Data> {
  /** `evt_` and 24 hex digits, derived from what the event is about. */
  id: string;
  type: Type;
  /** When it was first raised: ISO 8601 in UTC, with milliseconds. */
  timestamp: string;
  data: Data;
}

/**
 * In `refund.*`, the data is the refund: a `PAYMENT_OUT` with its own `transaction_id` and the payment's in
 * `parent_transaction_id`. In `dispute.*`, it is the payment, with `dispute_id` and `dispute_reason` among
 * its `provider_details` where they are known.
 */
export type TransactionEvent = EventOf<TransactionEventType, Transaction>;
export type MessageEvent = EventOf<MessageEventType, Message>;
export type OperationalEvent = EventOf<OperationalEventType, WebhookNotice>;
export type Event = TransactionEvent | MessageEvent | OperationalEvent;

export const isMessageEvent = (event: Event): event is MessageEvent => event.type.startsWith('message.');
export const isOperationalEvent = (event: Event): event is OperationalEvent => event.type.startsWith('webhook.');
export const isTransactionEvent = (event: Event): event is TransactionEvent =>
  !isMessageEvent(event) && !isOperationalEvent(event);

const OPT_IN_EVENTS: readonly EventType[] = ['payment.updated', 'payment.matched', ...OPERATIONAL_EVENTS];

/** Whether a webhook's `events` list asks for a type. Null is the same as `*`, which leaves out opt-in events. */
export function subscribesTo(patterns: readonly string[] | null, type: EventType): boolean {
  if (patterns?.includes(type)) return true;
  const family = `${type.split('.')[0]}.*`;
  if (family === 'webhook.*') return patterns?.includes(family) ?? false;
  return !OPT_IN_EVENTS.includes(type) && (!patterns || patterns.includes('*') || patterns.includes(family));
}
