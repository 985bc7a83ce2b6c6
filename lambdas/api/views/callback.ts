import * as v from 'valibot';
import { CALLBACK_STATUSES, type Callback } from '../../domain/callback.ts';
import { iso } from '../../domain/time.ts';
import { FOUND_BY } from '../../domain/transaction.ts';
import { redactQuery } from '../../domain/url.ts';
import { redactCredentials, redactedBody } from '../../reading/credentials.ts';
import { decodeText } from '../../reading/text.ts';
import type { Caller } from '../route.ts';
import { integer, maybeText, time } from './records.ts';

export const callbackSchema = v.object({
  id: v.string(),
  app_id: integer,
  action: maybeText,
  source: v.picklist(['provider', ...FOUND_BY]),
  received_at: time,
  source_ip: v.string(),
  content_type: maybeText,
  query: maybeText,
  body: v.string(),
  status: v.picklist(CALLBACK_STATUSES),
  reason: maybeText,
});

export type CallbackView = v.InferOutput<typeof callbackSchema>;

/** A callback that comes by GET has its fields in the query. Merchants put keys there too, so a read key sees no values. */
function shownQuery({ url }: Callback, { scope }: Caller): string | null {
  const shown = scope === 'write' ? redactCredentials(url) : redactQuery(url);
  return /\?(.+)/s.exec(shown)?.[1] ?? null;
}

export const callbackView = (callback: Callback, caller: Caller): CallbackView => ({
  id: callback.id,
  app_id: callback.appId,
  action: callback.action || null,
  source: callback.source ?? 'provider',
  received_at: iso(callback.receivedAt),
  source_ip: callback.sourceIp,
  content_type: callback.contentType,
  query: shownQuery(callback, caller),
  body: decodeText(redactedBody(callback), callback.contentType),
  status: callback.status,
  // A reason can quote the start of an unreadable body.
  reason: callback.reason && redactCredentials(callback.reason),
});
