import { type Delivery, type PaymentTarget, TEST_HEADER } from '../domain/delivery.ts';
import { effectiveDelays } from '../domain/retry.ts';
import { overlappingSecrets, rateLimitOf, shownUrlOf } from '../domain/webhook.ts';
import type { Format } from '../formats/format.ts';
import { formatOf } from '../formats/index.ts';
import { memoize } from '../platform/async.ts';
import { unseal } from '../platform/crypto.ts';
import { getSigningKey } from '../store/accounts.ts';
import { webhooks } from '../store/apps.ts';
import type { Destination, ResolveDestination } from './destination.ts';
import { smsDestination } from './sms.ts';

/** Returns a resolver for one batch of deliveries, which reads each webhook and signing key once. */
export function destinationResolver(): ResolveDestination {
  const signingKey = memoize(getSigningKey);
  const webhookAt = memoize(async (address: `${number}/${number}`) => {
    const [appId = 0, id = 0] = address.split('/').map(Number);
    const webhook = await webhooks.get({ appId, id });
    return webhook && { webhook, ...(await unseal(webhook.secrets, `webhook/${id}`)) };
  });

  async function toWebhook(delivery: Delivery, id: number): ReturnType<ResolveDestination> {
    const found = await webhookAt(`${delivery.appId}/${id}`);
    if (!found) return { gone: 'The webhook was deleted' };
    const { webhook, url, secret, options, headers = {} } = found;
    const format = formatOf(webhook.format);
    if (!format.supports(delivery.event.type)) return { gone: `The ${webhook.format} format has no such event` };
    const current = webhook.signing === 'account' ? await signingKey(webhook.accountId) : secret;
    const overlapping = format.overlapsSecrets ? overlappingSecrets(found, Date.now()).map((old) => old.secret) : [];
    const retryDelays = effectiveDelays(webhook.retryDelays ?? format.retryDelays, webhook.maxAttempts);
    const secrets = current === null ? [] : [current, ...overlapping];
    const settings = { url, shownUrl: shownUrlOf(webhook), secrets, options, headers, retryDelays };
    const rateLimit = rateLimitOf(webhook, format);
    return { endpoint: `webhook/${id}`, webhook, rateLimit, ...httpDestination(delivery, format, settings) };
  }

  async function toPaymentUrl(delivery: Delivery, target: PaymentTarget): ReturnType<ResolveDestination> {
    const format = formatOf(target.format);
    const url = await unseal(target.url, `payment/${target.id}`);
    const secrets = [await signingKey(delivery.accountId)];
    const settings = {
      url,
      shownUrl: shownUrlOf(target),
      secrets,
      options: {},
      headers: {},
      retryDelays: format.retryDelays,
    };
    const endpoint = `app/${delivery.appId}/${new URL(url).origin}`;
    return { endpoint, rateLimit: format.rateLimit, ...httpDestination(delivery, format, settings) };
  }

  return (delivery) => {
    const { target } = delivery;
    if (target.kind === 'sms') return smsDestination(delivery, target.id);
    return target.kind === 'webhook' ? toWebhook(delivery, target.id) : toPaymentUrl(delivery, target);
  };
}

interface HttpSettings {
  url: string;
  shownUrl: string;
  secrets: string[];
  options: Record<string, string>;
  headers: Record<string, string>;
  retryDelays: readonly number[];
}

function httpDestination(delivery: Delivery, format: Format, settings: HttpSettings): Omit<Destination, 'endpoint'> {
  const { event, accountId, appId, target, callback = null } = delivery;
  const { url, shownUrl, secrets, options, retryDelays } = settings;
  const about = { event, accountId, appId, webhookId: target.kind === 'webhook' ? target.id : null, callback };
  const secretOptions = Object.entries(options).flatMap(([name, value]) =>
    format.options?.[name]?.secret ? value : [],
  );
  return {
    policy: { retryDelays, onStatus: format.onStatus },
    repeatable: true,
    prepare(number, now) {
      const attempt = { ...about, secrets, options, number, maxAttempts: retryDelays.length + 1, now: new Date(now) };
      const { headers, body } = format.render(attempt);
      return {
        request: {
          method: 'POST',
          url,
          body,
          headers: { ...settings.headers, ...headers, ...(delivery.test && { [TEST_HEADER]: 'true' }) },
        },
        shownUrl,
        secretHeaders: [...(format.secretHeaders ?? []), ...Object.keys(settings.headers)],
        secrets: [...secrets, ...secretOptions],
      };
    },
  };
}
