import * as v from 'valibot';
import { isCircuitOpen, isFailing, isSlow } from '../../domain/health.ts';
import { REDACTED } from '../../domain/redact.ts';
import { effectiveDelays } from '../../domain/retry.ts';
import { iso } from '../../domain/time.ts';
import { rateLimitOf, shownUrlOf, type Webhook } from '../../domain/webhook.ts';
import { formatOf } from '../../formats/index.ts';
import { unseal } from '../../platform/crypto.ts';
import type { Caller } from '../route.ts';
import { shownRules } from '../rule-fields.ts';
import { secretInForce } from '../webhook-secrets.ts';
import { integer, maybeText, time } from './records.ts';

export const webhookState = v.picklist(['healthy', 'slow', 'failing', 'down', 'disabled']);

export const webhookSchema = v.object({
  id: integer,
  app_id: integer,
  callback_url: v.string(),
  format: v.string(),
  signing: v.picklist(['own', 'account', 'none']),
  webhook_secret: v.optional(maybeText),
  events: v.nullable(v.array(v.string())),
  ...shownRules,
  retry_delays: v.array(integer),
  max_attempts: integer,
  rate_limit: v.nullable(v.number()),
  headers: v.record(v.string(), v.string()),
  check_url: v.boolean(),
  enabled: v.boolean(),
  disabled_reason: maybeText,
  state: webhookState,
  description: maybeText,
  options: v.record(v.string(), v.string()),
  created_at: time,
  updated_at: time,
});

export function stateOf({ enabled, health }: Webhook): v.InferOutput<typeof webhookState> {
  if (!enabled) return 'disabled';
  if (isCircuitOpen(health, Date.now())) return 'down';
  if (isFailing(health)) return 'failing';
  return isSlow(health, Date.now()) ? 'slow' : 'healthy';
}

/** A read key gets no secret, whether it is in the URL, the headers or the options. */
export async function webhookView(webhook: Webhook, { scope }: Caller): Promise<v.InferOutput<typeof webhookSchema>> {
  const format = formatOf(webhook.format);
  const { url, secret, options, headers = {} } = await unseal(webhook.secrets, `webhook/${webhook.id}`);
  const seesSecrets = scope === 'write';
  const shownOptions = Object.entries(options).map(([name, value]) => [
    name,
    format.options?.[name]?.secret && !seesSecrets ? REDACTED : value,
  ]);
  const retryDelays = effectiveDelays(webhook.retryDelays ?? format.retryDelays, webhook.maxAttempts);
  return {
    id: webhook.id,
    app_id: webhook.appId,
    callback_url: seesSecrets ? url : shownUrlOf(webhook),
    format: webhook.format,
    signing: webhook.signing,
    ...(seesSecrets && { webhook_secret: await secretInForce(webhook, secret) }),
    events: webhook.events,
    ...webhook.rules,
    retry_delays: retryDelays,
    max_attempts: retryDelays.length + 1,
    rate_limit: rateLimitOf(webhook, format),
    headers: seesSecrets ? headers : Object.fromEntries(Object.keys(headers).map((name) => [name, REDACTED])),
    check_url: webhook.checkUrl,
    enabled: webhook.enabled,
    disabled_reason: webhook.disabledReason,
    state: stateOf(webhook),
    description: webhook.description,
    options: Object.fromEntries(shownOptions),
    created_at: iso(webhook.createdAt),
    updated_at: iso(webhook.updatedAt),
  };
}
