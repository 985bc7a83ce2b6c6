import { unescape as decodeLeniently } from 'node:querystring';

export const REDACTED = '[redacted]';

/** A URL's `user:password`, for basic authentication. A `%` that starts no escape stands for itself. */
export const credentialsOf = ({ username, password }: URL): string | undefined =>
  username || password ? `${decodeLeniently(username)}:${decodeLeniently(password)}` : undefined;

/** A URL without its credentials, and without its path too if knowing that is enough to post to it. */
export function redactUrl(text: string, secretPath: boolean): string {
  const url = new URL(text);
  if (secretPath || url.hostname === 'hooks.slack.com') return `${url.origin}/${REDACTED}`;
  return url.username || url.password ? `${url.protocol}//${REDACTED}@${url.host}${url.pathname}${url.search}` : text;
}
