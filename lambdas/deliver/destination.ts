import type { Delivery } from '../domain/delivery.ts';
import type { HttpOutcome, OutboundRequest } from '../domain/http.ts';
import type { RetryPolicy } from '../domain/retry.ts';
import type { Webhook } from '../domain/webhook.ts';

export interface PreparedRequest {
  request: OutboundRequest & { body: string };
  /** What the attempt log shows in place of the URL. */
  shownUrl: string;
  secretHeaders: readonly string[];
  /** To redact from the response, besides the secrets in the URL and the headers. */
  secrets: readonly string[];
}

/** Where a delivery goes, by today's settings: a webhook, an order's own URL or an SMS carrier. */
export interface Destination {
  /** The key that limits on concurrency and rate are counted under. */
  endpoint: string;
  /** Set only for a webhook. No other destination has a stored health. */
  webhook?: Webhook;
  /** Requests a second, over all workers. */
  rateLimit?: number | null;
  policy: RetryPolicy;
  /** Whether a request that may have arrived can be sent again. */
  repeatable: boolean;
  prepare(attemptNumber: number, now: number): PreparedRequest;
  /** For a destination that reports failure in its response body. With `final`, a failure is not retried. */
  interpret?(outcome: HttpOutcome): Promise<{ outcome: HttpOutcome; final: boolean }>;
}

/** `gone` says why the destination no longer exists or cannot take the event. */
export type ResolveDestination = (delivery: Delivery) => Promise<Destination | { gone: string }>;
