import { createHash, createHmac } from 'node:crypto';
import { type Pair, parseForm } from '../../reading/form.ts';
import { quoteSafely } from '../../reading/unreadable.ts';
import type { Inbound } from '../intake.ts';
import { isSameSignature } from '../signatures.ts';

const SIGNATURE = 'x-twilio-signature';
const SIGNATURE_SETTINGS = 'x-twilio-webhooks-signature-settings';

export const SIGNATURE_HEADERS = [SIGNATURE, SIGNATURE_SETTINGS];

export type Keys = { auth_token: string; shared_key?: string | undefined };

/** The reason for refusing a callback, or null. */
export function checkSignature(callback: Inbound, keys: Keys): string | null {
  const sent = callback.headers[SIGNATURE]?.trim();
  if (!sent) return 'X-Twilio-Signature is missing';

  const announced = callback.headers[SIGNATURE_SETTINGS];
  const algorithm = announced ? /algorithm=HMAC_(SHA1|SHA256)\b/i.exec(announced)?.[1] : 'sha1';
  if (!algorithm)
    return `Twilio's signature settings ${quoteSafely(announced ?? '')} name no algorithm that is supported`;
  const keyName = announced ? 'shared_key' : 'auth_token';
  const key = keys[keyName];
  if (!key) return 'Twilio signed with a shared key, and this app has no shared_key setting';

  // A JSON body is not signed itself: its hash is in the URL, which is.
  const bodyHash = /[?&]bodySHA256=([^&]*)/.exec(callback.url)?.[1];
  if (bodyHash !== undefined && bodyHash.toLowerCase() !== createHash('sha256').update(callback.body).digest('hex')) {
    return 'The body does not match bodySHA256 in the URL';
  }
  const fields = bodyHash === undefined ? signedFields(parseForm(callback.body, callback.contentType)) : '';
  const genuine = spellingsOf(callback.url).some((url) =>
    isSameSignature(sent, createHmac(algorithm, key).update(url).update(fields).digest('base64')),
  );
  return genuine ? null : `X-Twilio-Signature does not match this app's ${keyName} and the URL that was called`;
}

function signedFields(pairs: Pair[]): string {
  const valuesByName = Map.groupBy(pairs, ([name]) => name);
  return [...valuesByName.keys()]
    .sort()
    .flatMap((name) => [...new Set(valuesByName.get(name)?.map(([, value]) => name + value))].sort())
    .join('');
}

/** Twilio signs some URLs with their port and some without. */
function spellingsOf(url: string): string[] {
  const [, scheme, host, port, rest] = /^(https?):\/\/([^/?]*?)(:\d+)?([/?].*)$/.exec(url) ?? [];
  if (!scheme) return [url];
  const defaultPort = scheme === 'https' ? ':443' : ':80';
  return [url, `${scheme}://${host}${port ? '' : defaultPort}${rest}`];
}
