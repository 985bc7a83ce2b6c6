import * as v from 'valibot';
import { MAX_BODY_BYTES } from '../domain/callback.ts';
import type { Json } from '../domain/transaction.ts';
import { type HttpEvent, requestBytes } from '../platform/replies.ts';
import { Fields, toJson, type Value } from '../reading/fields.ts';
import { parseJsonExactly } from '../reading/json.ts';
import { Numeral } from '../reading/scalar.ts';
import { decodeText } from '../reading/text.ts';
import { trim } from '../reading/trim.ts';
import { Unreadable } from '../reading/unreadable.ts';
import { ApiError, invalidField } from './errors.ts';

export const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** An empty body is an empty object, since many routes need no field. */
export function jsonBodyOf(event: HttpEvent): Record<string, unknown> {
  const bytes = requestBytes(event);
  if (bytes.length > MAX_BODY_BYTES) throw new ApiError(413, 'The body is over 256 KB');
  const text = trim(decodeText(bytes, event.headers['content-type']));
  let body: Json;
  try {
    body = text ? toRequestJson(parseJsonExactly(text)) : {};
  } catch (error) {
    throw error instanceof Unreadable ? new ApiError(400, error.message) : error;
  }
  if (!isObject(body)) throw new ApiError(422, 'The body must be a JSON object');
  return body;
}

/** Fields that are compared as text, although they are often sent as numbers. */
const TEXT_FIELD = /^(?:reference|keyword|\w*(?:transaction|request|message)_id)$/;

/** No number loses a digit: a long one becomes text, and the reference 2026.10 keeps its last zero. */
function toRequestJson(value: Value, name = ''): Json {
  if (value instanceof Numeral && TEXT_FIELD.test(name) && /\.\d*[1-9]0+$/.test(value.source)) return value.source;
  if (Array.isArray(value)) return value.map((item) => toRequestJson(item));
  if (!(value instanceof Fields) || name === 'metadata') return toJson(value);
  return Object.fromEntries(value.entries.map(([key, item]) => [key.toWellFormed(), toRequestJson(item, key)]));
}

/** A parameter without a value counts as left out. */
export const queryParametersOf = (event: HttpEvent): Record<string, string> =>
  Object.fromEntries([...new URLSearchParams(event.rawQueryString)].filter(([, value]) => value.trim() !== ''));

/** Throws a 422 that names the first wrong field. `within` is the path to the value, if it is part of a larger one. */
export function parseOrReject<Schema extends v.GenericSchema>(
  schema: Schema,
  value: unknown,
  within?: string,
): v.InferOutput<Schema> {
  const result = v.safeParse(schema, value, { abortEarly: true, message: describeIssue });
  if (result.success) return result.output;
  const [issue] = result.issues;
  const field = [within, v.getDotPath(issue)].filter(Boolean).join('.').slice(0, 200);
  throw invalidField(field || 'The request', issue.message);
}

/** The default validation message. It never includes the value, which may be a secret. */
function describeIssue({ type, expected, received, requirement, input }: v.BaseIssue<unknown>): string {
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
