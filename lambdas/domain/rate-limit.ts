import { type Attempt, abandonDelivery, type Delivery, postponeDelivery } from './delivery.ts';
import { clamp, DAY, HOUR, SECOND } from './time.ts';

/*
 * A rate limit hands out turns, one interval apart. A delivery whose turn is near waits for it in the worker. Any
 * other is given a place in line, and asks again at that time. A place is not a turn: timers fire late and in bunches,
 * so only a turn that was just taken keeps requests apart.
 */

export const WAITING_FOR_TURN = "Waiting for a turn under the webhook's rate limit. This uses up no attempts";
const THROTTLED = 'The endpoint answered 429 Too Many Requests, so this waits for another turn. That is no failure';
const THROTTLED_TOO_LONG = 'The endpoint answered 429 Too Many Requests for five days';

/** Queue delays are whole seconds, and this also covers a message that comes a little late. */
const MAX_WAIT_IN_WORKER = 2 * SECOND;
const MAX_THROTTLED_FOR = 5 * DAY;

/** What the workers share about one endpoint. */
export interface RateLimiter {
  /** Milliseconds between requests. */
  interval: number;
  nextTurn: number;
  /** The next free place in line. */
  endOfLine: number;
}

/** If `granted`, the request may be sent at that time. Otherwise the delivery must ask again then. */
export interface Turn {
  granted: boolean;
  at: number;
}

/** A limiter starts afresh when its rate changes, so that a raised limit applies to new deliveries at once. */
export function limiterFor(stored: RateLimiter | undefined, requestsPerSecond: number): RateLimiter {
  const interval = SECOND / requestsPerSecond;
  return stored?.interval === interval ? stored : { interval, nextTurn: 0, endOfLine: 0 };
}

/** A delivery that `hasQueued` goes before those that are still in line. */
export function takeTurn(limiter: RateLimiter, hasQueued: boolean, now: number): [RateLimiter, Turn] {
  const { interval, nextTurn, endOfLine } = limiter;
  const turn = Math.max(nextTurn, now);
  if (turn <= now + MAX_WAIT_IN_WORKER && (hasQueued || endOfLine <= turn)) {
    return [
      { ...limiter, nextTurn: turn + interval },
      { granted: true, at: turn },
    ];
  }
  const place = Math.max(endOfLine, turn);
  return [
    { ...limiter, endOfLine: place + interval },
    { granted: false, at: Math.ceil(place) },
  ];
}

export const pauseLimiter = (limiter: RateLimiter, until: number): RateLimiter =>
  until > limiter.nextTurn ? { ...limiter, nextTurn: until } : limiter;

export const isWaitingForTurn = ({ reason }: Delivery): boolean => reason === WAITING_FOR_TURN;

/**
 * Ends an attempt that got a 429. It stays in the log, but counts neither against the policy nor as a failure. The
 * wait grows for as long as the 429s go on, and after five days the delivery is abandoned so that somebody sees it.
 */
export function throttleDelivery(delivery: Delivery, attempt: Attempt, retryAfter: number, now: number): Delivery {
  // The next request also serves a replay that was asked for during this one.
  const { replayNext: _served, throttledSince = now, ...rest } = delivery;
  const released = { ...rest, lastAttempt: attempt, leaseUntil: null };
  const throttledFor = now - throttledSince;
  if (throttledFor >= MAX_THROTTLED_FOR) return abandonDelivery(released, THROTTLED_TOO_LONG, now);
  const until = now + Math.max(retryAfter, clamp(Math.round(throttledFor / 4), SECOND, HOUR));
  const status = delivery.tally.failures > 0 && !delivery.replay ? 'failed' : 'pending';
  return { ...postponeDelivery(released, until, THROTTLED, now), status, throttledSince };
}
