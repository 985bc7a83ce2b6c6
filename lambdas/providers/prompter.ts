import type { App } from '../domain/app.ts';
import type { JsonObject } from '../domain/transaction.ts';

export interface PushRequest {
  amount: string;
  phone: string;
  /** At most `longestReference` characters. */
  accountReference: string;
  orderId: string;
}

export type PushOutcome =
  | { status: 'sent'; checkoutRequestId: string }
  /** After `refused` no prompt can have gone out. After `unknown` one may have. */
  | { status: 'refused' | 'unknown'; reason: string };

export type QueryOutcome =
  | { status: 'pending' }
  /** `retryAt` is set when the provider was not asked, to stay under its rate limit. */
  | { status: 'unanswered'; reason: string; retryAt?: number }
  /** `body` is to be logged as found by `query`. */
  | { status: 'result'; paid: boolean; body: JsonObject };

/** Asks a payer's phone for a payment, and asks how such a prompt ended. Unlike a driver, it calls the provider. */
export interface Prompter {
  longestReference: number;
  /** The setting without which an app can neither push nor query. */
  requiredSetting: string;
  /** Undefined for an app that lacks that setting. */
  settingsOf(app: App): Promise<{ queryAfterMs: number } | undefined>;
  /** What the provider cannot take. `problem` continues a sentence that starts with the field's name. */
  findProblem(order: {
    amount: string;
    currency: string;
    phone: string | null;
  }): { field: string; problem: string } | null;
  /** Prompts the phone at most once. It throws only before anything is sent. */
  push(app: App, request: PushRequest): Promise<PushOutcome>;
  query(app: App, checkoutRequestId: string): Promise<QueryOutcome>;
}
