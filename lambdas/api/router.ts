import { TrieRouter } from 'hono/router/trie-router';
import { logError } from '../platform/logger.ts';
import type { HttpEvent, HttpReply } from '../platform/replies.ts';
import { LostItem } from '../store/config-collection.ts';
import { authorize } from './auth.ts';
import { ApiError, invalidField } from './errors.ts';
import { jsonBodyOf, parseOrReject, queryParametersOf } from './input.ts';
import { type Route, successStatus } from './route.ts';

export const API_PREFIX = '/api/v1';
const MAX_PARAMETER_LENGTH = 256;

export function jsonReply(statusCode: number, body: unknown): HttpReply {
  const headers = { 'cache-control': 'no-store', 'x-content-type-options': 'nosniff' };
  if (body === undefined) return { statusCode, headers };
  return { statusCode, headers: { ...headers, 'content-type': 'application/json' }, body: JSON.stringify(body) };
}

/** Returns a handler for the routes that `serves` accepts. It needs the others to tell a 405 from a 404. */
export function createRouter(
  routes: readonly Route[],
  serves: (route: Route) => boolean,
): (event: HttpEvent) => Promise<HttpReply> {
  const paths = new TrieRouter<Route>();
  for (const route of routes) paths.add('ALL', API_PREFIX + patternOf(route), route);

  async function dispatch(event: HttpEvent): Promise<HttpReply> {
    const [matches] = paths.match('ALL', event.rawPath.replace(/\/+$/, '')) as [[Route, Record<string, string>][]];
    if (matches.length === 0) throw new ApiError(404, `There is no such route. ${API_PREFIX}/openapi.json lists them`);
    const [route, params] =
      matches.find(([candidate]) => candidate.method === event.requestContext.http.method && serves(candidate)) ?? [];
    if (!route || !params)
      throw new ApiError(405, `This route takes ${matches.map(([candidate]) => candidate.method).join(', ')}`);

    const caller = await authorize(route, event.headers.authorization);
    if (Object.values(params).some((value) => value.length > MAX_PARAMETER_LENGTH))
      throw new ApiError(404, 'The path names nothing that exists');
    const reply = await route.handle({
      caller,
      params,
      query: route.query && parseOrReject(route.query, queryParametersOf(event)),
      body: route.body && parseOrReject(route.body, withoutReadOnly(jsonBodyOf(event), route)),
      idempotencyKey: idempotencyKeyOf(event),
    });
    return jsonReply(successStatus(route), reply);
  }

  return (event) =>
    dispatch(event).catch((error) => {
      const apiError = error instanceof ApiError ? error : reportUnexpectedError(error, event);
      return jsonReply(apiError.status, apiError);
    });
}

/**
 * API Gateway decodes the path before the function sees it, so `%2F` arrives as a slash and nothing is decoded here.
 * A transaction's id can hold slashes, and therefore takes the rest of the path.
 */
const patternOf = ({ path }: Route): string => path.replace(/\{(\w+)\}/g, ':$1').replace(/:transaction_id$/, '$&{.+}');

function idempotencyKeyOf({ headers }: HttpEvent): string | undefined {
  const key = headers['idempotency-key']?.trim() || undefined;
  if (key && key.length > MAX_PARAMETER_LENGTH)
    throw invalidField('Idempotency-Key', `must have at most ${MAX_PARAMETER_LENGTH} characters`);
  return key;
}

/** Drops read-only fields from a PATCH, so that a client can GET an object, change it and send all of it back. */
function withoutReadOnly(body: Record<string, unknown>, route: Route): Record<string, unknown> {
  const has = (schema: unknown, field: string): boolean =>
    Object.hasOwn((schema as { entries?: object }).entries ?? {}, field);
  if (route.method !== 'PATCH') return body;
  return Object.fromEntries(
    Object.entries(body).filter(([field]) => has(route.body, field) || !has(route.reply, field)),
  );
}

function reportUnexpectedError(error: unknown, { requestContext }: HttpEvent): ApiError {
  logError('An API request failed', error, { request: requestContext.requestId });
  if (error instanceof LostItem) return new ApiError(503, "The gateway's operator must restore data that was lost");
  const isAws = typeof error === 'object' && error !== null && '$metadata' in error;
  return isAws
    ? new ApiError(503, 'A service that the gateway depends on did not answer. Try again')
    : new ApiError(500, `The gateway failed. Its log has the cause under request ${requestContext.requestId}`);
}
