import { type Callback, callbackBytes } from '../domain/callback.ts';
import type { Json } from '../domain/transaction.ts';
import { parseJson } from '../reading/json.ts';
import { decodeText } from '../reading/text.ts';
import { orNull } from '../reading/unreadable.ts';

const MAX_QUOTED_BYTES = 32 * 1024;

/** The provider's JSON, for a format that quotes it. Null if the body is large, or not JSON. */
export function quotedJson(callback: Callback): Json {
  if (callback.bytes.length > MAX_QUOTED_BYTES) return null;
  return orNull(() => parseJson(decodeText(callbackBytes(callback), callback.contentType)));
}
