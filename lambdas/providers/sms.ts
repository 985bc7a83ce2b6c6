import { type HttpResponse, type OutboundRequest, USER_AGENT } from '../domain/http.ts';
import type { Fields } from '../reading/fields.ts';
import { readInternationalPhone } from '../reading/phone.ts';
import { quoteSafely } from '../reading/unreadable.ts';
import type { SmsResult } from './driver.ts';

/** A phone with `+`. A shortcode, sender name or `whatsapp:` address stays as it was sent. */
export function smsAddress(address: string | null): string | null {
  const phone = readInternationalPhone(address);
  return phone ? `+${phone}` : address;
}

/** `KES 0.8000` and `-0.0079` give their digits. */
export const costIn = (fields: Fields, name: string): string | null =>
  /^(?:[a-z]{3} ?)?-?(\d{1,9}(?:\.\d{1,9})?)$/i.exec(fields.text(name) ?? '')?.[1] ?? null;

export function partsIn(fields: Fields, name: string): number | null {
  const parts = fields.text(name) ?? '';
  return /^[1-9]\d{0,2}$/.test(parts) ? Number(parts) : null;
}

export function formPost(url: URL, headers: Record<string, string>, form: Record<string, string>): OutboundRequest {
  return {
    method: 'POST',
    url: url.href,
    headers: {
      Accept: 'application/json',
      'Content-Type': 'application/x-www-form-urlencoded',
      'User-Agent': USER_AGENT,
      ...headers,
    },
    body: new URLSearchParams(form).toString(),
  };
}

/** A server error may come after the text has gone out, so only "too many requests" is worth another try. */
export function sendRefused(carrier: string, { status }: HttpResponse, explanation: string): SmsResult {
  return { sent: false, reason: `${carrier} answered ${status}: ${quoteSafely(explanation)}`, retry: status === 429 };
}
