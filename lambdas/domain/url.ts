import { unescape as decodeLeniently } from 'node:querystring';
import { REDACTED } from './redact.ts';

/** One part of a query or fragment. A part that is not `name=value`, such as padded base64, is all value. */
const PARAMETER = /([?&#])([^=&#]+=(?=[^=&#]))?([^&#]+)/g;
const QUERY_AND_FRAGMENT = /[?#].*/s;

/** A URL's `user:password`, for basic authentication. A `%` that starts no escape stands for itself. */
export const credentialsOf = ({ username, password }: URL): string | undefined =>
  username || password ? `${decodeLeniently(username)}:${decodeLeniently(password)}` : undefined;

/** Hides the values in a URL's query, which often hold an API key. */
export const redactQuery = (url: string): string =>
  url.replace(QUERY_AND_FRAGMENT, (tail) => tail.replace(PARAMETER, `$1$2${REDACTED}`));

/** The values that `redactQuery` hides, both as written and decoded. */
export function queryValuesOf(url: string): string[] {
  const parameters = [...(QUERY_AND_FRAGMENT.exec(url)?.[0] ?? '').matchAll(PARAMETER)];
  return parameters
    .flatMap(([, , , value = '']) => [value, decodeLeniently(value), decodeLeniently(value.replaceAll('+', ' '))])
    .filter((value) => value !== REDACTED);
}

/** A URL without its credentials and query values, and without its path if knowing that is enough to post to it. */
export function redactUrl(text: string, secretPath: boolean): string {
  const url = new URL(text);
  if (secretPath || url.hostname === 'hooks.slack.com') return `${url.origin}/${REDACTED}`;
  const hasCredentials = url.username || url.password;
  return redactQuery(hasCredentials ? `${url.protocol}//${REDACTED}@${url.host}${url.pathname}${url.search}` : text);
}
