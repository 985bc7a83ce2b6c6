import type { Callback } from '../domain/callback.ts';
import type { Json } from '../domain/transaction.ts';
import { redactedBody } from '../reading/credentials.ts';
import { toJson } from '../reading/fields.ts';
import { parseJsonExactly } from '../reading/json.ts';
import { decodeText } from '../reading/text.ts';
import { orNull } from '../reading/unreadable.ts';

const MAX_QUOTED_BYTES = 32 * 1024;

/** The provider's JSON, for a format that quotes it. Null if the body is large, or not JSON. */
export function quotedJson(callback: Callback): Json {
  if (callback.bytes.length > MAX_QUOTED_BYTES) return null;
  return orNull(() => toJson(parseJsonExactly(decodeText(redactedBody(callback), callback.contentType))));
}
