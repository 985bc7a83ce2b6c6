import { type App, type RotatedToken, rotatedTokens } from '../domain/app.ts';
import { randomHex } from '../domain/ids.ts';
import { hashToken, seal } from '../platform/crypto.ts';
import { logRetention } from '../store/unfinished.ts';
import { invalidField } from './errors.ts';

/** They are stored with the app, which every worker reads. */
const MAX_ROTATED_TOKENS = 50;

/** Hex digits cannot spell any of the words that Daraja refuses in a URL. */
export async function newUrlToken(appId: number): Promise<App['token']> {
  const token = randomHex(16);
  return { hash: hashToken(token), value: await seal(token, `app/${appId}`) };
}

/**
 * The replaced token works for the overlap. Earlier ones keep the overlaps that they had, unless they are revoked.
 * A token is remembered after its overlap too, so that a callback which came under it can still be reprocessed.
 */
export function rotateUrlToken(app: App, token: App['token'], overlapMs: number, revokeEarlier: boolean): App {
  const now = Date.now();
  const replaced: RotatedToken[] = app.token ? [{ hash: app.token.hash, until: now + overlapMs }] : [];
  const earlier = rotatedTokens(app)
    .filter(({ until }) => until > now - logRetention())
    .map(({ hash, until }) => ({ hash, until: revokeEarlier ? Math.min(until, now) : until }));
  const rotated = [...replaced, ...earlier].sort((a, b) => b.until - a.until);
  if (rotated.slice(MAX_ROTATED_TOKENS).some(({ until }) => until > now)) {
    throw invalidField('overlap_seconds', `must be 0 while ${MAX_ROTATED_TOKENS} earlier tokens still overlap`);
  }
  const [previousToken = null, ...olderTokens] = rotated.slice(0, MAX_ROTATED_TOKENS);
  return { ...app, token, previousToken, olderTokens, updatedAt: now };
}
