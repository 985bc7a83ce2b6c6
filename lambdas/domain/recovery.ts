import { type Delivery, isWaitingForEndpoint } from './delivery.ts';
import { type Event, isMessageEvent, isOperationalEvent } from './event.ts';
import { DAY } from './time.ts';

/** What a recovery looks for. */
export interface RecoveryScope {
  since: number;
  /** Whether to add the events that match today's rules and were never sent to the webhook. */
  missing: boolean;
}

/** Sends a webhook what it missed, and counts the results. */
export interface Recovery extends RecoveryScope {
  webhookId: number;
  /** Where the search goes on. Null before its first page and after its last. */
  cursor: string | null;
  searched: boolean;
  found: { failed: number; missing: number };
  /** The failed deliveries that the next step replays. They are saved first, since a replay hides them from the search. */
  toReplay: string[];
  /** The deliveries whose new attempt has no result yet. */
  awaited: string[];
  delivered: number;
  failedAgain: number;
  /** When a count last changed. */
  progressAt: number;
}

export const newRecovery = (webhookId: number, { since, missing }: RecoveryScope, now: number): Recovery => ({
  webhookId,
  since,
  missing,
  cursor: null,
  searched: false,
  found: { failed: 0, missing: 0 },
  toReplay: [],
  awaited: [],
  delivered: 0,
  failedAgain: 0,
  progressAt: now,
});

/** Whether a delivery is abandoned, or is waiting because its endpoint has failed. */
export function hasFailed(delivery: Delivery): boolean {
  const { status, replay } = delivery;
  return status === 'abandoned' || (!replay && (status === 'failed' || isWaitingForEndpoint(delivery)));
}

/** A search for missing events reads the records that were made up to this long before `since`. */
export const RECORD_LOOKBACK = DAY;

/**
 * Whether a search through recent records could miss an event, which must then go in the event log. A refund or a
 * dispute can belong to a payment of any age, or to one that has no record.
 */
export function isLateEvent(event: Event): boolean {
  if (isOperationalEvent(event)) return false;
  if (!isMessageEvent(event) && (/^(refund|dispute)\./.test(event.type) || event.data.status === null)) return true;
  return Date.parse(event.timestamp) - Date.parse(event.data.created_at) > RECORD_LOOKBACK;
}
