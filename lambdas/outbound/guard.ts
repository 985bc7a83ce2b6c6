import type { LookupAddress } from 'node:dns';
import { lookup } from 'node:dns/promises';
import { isIP } from 'node:net';
import { isInRanges, isPublic } from '../domain/address.ts';
import { withTimeout } from '../platform/async.ts';
import { environment } from '../platform/environment.ts';

/** A URL that the gateway will not call. */
export class BlockedUrlError extends Error {}

const allowsHttp = (): boolean => environment('OUTBOUND_ALLOW_HTTP') === 'true';

function checkAddress(address: string): void {
  if (isPublic(address) || isInRanges(address, environment('OUTBOUND_ALLOWED_CIDRS').split(','))) return;
  throw new BlockedUrlError('must lead to a public address');
}

const hostOf = (url: URL): string => url.hostname.replace(/^\[|\]$/g, '');

/** Makes the checks that need no DNS. A literal address is checked here, because Node makes no look-up for one. */
export function checkUrl(text: string): URL {
  const url = URL.parse(text);
  if (!url) throw new BlockedUrlError('must be a whole URL, such as https://example.com/webhooks');
  if (url.protocol !== 'https:' && !(url.protocol === 'http:' && allowsHttp()))
    throw new BlockedUrlError('must use HTTPS');
  if (isIP(hostOf(url))) checkAddress(hostOf(url));
  return url;
}

const lookups = new Map<string, Promise<LookupAddress[]>>();

/** Requests to one host share a look-up. Node has few threads for look-ups, and a hanging one would take them all. */
export async function resolveChecked(host: string): Promise<LookupAddress[]> {
  const pending = lookups.get(host) ?? lookup(host, { all: true }).finally(() => lookups.delete(host));
  lookups.set(host, pending);
  const addresses = await pending;
  for (const { address } of addresses) checkAddress(address);
  return addresses;
}

/** Returns the reason why a URL cannot be saved, or null. */
export async function findUrlProblem(text: string): Promise<string | null> {
  try {
    await withTimeout(4000, resolveChecked(hostOf(checkUrl(text))));
    return null;
  } catch (error) {
    if (error instanceof BlockedUrlError) return error.message;
    // A gateway that allows plain HTTP is on a laptop, which may be offline. Each connection is checked regardless.
    return allowsHttp() ? null : 'has a host name that does not resolve';
  }
}
