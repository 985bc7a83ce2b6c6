import type { Evidence } from './evidence.ts';
import { DAY, HOUR, MINUTE } from './time.ts';

/** By this age a prompt has left the payer's phone, so its STK callback has come or is lost. */
export const PROMPT_LIFETIME = 3 * MINUTE;

const QUERY_FOR = DAY;
/** The first gaps between queries, as parts of the wait before the first one. Later gaps grow by `GAP_GROWTH`. */
const FIRST_GAPS = [0.5, 0.7, 0.9];
const GAP_GROWTH = 1.8;
const LONGEST_GAP = 2 * HOUR;

export const PUSH_STATUSES = ['sent', 'refused', 'unknown'] as const;

/** A payment that is linked to no order, and may be the one that a prompt led to. */
export type PossibleReceipt = Pick<Evidence, 'phone' | 'paidAt' | 'reference'> & { receipt: string };

/** One STK prompt on the payer's phone. An order has several if the payer was asked again. */
export interface Prompt {
  /** Null if the provider refused the prompt, or its reply was lost. */
  checkoutRequestId: string | null;
  startedAt: number;
  /** What the provider said when the gateway asked for the prompt. Null if the merchant asked for it. */
  push: { status: (typeof PUSH_STATUSES)[number]; reason: string | null } | null;
  /** A digest of the Idempotency-Key of the request that made it. */
  requestKey: string | null;
  /** A query says that a prompt was paid, but names no receipt. */
  outcome: 'paid' | 'paid without receipt' | 'failed' | null;
  endedAt: number | null;
  /** How the provider is asked about it while it has no outcome. Null if the app cannot ask. */
  query: { afterMs: number; count: number; nextAt: number | null } | null;
  possibleReceipts: PossibleReceipt[];
}

export function newPrompt(
  fields: Partial<Pick<Prompt, 'checkoutRequestId' | 'push' | 'requestKey'>>,
  queryAfterMs: number | undefined,
  now: number,
): Prompt {
  return {
    checkoutRequestId: null,
    startedAt: now,
    push: null,
    requestKey: null,
    outcome: null,
    endedAt: null,
    query: queryAfterMs === undefined ? null : { afterMs: queryAfterMs, count: 0, nextAt: now + queryAfterMs },
    possibleReceipts: [],
    ...fields,
  };
}

/** Whether the prompt may still be on the payer's phone. */
export const isPromptOpen = ({ outcome, startedAt }: Prompt, now: number): boolean =>
  outcome === null && now < startedAt + PROMPT_LIFETIME;

/** Whether the prompt was or may yet be paid, and no receipt is known for it. */
export const lacksReceipt = ({ outcome }: Prompt): boolean => outcome === null || outcome === 'paid without receipt';

export const nextQueryTime = ({ checkoutRequestId, outcome, query }: Prompt): number | null =>
  checkoutRequestId !== null && outcome === null ? (query?.nextAt ?? null) : null;

/** Counts a query, and sets the time of the next. */
export function withQueryCounted(prompt: Prompt, now: number): Prompt {
  if (!prompt.query) return prompt;
  const { afterMs, count } = prompt.query;
  const part = FIRST_GAPS[count] ?? Math.max(...FIRST_GAPS) * GAP_GROWTH ** (count + 1 - FIRST_GAPS.length);
  const nextAt = now + Math.round(Math.min(part * afterMs, LONGEST_GAP));
  return {
    ...prompt,
    query: { afterMs, count: count + 1, nextAt: now < prompt.startedAt + QUERY_FOR ? nextAt : null },
  };
}

/** Postpones a query that was counted but not sent, and uncounts it. */
export function withQueryPostponed(prompt: Prompt, time: number): Prompt {
  const { query } = prompt;
  return query?.nextAt ? { ...prompt, query: { ...query, count: query.count - 1, nextAt: time } } : prompt;
}

/** A failure never replaces a success, since the query has been known to report paid prompts as failed. */
export function withOutcome(prompt: Prompt, outcome: NonNullable<Prompt['outcome']>, time: number): Prompt {
  const progress: Prompt['outcome'][] = [null, 'failed', 'paid without receipt', 'paid'];
  if (progress.indexOf(outcome) <= progress.indexOf(prompt.outcome)) return prompt;
  return { ...prompt, outcome, endedAt: prompt.endedAt ?? time };
}
