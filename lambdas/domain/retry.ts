import { type HttpOutcome, type HttpResponse, isResponse, isSuccess } from './http.ts';
import { clamp, HOUR, SECOND } from './time.ts';

export const MAX_ATTEMPTS = 50;

export interface RetryPolicy {
  /** Seconds between attempts. */
  retryDelays: readonly number[];
  onStatus?(status: number): 'retry' | 'stop' | 'disable';
}

export type RetryDecision =
  { result: 'success' } | { result: 'retry'; at: number } | { result: 'abandon'; reason: string; disable?: boolean };

/** `maxAttempts` cuts a list of delays short, or repeats its last one. */
export function effectiveDelays(delays: readonly number[], maxAttempts: number | null): number[] {
  const last = delays.at(-1);
  if (maxAttempts === null || last === undefined) return [...delays];
  return Array.from({ length: maxAttempts - 1 }, (_, index) => delays[index] ?? last);
}

/** Decides what follows an attempt. `spent` is the number of attempts before it that counted against the policy. */
export function decideRetry(policy: RetryPolicy, outcome: HttpOutcome, spent: number, now: number): RetryDecision {
  if (isSuccess(outcome)) return { result: 'success' };
  let wait = 0;
  if (isResponse(outcome)) {
    const meaning = policy.onStatus?.(outcome.status) ?? 'retry';
    if (meaning !== 'retry') {
      const reason = `The endpoint answered ${outcome.status}, which this format does not retry`;
      return { result: 'abandon', reason, disable: meaning === 'disable' };
    }
    wait = retryAfterOf(outcome, now);
  }
  const delay = policy.retryDelays[spent];
  if (delay === undefined) return { result: 'abandon', reason: 'Every attempt failed' };
  return { result: 'retry', at: now + Math.max(delay * SECOND, wait) };
}

/** The wait that a response's `Retry-After` asks for, in milliseconds and up to an hour. */
export const retryAfterOf = ({ headers }: HttpResponse, now: number): number =>
  clamp(parseRetryAfter(headers['retry-after'], now), 0, HOUR);

function parseRetryAfter(header: string | undefined, now: number): number {
  const text = header?.trim() ?? '';
  if (/^\d+(\.\d+)?$/.test(text)) return Math.ceil(Number(text) * SECOND);
  return /^[A-Za-z]{3}/.test(text) ? Date.parse(text) - now || 0 : 0;
}
