import { customerAccountOf } from '../../lambdas/domain/phone-display.ts';
import { customerOf } from '../../lambdas/domain/transaction.ts';
import type { Callback, Delivery, Transaction, Webhook } from '../api/types.ts';

export const UNKNOWN = '—';

/** Works on the digits, since an amount is never a float. */
export function formatMoney({ amount, currency }: { amount: string | null; currency: string | null }): string {
  if (amount === null) return UNKNOWN;
  const grouped = amount.replace(/^\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ','));
  return currency ? `${currency}\u00a0${grouped}` : grouped;
}

export const pluralize = (number: number, one: string, many = `${one}s`): string =>
  `${number.toLocaleString('en')} ${number === 1 ? one : many}`;

export const asSentence = (text: string): string => (/[.!?]$/.test(text) ? text : `${text}.`);

export const joinNames = (names: string[]): string => new Intl.ListFormat('en-GB').format(new Set(names));

/** Rounds down, so that one failure never shows as 100%. */
export const formatPercent = (rate: number | null): string =>
  rate === null ? UNKNOWN : `${Math.floor(rate * 1000 + 1e-9) / 10}%`;

export function formatMilliseconds(span: number | null): string {
  if (span === null) return UNKNOWN;
  return span < 1000 ? `${Math.round(span)} ms` : `${Number((span / 1000).toFixed(1))} s`;
}

export function formatDuration(seconds: number): string {
  if (seconds < 60) return pluralize(Math.round(seconds), 'second');
  if (seconds < 5400) return pluralize(Math.round(seconds / 60), 'minute');
  return seconds < 172_800
    ? pluralize(Math.round(seconds / 3600), 'hour')
    : pluralize(Math.round(seconds / 86_400), 'day');
}

export function fromNow(time: string, now = Date.now()): string {
  const seconds = (Date.parse(time) - now) / 1000;
  return seconds < 1 ? 'any moment now' : `in ${formatDuration(seconds)}`;
}

/** In the device's time zone. */
export function formatDateTime(time: string, withSeconds = false): string {
  const date = new Date(time);
  return date.toLocaleString('en-GB', {
    day: 'numeric',
    month: 'short',
    year: date.getFullYear() === new Date().getFullYear() ? undefined : 'numeric',
    hour: '2-digit',
    minute: '2-digit',
    second: withSeconds ? '2-digit' : undefined,
  });
}

/** The customer's phone or account, or as much of the phone as the provider showed. */
export const customerPhone = (record: Transaction): string | null =>
  customerAccountOf(record) ?? (record.payer_account_masked && 'Phone hidden by the provider');

export const customerName = (record: Transaction): string =>
  customerOf(record).name ?? customerPhone(record) ?? UNKNOWN;

const FOUND_AS = { query: "M-Pesa's answer", pull: "Row of M-Pesa's list", statement: 'Row of a statement' };

/** The log of callbacks also holds what the gateway found for itself. */
export const callbackName = ({ action, source }: Pick<Callback, 'action' | 'source'>): string =>
  source === 'provider' ? (action ?? 'callback') : FOUND_AS[source];

export const webhookName = ({ description, format, callback_url }: Webhook): string =>
  description || (format === 'slack' ? 'Slack' : callback_url.replace(/^https?:\/\/([^/]*@)?|[?#].*$/g, ''));

export function destinationName(delivery: Delivery, webhooks: Webhook[]): string {
  if (delivery.auto_response_id !== null) return 'Text to the payer';
  if (delivery.webhook_id === null) return "The order's own URL";
  const webhook = webhooks.find(({ id }) => id === delivery.webhook_id);
  if (webhook) return webhookName(webhook);
  return delivery.listener ? 'tarishi listen' : `Webhook ${delivery.webhook_id}`;
}

export function lastResponse({ last_status_code, last_error, reason }: Delivery): string {
  return last_status_code ? `HTTP ${last_status_code}` : (last_error ?? reason ?? UNKNOWN);
}

/** Picks the receipt out of a pasted M-Pesa confirmation, or else the phone out of a customer's sentence. */
export function searchTerm(typed: string): string {
  const text = typed.replace(/\p{Cf}/gu, '').trim();
  const receipt = /\b([A-Z][A-Z0-9]{9})\.?\s*(?:confirmed|imethibitishwa)/i.exec(text)?.[1];
  const isSentence = (text.match(/\p{L}{2,}/gu) ?? []).length >= 3;
  const phone = isSentence && /(?<![\w-])(?:\+?254 ?|0)[17](?:[ -]?\d){8}(?![\w-])/.exec(text)?.[0];
  return receipt ?? (phone || text);
}

/** Indents JSON without parsing its values, which would round long numbers and drop repeated keys. */
export function indentJson(text: string): string {
  try {
    JSON.parse(text);
  } catch {
    return text;
  }
  let depth = 0;
  const newLine = (step: number): string => {
    depth += step;
    return `\n${'  '.repeat(Math.min(depth, 32))}`;
  };
  return text.replace(/"(?:[^"\\]|\\.)*"|\{\s*\}|\[\s*\]|[{}[\],:]|\s+/g, (token) => {
    if (token === '{' || token === '[') return token + newLine(1);
    if (token === '}' || token === ']') return newLine(-1) + token;
    if (token === ',') return token + newLine(0);
    return token === ':' ? ': ' : token.trim();
  });
}
