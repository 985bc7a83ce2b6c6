import * as v from 'valibot';
import { MAX_BODY_BYTES } from '../domain/callback.ts';
import type { Json } from '../domain/transaction.ts';
import { type HttpEvent, requestBytes } from '../platform/replies.ts';
import { parseJson } from '../reading/json.ts';
import { decodeText } from '../reading/text.ts';
import { Unreadable } from '../reading/unreadable.ts';
import { ApiError, invalidField } from './errors.ts';

export const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** An empty body is an empty object, since many routes need no field. */
export function jsonBodyOf(event: HttpEvent): Record<string, unknown> {
  const bytes = requestBytes(event);
  if (bytes.length > MAX_BODY_BYTES) throw new ApiError(413, 'The body is over 256 KB');
  const text = decodeText(bytes, event.headers['content-type']);
  let body: Json;
  try {
    body = text.trim() ? parseJson(text) : {};
  } catch (error) {
    throw error instanceof Unreadable ? new ApiError(400, error.message) : error;
  }
  if (!isObject(body)) throw new ApiError(422, 'The body must be a JSON object');
  return body;
}

/** A parameter without a value counts as left out. */
export const queryOf = (event: HttpEvent): Record<string, string> =>
  Object.fromEntries([...new URLSearchParams(event.rawQueryString)].filter(([, value]) => value.trim() !== ''));

/** Throws a 422 that names the first wrong field. `within` is the path to the value, if it is part of a larger one. */
export function parseOrReject<Schema extends v.GenericSchema>(
  schema: Schema,
  value: unknown,
  within?: string,
): v.InferOutput<Schema> {
  const result = v.safeParse(schema, value, { abortEarly: true, message: explain });
  if (result.success) return result.output;
  const [issue] = result.issues;
  const field = [within, v.getDotPath(issue)].filter(Boolean).join('.').slice(0, 200);
  throw invalidField(field || 'The request', issue.message);
}

/** For the schemas that have no message of their own. It never repeats the value, which may be a secret. */
function explain({ type, expected, received, requirement, input }: v.BaseIssue<unknown>): string {
  const unit = Array.isArray(input) ? 'entries' : 'characters';
  if (expected === 'never') return 'is not a known field';
  if (received === 'undefined') return 'is required';
  if (type === 'non_empty') return 'must not be empty';
  if (type === 'max_length') return `must have at most ${requirement} ${unit}`;
  if (type === 'min_value') return `must be at least ${requirement}`;
  if (type === 'max_value') return `must be at most ${requirement}`;
  if (type === 'integer' || type === 'safe_integer') return 'must be a whole number';
  if (type === 'picklist') return `must be one of ${expected?.replace(/["()]/g, '').replaceAll(' | ', ', ')}`;
  if (type === 'boolean') return 'must be true or false';
  const kind = expected?.toLowerCase().replace(/[()]/g, '').replaceAll(' | ', ' or ');
  return kind ? `must be ${/^[aeiou]/.test(kind) ? 'an' : 'a'} ${kind}` : 'is not valid';
}
