import { isDeepStrictEqual } from 'node:util';
import * as v from 'valibot';
import type { App } from '../domain/app.ts';
import { EVENT_TYPES, subscribesTo } from '../domain/event.ts';
import { HEALTHY } from '../domain/health.ts';
import { LISTENER_LEASE, LISTENER_URL } from '../domain/listener.ts';
import { effectiveDelays, MAX_ATTEMPTS } from '../domain/retry.ts';
import { DAY, SECOND } from '../domain/time.ts';
import { redactUrl } from '../domain/url.ts';
import { rateLimitOf, shownUrlOf, type Webhook, type WebhookSecrets } from '../domain/webhook.ts';
import type { Format } from '../formats/format.ts';
import { formatOf } from '../formats/index.ts';
import { seal, unseal } from '../platform/crypto.ts';
import { mergePatch } from '../providers/setting-paths.ts';
import { invalidField } from './errors.ts';
import { eventsField, resolveEventNames } from './event-names.ts';
import { format, textOrNumber, url, wholeNumber } from './fields.ts';
import { NO_RULES, ruleFields, withRuleFields } from './rule-fields.ts';
import { requireAlive, requireAllowed } from './urls.ts';
import { checkHeaders, headersField } from './webhook-headers.ts';
import { chooseSigning, defaultSigning } from './webhook-secrets.ts';

const MIN_RATE_LIMIT = 0.01;
/** A webhook's rate limiter is one item, and DynamoDB takes 1,000 writes a second to an item. */
const MAX_RATE_LIMIT = 500;

/** Also as a string, which is how a form holds it. */
const requestsPerSecond = v.pipe(
  v.union([v.number(), v.pipe(v.string(), v.trim(), v.decimal('must be a number'))], 'must be a number'),
  v.transform(Number),
  v.minValue(MIN_RATE_LIMIT),
  v.maxValue(MAX_RATE_LIMIT),
);

export const webhookFields = v.strictObject({
  callback_url: v.optional(url),
  format: v.optional(format),
  webhook_secret: v.nullish(v.pipe(v.string(), v.nonEmpty(), v.maxLength(256))),
  events: eventsField,
  ...ruleFields,
  retry_delays: v.nullish(v.pipe(v.array(wholeNumber(0, (7 * DAY) / SECOND)), v.maxLength(MAX_ATTEMPTS - 1))),
  max_attempts: v.nullish(wholeNumber(1, MAX_ATTEMPTS)),
  rate_limit: v.nullish(requestsPerSecond),
  headers: headersField,
  check_url: v.optional(v.boolean()),
  enabled: v.optional(v.boolean()),
  description: v.nullish(v.pipe(v.string(), v.maxLength(500))),
  options: v.optional(v.record(v.string(), v.nullable(textOrNumber(256)))),
});

type Given = v.InferOutput<typeof webhookFields>;
type Draft = Omit<Webhook, 'secrets'>;

export function newWebhook(app: App, id: number, given: Given & { callback_url: string }): Promise<Webhook> {
  const name = given.format ?? 'standard';
  const { signing, secret } = defaultSigning(formatOf(name));
  const now = Date.now();
  const draft: Draft = {
    id,
    appId: app.id,
    accountId: app.accountId,
    format: name,
    shownUrl: '',
    signing,
    events: null,
    rules: NO_RULES,
    retryDelays: null,
    maxAttempts: null,
    checkUrl: formatOf(name).checksUrl ?? false,
    enabled: true,
    disabledReason: null,
    description: null,
    health: HEALTHY,
    owed: [],
    createdAt: now,
    updatedAt: now,
  };
  return applyFields(draft, { url: '', secret, previous: null, options: {} }, given);
}

