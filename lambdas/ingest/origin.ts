import { type App, rotatedTokens } from '../domain/app.ts';
import type { Callback } from '../domain/callback.ts';
import { isSameHash } from '../platform/crypto.ts';
import { intakeOf } from '../providers/registry/intakes.ts';
import { inboundOf, settingsOf } from '../providers/stored.ts';

/** Checks a callback's address, token and signature, without calling the provider. Returns why it fails, or null. */
export async function findOriginProblem(app: App, callback: Callback): Promise<string | null> {
  const { signature, route } = intakeOf(app);
  if (route !== callback.route) return `A ${app.provider} app takes no callbacks on the ${callback.route} route`;
  if (!(await isAllowed(callback.sourceIp, app))) return `${callback.sourceIp} is not among allowed_ips`;
  return findTokenProblem(app, callback) ?? signature?.check(inboundOf(callback), await settingsOf(app)) ?? null;
}

async function isAllowed(address: string, { allowedIps }: App): Promise<boolean> {
  if (!allowedIps) return true;
  const { isInRanges } = await import('../domain/address.ts');
  const { ADDRESS_LISTS } = await import('../providers/registry/profiles.ts');
  const ranges = [allowedIps].flat().flatMap((entry) => ADDRESS_LISTS.get(entry) ?? entry);
  return isInRanges(address, ranges);
}

function findTokenProblem(app: App, { tokenHash, receivedAt, run }: Callback): string | null {
  const { token, requireToken } = app;
  if (tokenHash === null) return token && requireToken ? 'The URL lacks the token that callback_url shows' : null;
  // With `require_token` off, a callback with a wrong token passes when it is reprocessed, but never on arrival.
  if (!requireToken && run > 0) return null;
  if (token && isSameHash(token.hash, tokenHash)) return null;
  const rotated = rotatedTokens(app).find(({ hash }) => isSameHash(hash, tokenHash));
  if (!rotated) return 'The URL token is wrong';
  return receivedAt < rotated.until ? null : 'The URL token was rotated, and its overlap has ended';
}
