import { type Callback, MAX_BODY_BYTES } from '../domain/callback.ts';
import { newCallbackId } from '../domain/ids.ts';
import { hashToken } from '../platform/crypto.ts';
import { environment } from '../platform/environment.ts';
import { errorReply, type HttpEvent, type HttpReply, requestBytes } from '../platform/replies.ts';
import { INTAKES } from '../providers/registry/intakes.ts';
import { logRetention } from '../store/unfinished.ts';
import { mentionsValidation } from './validation-urls.ts';

const PATH = /^\/+api\/+(pay|sms)\/+([1-9]\d{0,14})(?:-([^/]*))?(\/.*)$/s;
const MAX_CONTENT_TYPE_LENGTH = 256;

export const UNKNOWN_APP = errorReply(404, 'not_found', 'No app takes callbacks at this URL');

/** Turns a request to a provider route into a callback, or refuses it. Looks nothing up. */
export function parseCallbackRequest(event: HttpEvent, now: number): { callback: Callback } | { refusal: HttpReply } {
  const [, route, id, token, rest = ''] = PATH.exec(event.rawPath) ?? [];
  const [first = '', ...others] = rest
    .split('/')
    .map((segment) => segment.trim())
    .filter(Boolean);
  const action = first.toLowerCase() === 'callback' ? others : [first, ...others];
  if (!id || (action !== others && !(route === 'pay' && mentionsValidation(first)))) return { refusal: UNKNOWN_APP };

  const body = requestBytes(event);
  if (body.length > MAX_BODY_BYTES) return { refusal: errorReply(413, 'too_large', 'The body is over 256 KB') };

  const query = event.rawQueryString ? `?${event.rawQueryString}` : '';
  const callback: Callback = {
    id: newCallbackId(Number(id), now),
    appId: Number(id),
    route: route === 'sms' ? 'sms' : 'pay',
    action: action.join('/'),
    receivedAt: now,
    sourceIp: event.requestContext.http.sourceIp,
    contentType: event.headers['content-type']?.slice(0, MAX_CONTENT_TYPE_LENGTH) ?? null,
    bytes: body.toString('latin1'),
    url: `${environment('PUBLIC_ORIGIN')}/api/${route}/${id}${encodePath(rest)}${query}`,
    headers: signatureHeaders(event),
    tokenHash: token === undefined ? null : hashToken(token.toLowerCase()),
    originChecked: false,
    status: 'received',
    reason: null,
    run: 0,
    dueAt: null,
    subject: null,
    expiresAt: now + logRetention(),
  };
  return { callback };
}

/** Keeps every provider's signature headers, since the app may not be known until later. */
function signatureHeaders({ headers }: HttpEvent): Record<string, string> {
  const kept: Record<string, string> = {};
  for (const { signature } of Object.values(INTAKES)) {
    for (const name of signature?.headers ?? []) {
      const value = headers[name];
      if (value) kept[name] = signature?.redactHeader?.(name, value) ?? value;
    }
  }
  return kept;
}

/** Twilio signs the URL as it sent it, so the escapes that API Gateway has decoded are put back. */
const encodePath = (path: string): string => encodeURI(path.toWellFormed()).replace(/[?#]/g, encodeURIComponent);
