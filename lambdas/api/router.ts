import { TrieRouter } from 'hono/router/trie-router';
import { logError } from '../platform/logger.ts';
import type { HttpEvent, HttpReply } from '../platform/replies.ts';
import { authorize } from './auth.ts';
import { ApiError, invalidField } from './errors.ts';
import { jsonBodyOf, parseOrReject, queryOf } from './input.ts';
import { type Route, statusOf } from './route.ts';

export const API_PREFIX = '/api/v1';
const MAX_PARAMETER_LENGTH = 256;

export function jsonReply(statusCode: number, body: unknown): HttpReply {
  const headers = { 'cache-control': 'no-store', 'x-content-type-options': 'nosniff' };
  if (body === undefined) return { statusCode, headers };
  return { statusCode, headers: { ...headers, 'content-type': 'application/json' }, body: JSON.stringify(body) };
}

/** Serves those of the routes that `serves` picks. The others are known only to tell a wrong method from a wrong path. */
export function router(
  routes: readonly Route[],
  serves: (route: Route) => boolean,
): (event: HttpEvent) => Promise<HttpReply> {
  const paths = new TrieRouter<Route>();
  for (const route of routes) paths.add('ALL', API_PREFIX + route.path.replace(/\{(\w+)\}/g, ':$1'), route);

  async function dispatch(event: HttpEvent): Promise<HttpReply> {
    const [matches] = paths.match('ALL', event.rawPath.replace(/\/+$/, '')) as [[Route, Record<string, string>][]];
    if (matches.length === 0) throw new ApiError(404, `There is no such route. ${API_PREFIX}/openapi.json lists them`);
    const [route, params] =
      matches.find(([one]) => one.method === event.requestContext.http.method && serves(one)) ?? [];
    if (!route || !params) throw new ApiError(405, `This route takes ${matches.map(([one]) => one.method).join(', ')}`);

    const caller = await authorize(route, event.headers.authorization);
    const reply = await route.handle({
      caller,
      params: Object.fromEntries(Object.entries(params).map(([name, value]) => [name, decode(value)])),
      query: route.query && parseOrReject(route.query, queryOf(event)),
      body: route.body && parseOrReject(route.body, withoutReadOnly(jsonBodyOf(event), route)),
      idempotencyKey: idempotencyKeyOf(event),
    });
    return jsonReply(statusOf(route), reply);
  }

  return (event) =>
    dispatch(event).catch((error) => {
      const told = error instanceof ApiError ? error : unexpected(error, event);
      return jsonReply(told.status, told);
    });
}

function decode(parameter: string): string {
  try {
    if (parameter.length <= MAX_PARAMETER_LENGTH) return decodeURIComponent(parameter);
  } catch {
    // It names nothing, like one that is too long.
  }
  throw new ApiError(404, 'The path names nothing that exists');
}

function idempotencyKeyOf({ headers }: HttpEvent): string | undefined {
  const key = headers['idempotency-key']?.trim() || undefined;
  if (key && key.length > MAX_PARAMETER_LENGTH)
    throw invalidField('Idempotency-Key', `must have at most ${MAX_PARAMETER_LENGTH} characters`);
  return key;
}

/** A client may send back the whole of what it got, with some fields changed. */
function withoutReadOnly(body: Record<string, unknown>, route: Route): Record<string, unknown> {
  const has = (schema: unknown, field: string): boolean =>
    Object.hasOwn((schema as { entries?: object }).entries ?? {}, field);
  if (route.method !== 'PATCH') return body;
  return Object.fromEntries(
    Object.entries(body).filter(([field]) => has(route.body, field) || !has(route.reply, field)),
  );
}

function unexpected(error: unknown, { requestContext }: HttpEvent): ApiError {
  logError('An API request failed', error, { request: requestContext.requestId });
  const isAws = typeof error === 'object' && error !== null && '$metadata' in error;
  return isAws
    ? new ApiError(503, 'A service that the gateway depends on did not answer. Try again')
    : new ApiError(500, `The gateway failed. Its log has the cause under request ${requestContext.requestId}`);
}
