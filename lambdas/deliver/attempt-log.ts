import type { Attempt } from '../domain/delivery.ts';
import { type HttpOutcome, isResponse } from '../domain/http.ts';
import { REDACTED, redactSecrets } from '../domain/redact.ts';
import { iso } from '../domain/time.ts';
import { credentialsOf, queryValuesOf } from '../domain/url.ts';
import type { PreparedRequest } from './destination.ts';

// Read keys can see attempts, so an attempt's log must hold no secret.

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

/** Removes the request's secrets from its outcome, since some servers echo what they were sent. */
export function redactResponse(outcome: HttpOutcome, prepared: PreparedRequest): HttpOutcome {
  const secrets = secretsOf(prepared);
  return isResponse(outcome)
    ? { ...outcome, body: redactSecrets(outcome.body, secrets) }
    : { ...outcome, error: redactSecrets(outcome.error, secrets) };
}

function secretsOf(prepared: PreparedRequest): string[] {
  const { request, shownUrl, secrets } = prepared;
  const url = new URL(request.url);
  const credentials = credentialsOf(url);
  const inHeaders = Object.entries(request.headers).filter(([name]) => isSecret(name, prepared));
  return [
    ...inHeaders.map(([, value]) => value.replace(/^(Basic|Bearer) +/i, '')),
    ...(credentials ? [Buffer.from(credentials).toString('base64'), credentials.replace(/^.*?:/, '')] : []),
    ...(shownUrl.includes(url.pathname) ? [] : [url.pathname]),
    ...queryValuesOf(url.search),
    ...secrets,
  ];
}
