import {
  type Event,
  isOperationalEvent,
  OPERATIONAL_EVENTS,
  type OperationalEvent,
  type OperationalEventType,
  subscribesTo,
} from './event.ts';
import { applyHealthSignal, type Health, type HealthSignal, isFailing, shouldDisable } from './health.ts';
import { eventId } from './ids.ts';
import { findUnmetRule, type Rule, type Rules } from './rules.ts';
import type { Sealed } from './sealed.ts';
import { iso, isoOrNull, MINUTE } from './time.ts';
import { redactQuery } from './url.ts';

export const MAX_WEBHOOKS = 50;
export const MAX_AUTO_RESPONSES = 20;
export const DISABLED = 'The webhook is disabled';

export interface Webhook {
  id: number;
  appId: number;
  accountId: number;
  format: string;
  /** The URL without its secrets. Read it with `shownUrlOf`. */
  shownUrl: string;
  /** Signed with its own secret, with the account's signing key, or not at all. */
  signing: 'own' | 'account' | 'none';
  secrets: Sealed<WebhookSecrets>;
  events: string[] | null;
  rules: Rules;
  /** Null leaves these to the format. */
  retryDelays: number[] | null;
  maxAttempts: number | null;
  /** Requests a second. Null is no limit, and absent leaves it to the format. */
  rateLimit?: number | null;
  checkUrl: boolean;
  enabled: boolean;
  disabledReason: string | null;
  description: string | null;
  health: Health;
  /** The outbox: events that a change of health has raised, kept until their deliveries exist. */
  owed: OperationalEvent[];
  /** Only a listener has this. It is deleted after that time. */
  listeningUntil?: number;
  /**
   * The span of event times whose deliveries have no entry in the `byWebhook` index. An app's first webhook usually
   * gets every payment, so its deliveries are quickly found in the app's log, and each saves a write. The span ends
   * when the webhook is given rules, or stops asking for completed payments.
   */
  unindexed?: { since: number; until: number | null };
  createdAt: number;
  updatedAt: number;
}

export interface WebhookSecrets {
  url: string;
  secret: string | null;
  /** The secrets that were rotated out, newest first. Format 1 stored at most one, and not in a list. */
  previous: RotatedSecret[] | RotatedSecret | null;
  options: Record<string, string>;
  /** Fixed headers, sent with every request. */
  headers?: Record<string, string>;
}

export interface RotatedSecret {
  secret: string;
  /** The end of its overlap. */
  until: number;
}

/** The rotated secrets that still sign. */
export const overlappingSecrets = ({ previous }: Pick<WebhookSecrets, 'previous'>, now: number): RotatedSecret[] =>
  [previous ?? []].flat().filter(({ until }) => until > now);

/** Format 1 stored the values of the query in `shownUrl`, so they are redacted here. */
export const shownUrlOf = ({ shownUrl }: { shownUrl: string }): string => redactQuery(shownUrl);

export const rateLimitOf = (
  { rateLimit }: Pick<Webhook, 'rateLimit'>,
  format: { rateLimit?: number },
): number | null => (rateLimit === undefined ? (format.rateLimit ?? null) : rateLimit);

/** Whether a webhook asks for any `webhook.*` event. */
export const wantsHealthNotices = ({ events }: Pick<Webhook, 'events'>): boolean =>
  OPERATIONAL_EVENTS.some((type) => subscribesTo(events, type));

const getsEveryPayment = ({ events, rules }: Webhook): boolean =>
  subscribesTo(events, 'payment.completed') && rules.field === null && rules.conditions.length === 0;

/** For an app's first webhook. */
export const startUnindexedSpan = (webhook: Webhook): Webhook =>
  getsEveryPayment(webhook) ? { ...webhook, unindexed: { since: webhook.createdAt, until: null } } : webhook;

/** For a webhook that has been changed. The span ends a little later, since a matcher may still hold the old one. */
export function endUnindexedSpanIfNarrowed(webhook: Webhook): Webhook {
  const { unindexed, updatedAt } = webhook;
  if (unindexed?.until !== null || getsEveryPayment(webhook)) return webhook;
  return { ...webhook, unindexed: { ...unindexed, until: updatedAt + 5 * MINUTE } };
}

export function isUnindexedAt({ unindexed }: Webhook, time: number): boolean {
  return unindexed !== undefined && time >= unindexed.since && time <= (unindexed.until ?? time);
}

/** Texts the payer of a completed payment. */
export interface AutoResponse {
  id: number;
  appId: number;
  smsAppId: number;
  template: string;
  rules: Rules;
  enabled: boolean;
  createdAt: number;
  updatedAt: number;
}

export type Mismatch = { because: 'events' | 'format' } | { because: 'rule'; rule: Rule };

/** Why an event is not for a webhook, or undefined if it is. */
export async function findMismatch(
  webhook: Pick<Webhook, 'events' | 'rules'>,
  format: { supports(type: Event['type']): boolean },
  event: Event,
): Promise<Mismatch | undefined> {
  if (!subscribesTo(webhook.events, event.type)) return { because: 'events' };
  if (!format.supports(event.type)) return { because: 'format' };
  const rule = isOperationalEvent(event) ? undefined : await findUnmetRule(webhook.rules, event);
  return rule && { because: 'rule', rule };
}

/** Applies a health signal, and adds the `webhook.*` event that follows from it, if any, to the outbox. */
export function withHealthSignal(webhook: Webhook, signal: HealthSignal, now: number): Webhook {
  const next = { ...webhook, health: applyHealthSignal(webhook.health, signal, now) };
  if (isFailing(webhook.health) && !isFailing(next.health)) return addToOutbox(next, 'webhook.recovered', null, now);
  if (signal.kind !== 'failure' || !webhook.enabled) return next;

  if (signal.gone || shouldDisable(next.health, now)) {
    const disabledReason = signal.gone ? 'The endpoint answered 410 Gone' : 'Every attempt failed for five days';
    return addToOutbox(
      { ...next, enabled: false, disabledReason, updatedAt: now },
      'webhook.disabled',
      disabledReason,
      now,
    );
  }
  return isFailing(next.health) && !isFailing(webhook.health)
    ? addToOutbox(next, 'webhook.failing', signal.error, now)
    : next;
}

function addToOutbox(webhook: Webhook, type: OperationalEventType, reason: string | null, now: number): Webhook {
  const data = {
    webhook_id: webhook.id,
    app_id: webhook.appId,
    callback_url: shownUrlOf(webhook),
    consecutive_failures: webhook.health.failures,
    failing_since: isoOrNull(webhook.health.failingSince),
    reason,
  };
  const event = { id: eventId('webhook', webhook.id, type, now), type, timestamp: iso(now), data };
  return { ...webhook, owed: [...webhook.owed, event] };
}
