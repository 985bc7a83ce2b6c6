import * as v from 'valibot';
import { CALLBACK_STATUSES, type Callback } from '../../domain/callback.ts';
import { iso } from '../../domain/time.ts';
import { FOUND_BY } from '../../domain/transaction.ts';
import { redactCredentials, redactedBody } from '../../reading/credentials.ts';
import { decodeText } from '../../reading/text.ts';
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

export const callbackView = (callback: Callback): v.InferOutput<typeof callbackSchema> => ({
  id: callback.id,
  app_id: callback.appId,
  action: callback.action || null,
  source: callback.source ?? 'provider',
  received_at: iso(callback.receivedAt),
  source_ip: callback.sourceIp,
  content_type: callback.contentType,
  // A callback that comes by GET has nothing else.
  query: redactCredentials(/\?(.*)/s.exec(callback.url)?.[1] ?? '') || null,
  body: decodeText(redactedBody(callback), callback.contentType),
  status: callback.status,
  // A reason can quote the start of an unreadable body.
  reason: callback.reason && redactCredentials(callback.reason),
});
