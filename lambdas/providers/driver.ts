import type { GenericSchema } from 'valibot';
import type { HttpClient, HttpResponse, OutboundRequest } from '../domain/http.ts';
import type { MessageReport, Report } from '../domain/report.ts';
import type { Inbound, Intake, Reply } from './intake.ts';

export type { Inbound, Reply };

export type Reading =
  | { status: 'processed'; reports: Report[] }
  /** `ignored` is authentic, but no payment or message. `rejected` is not meant for this merchant. */
  | { status: 'ignored' | 'rejected'; reason: string };

export type Confirmation =
  /** An `answer` is passed to `read`, for a provider whose callback says only that something has changed. */
  { result: 'genuine'; answer?: string } | { result: 'forged' | 'unanswered'; reason: string };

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
  /** The SMS app's callback URL, without any token, for a carrier that needs it with each text to report delivery. */
  statusUrl: string;
}

export type SmsResult =
  | { sent: true; report: MessageReport | null }
  /** `retry` only when the carrier certainly did not send it, and might next time. */
  | { sent: false; reason: string; retry: boolean };

/**
 * Checks a provider's settings and reads its callbacks. Drivers are pure: they keep no state, and reach the network
 * only through the `HttpClient` that they are given.
 */
export interface Driver<Settings = Record<string, unknown>> extends Intake<Settings> {
  /** Checks an app's `settings`. Its output is stored as JSON and must pass it again. */
  settings: GenericSchema<unknown, Settings>;

  /**
   * Asks the provider about a callback, after the 200. It has 10 seconds in all, and is repeated while the result is
   * `unanswered`. Throws `Unreadable` if the callback does not say what to ask about.
   */
  confirm?(callback: Inbound, settings: Settings, send: HttpClient): Promise<Confirmation>;

  /** Throws `Unreadable`, and nothing else, for a body that it cannot make sense of. */
  read(callback: Inbound, settings: Settings): Reading;

  /** The id of the payment or message that a callback names, to find one that left no record. May throw `Unreadable`. */
  transactionId?(callback: Inbound): string | null;

  /** For a provider that asks before it takes a payment. */
  validation?: {
    /** Never throws. */
    read(callback: Inbound): ProposedPayment;
    /** Whether a payment to this account would be recorded. The settings lack their credentials. */
    acceptsPayee(account: string, settings: Partial<Settings>): boolean;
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

  /** What the merchant should know about an app's URL or settings. The settings lack their credentials. */
  warnings?(callbackUrl: string, settings: Partial<Settings>): string[];
}
