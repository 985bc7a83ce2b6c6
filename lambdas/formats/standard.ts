import { createHmac } from 'node:crypto';
import { USER_AGENT } from '../domain/http.ts';
import type { Format, Rendered } from './format.ts';
import { unixSeconds } from './signing.ts';
import { toJson } from './values.ts';

const encodedKey = (secret: string): string => secret.replace(/^whsec_/, '');

function sign(secret: string, text: string): string {
  const key = Buffer.from(encodedKey(secret), 'base64');
  return `v1,${createHmac('sha256', key).update(text).digest('base64')}`;
}

/** Also renders the request to a merchant's validation URL, which is not an event. */
export function renderStandard(
  { id, type, timestamp, data }: { id: string; type: string; timestamp: string; data: object },
  secrets: readonly string[],
  now: Date,
): Rendered {
  const body = toJson({ id, type, timestamp, data });
  const sentAt = unixSeconds(now);
  return {
    body,
    headers: {
      'Content-Type': 'application/json',
      'User-Agent': USER_AGENT,
      'webhook-id': id,
      'webhook-timestamp': `${sentAt}`,
      'webhook-signature': secrets.map((secret) => sign(secret, `${id}.${sentAt}.${body}`)).join(' '),
    },
  };
}

/** Node would decode anything, but the merchant's library would then fail on every delivery. */
function refuseSecret(secret: string | null): string | null {
  if (secret === null) return 'The standard format is always signed. Leave the secret out to have one generated';
  const key = encodedKey(secret);
  if (key !== '' && Buffer.from(key, 'base64').toString('base64') === key) return null;
  return (
    'Standard Webhooks libraries need a secret in padded base64, with or without whsec_ before it. ' +
    'Leave the secret out to have one generated'
  );
}

/** https://www.standardwebhooks.com */
export const standard: Format = {
  supports: () => true,
  render: ({ event, secrets, now }) => renderStandard(event, secrets, now),
  retryDelays: [5, 300, 1800, 7200, 18_000, 36_000, 50_400, 72_000, 86_400],
  onStatus: (status) => (status === 410 ? 'disable' : 'retry'),
  defaultSecret: 'generated',
  refuseSecret,
  overlapsSecrets: true,
};
