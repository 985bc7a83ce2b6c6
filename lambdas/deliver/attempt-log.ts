import type { Attempt } from '../domain/delivery.ts';
import { type HttpOutcome, isResponse } from '../domain/http.ts';
import { iso } from '../domain/time.ts';
import { credentialsOf, REDACTED } from '../domain/url.ts';
import type { PreparedRequest } from './destination.ts';

/** Read keys see attempts, so their log holds no secret. */

/** Striking a very short secret would garble the text, and show where it occurs. */
const MIN_REDACTED_LENGTH = 4;

const isSecret = (header: string, { secretHeaders }: PreparedRequest): boolean =>
  secretHeaders.some((secret) => secret.toLowerCase() === header.toLowerCase());

export function newAttemptLog(prepared: PreparedRequest, number: number, now: number): Attempt {
  const { request, shownUrl } = prepared;
  const headers = Object.entries(request.headers).map(([name, value]) => [
    name.toLowerCase(),
    isSecret(name, prepared) ? REDACTED : value,
  ]);
  return {
    number,
    started_at: iso(now),
    duration_ms: null,
    url: shownUrl,
    request_headers: Object.fromEntries(headers),
    request_body: request.body,
    status_code: null,
    response_body: null,
    error: null,
  };
}

/** An outcome without the request's secrets, which a server that echoes would repeat. */
export function redactResponse(outcome: HttpOutcome, prepared: PreparedRequest): HttpOutcome {
  const secrets = secretsOf(prepared).filter((secret) => secret.length >= MIN_REDACTED_LENGTH);
  const redact = (text: string): string => secrets.reduce((rest, secret) => rest.replaceAll(secret, REDACTED), text);
  return isResponse(outcome)
    ? { ...outcome, body: redact(outcome.body) }
    : { ...outcome, error: redact(outcome.error) };
}

function secretsOf(prepared: PreparedRequest): string[] {
  const { request, shownUrl, secrets } = prepared;
  const url = new URL(request.url);
  const credentials = credentialsOf(url);
  const inHeaders = Object.entries(request.headers).filter(([name]) => isSecret(name, prepared));
  return [
    ...inHeaders.map(([, value]) => value.replace(/^Basic /, '')),
    ...(credentials ? [Buffer.from(credentials).toString('base64'), credentials.replace(/^.*?:/, '')] : []),
    ...(shownUrl.includes(url.pathname) ? [] : [url.pathname]),
    ...secrets,
  ];
}
