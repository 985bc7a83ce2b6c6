import type { GenericSchema } from 'valibot';
import type { HttpClient, HttpResponse, OutboundRequest } from '../domain/http.ts';
import type { MessageReport, Report } from '../domain/report.ts';
import type { FoundBy } from '../domain/transaction.ts';

/** A callback as it arrived. Everything here is stored, so that it can be checked and read again. */
export interface Inbound {
  /** What follows `/callback/` in the path, decoded; empty if nothing does. */
  action: string;
  body: Buffer;
  contentType: string | null;
  /** The public URL that was called, with its query, and with the bare app id in place of a URL token. */
  url: string;
  /** Those of the driver's `signature.headers` that were sent. */
  headers: Record<string, string>;
  /** Set when the body is the answer to a query, a pulled row or a statement's row. */
  source?: FoundBy;
}

/** The reply that a provider expects. */
export interface Reply {
  contentType: string;
  body: string;
}

export type Reading =
  | { status: 'processed'; reports: Report[] }
  /** `ignored` is authentic, but no payment or message. `rejected` is not meant for this merchant. */
  | { status: 'ignored' | 'rejected'; reason: string };

export type Confirmation = { result: 'genuine' } | { result: 'forged' | 'unanswered'; reason: string };

/** A payment that has not happened yet. A value that could not be read is null. */
export interface ProposedPayment {
  transaction_id: string | null;
  amount: string | null;
  currency: string;
  reference: string | null;
  payer_account: string | null;
  payer_account_masked: string | null;
  payer_name: string | null;
  payee_account: string | null;
}

export type RefusalCause = 'phone' | 'reference' | 'amount' | 'kyc' | 'shortcode' | 'other';

export interface Sms {
  /** With `+`. */
  to: string;
  text: string;
}

export type SmsResult =
  | { sent: true; report: MessageReport | null }
  /** `retry` only when the carrier certainly did not send it, and might next time. */
  | { sent: false; reason: string; retry: boolean };

/**
 * All that the gateway knows about one provider. Drivers are pure: they keep no state and reach the
 * network only through a `Send` that they are handed.
 */
export interface Driver<Settings = Record<string, unknown>> {
  /** The route that its callbacks come to. Null if it takes none. */
  route: 'pay' | 'sms' | null;
  /** Checks an app's `settings`. Its output is stored as JSON and must pass it again. */
  settings: GenericSchema<unknown, Settings>;
  /** The settings that are encrypted, and never returned. */
  credentials: readonly string[];
  /** The settings that hold a URL which the gateway will call, as dotted paths. */
  urls: readonly string[];
  acknowledgement: Reply;

  /** How a provider that signs proves a callback, before the 200. */
  signature?: {
    /** In lower case. */
    headers: readonly string[];
    /** Gives the reason for refusing the callback, or null. Never throws. */
    check(callback: Inbound, settings: Settings): string | null;
  };
  /** How a provider that must be asked proves a callback, after the 200. With neither, the app gets a URL token. */
  confirm?(callback: Inbound, settings: Settings, send: HttpClient): Promise<Confirmation>;

  /** Throws `Unreadable`, and nothing else, for a body that it cannot make sense of. */
  read(callback: Inbound, settings: Settings): Reading;

  /** For a provider that asks before it takes a payment. */
  validation?: {
    /** Whether the body is of the kind that the provider asks with. Neither this nor `read` throws. */
    recognises(callback: Inbound): boolean;
    read(callback: Inbound): ProposedPayment;
    /** A null cause accepts. */
    reply(cause: RefusalCause | null, settings: Settings | undefined): Reply;
  };

  /** For a carrier that can send. */
  sms?: {
    /** The settings that sending needs and the app lacks. */
    missing(settings: Settings): string[];
    request(sms: Sms, settings: Settings): OutboundRequest;
    /** The request headers that hold credentials, which are kept out of attempt logs. */
    secretHeaders: readonly string[];
    result(answer: HttpResponse, sms: Sms, settings: Settings): SmsResult;
  };

  /** What the provider will not like about a callback URL. */
  warnings?(callbackUrl: string): string[];
}

export const needsUrlToken = (driver: Driver): boolean => Boolean(driver.route) && !driver.signature && !driver.confirm;