export async function withWebhookFields(webhook: Webhook, given: Given): Promise<Webhook> {
  const { retry_delays, max_attempts, ...others } = given;
  const { retryDelays, maxAttempts } = webhook;
  const inForce = effectiveDelays(retryDelays ?? formatOf(given.format ?? webhook.format).retryDelays, maxAttempts);
  // Replies show the schedule in force. If a client sends that back unchanged, the webhook keeps following its format.
  const isSentBack = isDeepStrictEqual([retry_delays, max_attempts], [inForce, inForce.length + 1]);
  return applyFields(webhook, await unseal(webhook.secrets, `webhook/${webhook.id}`), isSentBack ? others : given);
}

async function applyFields(draft: Draft, secrets: WebhookSecrets, given: Given): Promise<Webhook> {
  const {
    callback_url: url = secrets.url,
    format: name = draft.format,
    retry_delays: retryDelays = draft.retryDelays,
    max_attempts: maxAttempts = draft.maxAttempts,
    check_url: checkUrl = draft.checkUrl,
    enabled = draft.enabled,
    description = draft.description,
  } = given;
  const format = formatOf(name);
  const events = given.events === undefined ? draft.events : given.events && resolveEventNames(given.events, name);
  const headers = given.headers === undefined ? secrets.headers : (given.headers ?? {});
  const keepsRateLimit = given.rate_limit === undefined || given.rate_limit === rateLimitOf(draft, format);
  const rules = await withRuleFields(draft.rules, given);
  if (!EVENT_TYPES.some((type) => subscribesTo(events, type) && format.supports(type))) {
    throw invalidField('events', `names nothing that the ${name} format can send`);
  }
  if (retryDelays?.length === 0 && (maxAttempts ?? 1) > 1)
    throw invalidField('retry_delays', 'needs a delay for max_attempts to repeat');
  const options = withOptions(format, secrets.options, given.options ?? {});
  const { signing, secret } = await chooseSigning(format, draft, secrets.secret, given.webhook_secret);

  const moved = url !== secrets.url;
  // A webhook that has a real URL cannot become a listener, or it would expire and be deleted.
  const listens = url === LISTENER_URL && (secrets.url === '' || !moved);
  if (moved && !listens) await requireAllowed(url, 'callback_url');
  checkHeaders(headers ?? {}, format, url);
  if (checkUrl && !listens && (moved || given.check_url)) await requireAlive(url, 'callback_url', headers);
  return {
    ...draft,
    format: name,
    // A path that was secret stays so when only the format changes.
    shownUrl: moved || format.secretUrl ? redactUrl(url, !listens && Boolean(format.secretUrl)) : shownUrlOf(draft),
    signing,
    secrets: await seal({ ...secrets, url, secret, options, headers }, `webhook/${draft.id}`),
    listeningUntil: listens ? Date.now() + LISTENER_LEASE : undefined,
    events,
    rules,
    retryDelays,
    maxAttempts,
    rateLimit: keepsRateLimit ? draft.rateLimit : given.rate_limit,
    checkUrl,
    enabled,
    disabledReason: enabled ? null : draft.disabledReason,
    description,
    health: moved || (enabled && !draft.enabled) ? HEALTHY : draft.health,
    updatedAt: Date.now(),
  };
}

/** Options merge as settings do. Those of an earlier format are dropped. */
function withOptions(
  { options: known = {} }: Format,
  current: Record<string, string>,
  patch: Record<string, string | null>,
): Record<string, string> {
  for (const [name, value] of Object.entries(patch)) {
    const field = `options.${name.slice(0, 64)}`;
    if (!Object.hasOwn(known, name))
      throw invalidField(
        field,
        `is not an option of this format, which has ${Object.keys(known).join(', ') || 'none'}`,
      );
    if (known[name]?.sentAsHeader && /[^ -~]/.test(value ?? ''))
      throw invalidField(field, 'must be printable ASCII, since it is sent as a header');
  }
  const kept = Object.entries(current).filter(([name]) => Object.hasOwn(known, name));
  return mergePatch(Object.fromEntries(kept), patch) as Record<string, string>;
}
