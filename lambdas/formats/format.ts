import type { Event, EventType } from '../domain/event.ts';
import type { Json } from '../domain/transaction.ts';

/** What a format may know about the attempt that it renders. */
export interface Attempt {
  event: Event;
  accountId: number;
  appId: number;
  /** Null for an order's own URL. */
  webhookId: number | null;
  /** Newest first: several during a rotation, none for an unsigned webhook. */
  secrets: readonly string[];
  options: Readonly<Record<string, string>>;
  /** From 1. */
  number: number;
  maxAttempts: number;
  now: Date;
  /** The provider's JSON, for a format that `quotesCallback`. Null where there was none, or it is over 32 KB. */
  callback: Json;
}

export interface Rendered {
  headers: Record<string, string>;
  body: string;
}

export type EventAliases = ReadonlyMap<string, readonly EventType[]>;

/** Inverts a format's table of names. A family such as `transaction.*` stands for all of its members. */
export function aliasesOf(names: Readonly<Partial<Record<EventType, string>>>): EventAliases {
  const aliases = new Map<string, EventType[]>();
  for (const [type, name] of Object.entries(names) as [EventType, string][]) {
    for (const alias of new Set([name, name.replace(/\..*/, '.*')]))
      aliases.set(alias, [...(aliases.get(alias) ?? []), type]);
  }
  return aliases;
}

/** A wire format: how an event becomes a signed request. Formats are pure. */
export interface Format {
  /** Whether the format can send this type of event. */
  supports(type: EventType): boolean;
  /** The format's own event names, which `events` and a test accept, with the types that each stands for. */
  eventAliases?: EventAliases;
  /** Builds and signs one attempt. */
  render(attempt: Attempt): Rendered;

  /** Seconds between attempts. */
  retryDelays: readonly number[];
  /** The default of `rate_limit`, in requests a second. */
  rateLimit?: number;
  /** What a status other than 2xx means. `disable` stops the delivery and disables the webhook. @default 'retry' */
  onStatus?(status: number): 'retry' | 'stop' | 'disable';

  /** The secret of a webhook that is saved without one: a new one, the account's signing key, or none. */
  defaultSecret: 'generated' | 'account' | 'none';
  /** Returns the reason why the format cannot sign with a secret, or null. A null secret means unsigned. */
  refuseSecret?(secret: string | null): string | null;
  /** Whether it can sign with the old and the new secret during a rotation. */
  overlapsSecrets?: boolean;

  /** The keys that a webhook's `options` may have. Values are text of at most 256 characters. */
  options?: Readonly<Record<string, { secret?: boolean; sentAsHeader?: boolean }>>;
  /** Headers that are kept out of attempt logs. */
  secretHeaders?: readonly string[];
  /** Whether the URL's path is a secret, because anyone who knows it can post to it. */
  secretUrl?: boolean;
  /** The default of `check_url`. */
  checksUrl?: boolean;
  /** Whether the body includes the provider's own JSON. */
  quotesCallback?: boolean;
}
