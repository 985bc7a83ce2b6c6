import { isMessageEvent, type MessageEvent, type TransactionEvent } from '../domain/event.ts';
import { USER_AGENT } from '../domain/http.ts';
import type { JsonObject, Transaction } from '../domain/transaction.ts';
import { type Attempt, aliasesOf, type Format, type Rendered } from './format.ts';
import { type EventNames, transactionEvent } from './payment-facts.ts';
import { hexSignature, signatureHeader } from './signing.ts';
import { toJson, wholeSeconds } from './values.ts';

export const SALAMI_TRANSACTION_EVENTS: EventNames = {
  'payment.pending': 'transaction.pending',
  'payment.completed': 'transaction.completed',
  'payment.failed': 'transaction.failed',
  'payment.cancelled': 'transaction.failed',
  'payment.expired': 'transaction.failed',
  'payment.reversed': 'transaction.reversed',
  'payout.pending': 'transaction.pending',
  'payout.completed': 'transaction.completed',
  'payout.failed': 'transaction.failed',
  'payout.reversed': 'transaction.reversed',
};

const EVENTS: EventNames = {
  ...SALAMI_TRANSACTION_EVENTS,
  'message.received': 'message.received',
  'message.delivered': 'message.delivered',
  'message.failed': 'message.failed',
};

/**
 * Receivers drop a request whose timestamp they have seen, so two events that share one lose a payment. Nanoseconds
 * are as fine as parsers go, and six random digits would collide every half hour at 1,000 events a second. So five
 * come from the record's id, which is counted, and one from the event's type, of which no record has more than ten.
 */
function distinctTimestamp({ type, timestamp, data }: TransactionEvent | MessageEvent): string {
  const digits = `${data.id % 100_000}${Object.keys(EVENTS).indexOf(type) % 10}`.padStart(6, '0');
  return new Date(timestamp).toISOString().replace('Z', `${digits}Z`);
}

/** Spelled as JavaScript spells it, because the usual Node receiver checks the signature of the re-serialized body. */
const plainNumber = (decimal: string | null): number | null => (decimal === null ? null : Number(decimal));

function transactionData(record: Transaction): JsonObject {
  return {
    id: record.id,
    transaction_id: record.transaction_id,
    reference: record.reference,
    amount: plainNumber(record.amount),
    currency: record.currency,
    payer_account: record.payer_account,
    payer_name: record.payer_name,
    payee_account: record.payee_account,
    payee_name: record.payee_name,
    status: record.status,
    transaction_type: record.type,
    payment_provider: record.payment_provider,
    transaction_time: wholeSeconds(record.transaction_time),
    narration: record.narration,
  };
}

function messageData({ type, data }: MessageEvent): JsonObject {
  const { id, sms_app_id, from, to, message, direction, status, parts, failure_reason } = data;
  if (type === 'message.received') {
    return { id, sms_app_id, from, to, message, direction, received_at: wholeSeconds(data.received_at) };
  }
  const delivered_at = wholeSeconds(data.delivered_at);
  const report = { id, sms_app_id, to, status, delivered_at, parts, cost: plainNumber(data.cost) };
  return type === 'message.failed' ? { ...report, failure_reason } : report;
}

function render(attempt: Attempt): Rendered {
  const event = isMessageEvent(attempt.event) ? attempt.event : transactionEvent(attempt.event);
  const [secret] = attempt.secrets;
  const unsigned = {
    event: EVENTS[event.type],
    timestamp: distinctTimestamp(event),
    webhook_id: attempt.webhookId,
    data: isMessageEvent(event) ? messageData(event) : transactionData(event.data),
  };
  const signature = secret === undefined ? null : `sha256=${hexSignature(secret, toJson(unsigned))}`;
  const body = toJson({ ...unsigned, signature });
  return {
    body,
    headers: {
      'Content-Type': 'application/json',
      'User-Agent': USER_AGENT,
      ...signatureHeader(attempt, 'X-Webhook-Signature', body, 'sha256='),
    },
  };
}

const isRefusal = (status: number): boolean => status >= 400 && status < 500 && status !== 408 && status !== 429;

/** Salami Gateway's envelope, for payments and SMS. */
export const salami: Format = {
  supports: (type) => type in EVENTS,
  eventAliases: aliasesOf(EVENTS),
  render,
  retryDelays: [60, 300, 1800, 7200, 43_200, 86_400],
  onStatus: (status) => (isRefusal(status) ? 'stop' : 'retry'),
  defaultSecret: 'generated',
};
