import type { FoundBy } from '../domain/transaction.ts';

/** A callback as a provider's code sees it. All but `answer` is stored, so that it can be checked and read again. */
export interface Inbound {
  /** What follows `/callback/` in the path, decoded; empty if nothing does. */
  action: string;
  body: Buffer;
  contentType: string | null;
  /** The public URL that was called, with its query, and with the bare app id in place of a URL token. */
  url: string;
  /** The signature headers that were sent, after `redactHeader`. */
  headers: Record<string, string>;
  /** When the gateway received it, in milliseconds. Reprocessing does not change this. */
  receivedAt: number;
  /** Set when the body is the answer to a query, a pulled row or a statement's row. */
  source?: FoundBy;
  /** What the provider answered to the driver's `confirm`, if that passed an answer on. */
  answer?: string;
}

/** The body of the 200 that a provider expects. */
export interface Reply {
  contentType: string;
  body: string;
}

export const EMPTY_REPLY: Reply = { contentType: 'text/plain', body: '' };

export const jsonReply = (body: object): Reply => ({ contentType: 'application/json', body: JSON.stringify(body) });

/**
 * What the ipn function needs to authenticate and acknowledge a callback. Every intake loads at its cold start,
 * so an intake must not import schemas, readers or its provider's profile. None of its functions may throw.
 */
export interface Intake<Settings = Record<string, unknown>> {
  /** The route that its callbacks come to. Null if it takes none. */
  route: 'pay' | 'sms' | null;
  acknowledge(callback: Inbound): Reply;

  /** For a provider that signs its callbacks. */
  signature?: {
    /** The headers to store with the callback, in lower case. */
    headers: readonly string[];
    /** Returns what to store in place of a header that holds a secret. `check` is given the stored value. */
    redactHeader?(name: string, value: string): string;
    /** Returns the reason for refusing the callback, or null. */
    check(callback: Inbound, settings: Settings): string | null;
  };

  /** For a provider whose `confirm` sends the body back, which must therefore be stored to the byte. */
  postsBodyBack?: true;

  /**
   * For an unsigned provider that reads the reply: whether a callback looks like one of its own. This chooses the
   * acknowledgement when the app cannot be looked up, and proves nothing.
   */
  recognises?(callback: Inbound): boolean;

  /** For a provider that asks before it takes a payment: whether the body has the shape of such a request. */
  hasValidationBody?(callback: Inbound): boolean;
}
