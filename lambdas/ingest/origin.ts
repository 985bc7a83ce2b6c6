import type { App } from '../domain/app.ts';
import type { Callback } from '../domain/callback.ts';
import { isSameHash } from '../platform/crypto.ts';
import { intakeOf } from '../providers/registry/intakes.ts';
import { inboundOf, settingsOf } from '../providers/stored.ts';

/** Gives the reason why a callback is not from the app's provider, or null. Asks nobody. */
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

function findTokenProblem(
  { token, previousToken, requireToken }: App,
  { tokenHash, receivedAt }: Callback,
): string | null {
  if (tokenHash === null) return token && requireToken ? 'The URL lacks the token that callback_url shows' : null;
  const valid = [token, previousToken && receivedAt < previousToken.until ? previousToken : null];
  return valid.some((known) => known && isSameHash(known.hash, tokenHash)) ? null : 'The URL token is wrong';
}
