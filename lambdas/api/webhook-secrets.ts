import { newSigningSecret } from '../domain/account.ts';
import { overlappingSecrets, type Webhook, type WebhookSecrets } from '../domain/webhook.ts';
import type { Format } from '../formats/format.ts';
import { formatOf } from '../formats/index.ts';
import { seal, unseal } from '../platform/crypto.ts';
import { getSigningKey } from '../store/accounts.ts';
import { invalidField } from './errors.ts';

/** Each one adds a signature to every request, and servers limit the size of a header. */
const MAX_OVERLAPPING_SECRETS = 20;

type Signing = Pick<Webhook, 'signing'> & Pick<WebhookSecrets, 'secret'>;
type Signer = Pick<Webhook, 'signing' | 'accountId'>;

export function defaultSigning({ defaultSecret }: Format): Signing {
  if (defaultSecret === 'generated') return { signing: 'own', secret: newSigningSecret() };
  return { signing: defaultSecret, secret: null };
}

/** The secret that a webhook signs with today, or null if it is unsigned. */
export const secretInForce = async (webhook: Signer, own: string | null): Promise<string | null> =>
  webhook.signing === 'account' ? getSigningKey(webhook.accountId) : own;

/** How a webhook signs once a request's `webhook_secret` is applied. Undefined keeps the secret, if the format can. */
export async function chooseSigning(
  format: Format,
  webhook: Signer,
  own: string | null,
  given: string | null | undefined,
): Promise<Signing> {
  const inForce = await secretInForce(webhook, own);
  const problem = format.refuseSecret?.(given === undefined ? inForce : given);
  if (problem && given === undefined && inForce === null) return defaultSigning(format);
  if (problem) throw invalidField('webhook_secret', `cannot be used. ${problem}`);
  if (given === undefined || given === inForce) return { signing: webhook.signing, secret: own };
  return { signing: given === null ? 'none' : 'own', secret: given };
}

/** The secret that is replaced goes on signing for the overlap, and earlier ones keep the overlaps that they had. */
export async function rotateSecret(webhook: Webhook, secret: string, overlapMs: number): Promise<Webhook> {
  const now = Date.now();
  const owner = `webhook/${webhook.id}` as const;
  const secrets = await unseal(webhook.secrets, owner);
  const replaced = formatOf(webhook.format).overlapsSecrets ? await secretInForce(webhook, secrets.secret) : null;
  const previous = overlappingSecrets(secrets, now);
  if (replaced !== null && overlapMs > 0) previous.unshift({ secret: replaced, until: now + overlapMs });
  if (previous.length > MAX_OVERLAPPING_SECRETS) {
    throw invalidField('overlap_seconds', `must be 0 while ${MAX_OVERLAPPING_SECRETS} earlier secrets still overlap`);
  }
  return { ...webhook, signing: 'own', secrets: await seal({ ...secrets, secret, previous }, owner), updatedAt: now };
}
