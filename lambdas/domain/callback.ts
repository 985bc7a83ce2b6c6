import { clamp, DAY, SECOND } from './time.ts';
import type { FoundBy } from './transaction.ts';

export const CALLBACK_STATUSES = ['received', 'processed', 'ignored', 'unreadable', 'rejected'] as const;
export type CallbackStatus = (typeof CALLBACK_STATUSES)[number];

export const MAX_BODY_BYTES = 256 * 1024;
export const REJECTED_RETENTION = 7 * DAY;
/** A restore finds the callbacks that were rejected while their app was lost by this reason. */
export const NO_SUCH_APP = 'There is no such app';

/** A provider's request, with all that is needed to check its origin and read it again. */
export interface Callback {
  id: string;
  appId: number;
  route: 'pay' | 'sms';
  action: string;
  receivedAt: number;
  sourceIp: string;
  contentType: string | null;
  /**
   * The body, with one character for each byte, which JSON can hold and which still compresses. It can hold credentials
   * if it was signed or an earlier release stored it, so show only its `redactedBody`.
   */
  bytes: string;
  /** With the bare app id in place of a URL token. */
  url: string;
  headers: Record<string, string>;
  tokenHash: string | null;
  /** False when the app could not be looked up on arrival, and when the callback is reprocessed. */
  originChecked: boolean;
  /** Set when the gateway fetched or was given the body, so there is no request whose origin could be checked. */
  source?: FoundBy;
  /** Records the payment without sending any webhook or text. */
  quiet?: true;

  status: CallbackStatus;
  reason: string | null;
  /** How often it has been reprocessed. Each run has its own step id in the journal. */
  run: number;
  /** Set while a `received` callback waits for a retry, or to be reprocessed. */
  dueAt: number | null;
  /** The id of its payment or message, to look it up by. Null if that record's journal lists the callback. */
  subject: string | null;
  expiresAt: number;
}

export const callbackBytes = (callback: Callback): Buffer => Buffer.from(callback.bytes, 'latin1');

export const stepIdOf = (callback: Callback): string => `${callback.id}/${callback.run}`;

/** Starts the `reason` of a validation request that was answered. */
export const VALIDATION_DECISION = 'Validation: ';

/** Marks a callback to be reprocessed. Its origin will be checked again, against the current settings. */
export function reopenCallback(callback: Callback, now: number): Callback {
  // A validation was answered when it came. Its logged decision is the only record of that answer.
  if (callback.status === 'ignored' && callback.reason?.startsWith(VALIDATION_DECISION)) return callback;
  // An unfinished callback keeps its step id, because events may be waiting in an outbox under it.
  if (callback.status === 'received') return { ...callback, dueAt: now };
  return { ...callback, status: 'received', reason: null, run: callback.run + 1, originChecked: false, dueAt: now };
}

/** When to ask a provider again about a callback. That is within five minutes, even if the timer is a minute late. */
export const nextConfirmationTime = (callback: Callback, now: number): number =>
  now + clamp(now - callback.receivedAt, 3 * SECOND, 200 * SECOND);
