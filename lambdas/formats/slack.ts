import {
  type Event,
  type EventType,
  isMessageEvent,
  isOperationalEvent,
  type MessageEvent,
  type OperationalEvent,
  type TransactionEvent,
} from '../domain/event.ts';
import { USER_AGENT } from '../domain/http.ts';
import { isSample } from '../domain/sample.ts';
import { customerOf, type Transaction } from '../domain/transaction.ts';
import type { Attempt, Format, Rendered } from './format.ts';
import { receiptOf } from './payment-facts.ts';
import { standard } from './standard.ts';
import { toJson, wholeSeconds } from './values.ts';

const TITLES: Record<EventType, string> = {
  'payment.pending': 'Payment pending',
  'payment.authorized': 'Payment authorized',
  'payment.completed': 'Payment received',
  'payment.failed': 'Payment failed',
  'payment.cancelled': 'Payment cancelled',
  'payment.expired': 'Payment expired',
  'payment.reversed': 'Payment reversed',
  'payment.updated': 'Payment updated',
  'payment.matched': 'Order paid',
  'payout.pending': 'Payout pending',
  'payout.completed': 'Payout sent',
  'payout.failed': 'Payout failed',
  'payout.reversed': 'Payout reversed',
  'refund.created': 'Refund started',
  'refund.succeeded': 'Refund sent',
  'refund.failed': 'Refund failed',
  'dispute.created': 'Dispute opened',
  'dispute.updated': 'Dispute updated',
  'dispute.closed': 'Dispute closed',
  'message.received': 'SMS received',
  'message.delivered': 'SMS delivered',
  'message.failed': 'SMS failed',
  'webhook.failing': 'Webhook failing',
  'webhook.disabled': 'Webhook disabled',
  'webhook.recovered': 'Webhook recovered',
};

// Escaping makes a character up to five. Slack allows 150 in a header, 2,000 in a field and 3,000 in a section.
const SUBJECT_LENGTH = 24;
const FIELD_LENGTH = 300;
const QUOTE_LENGTH = 580;

interface Summary {
  /** Follows the title: an amount, a phone. */
  subject: string | null;
  /** At most ten, which is Slack's limit. Those without a value are left out. */
  facts: Record<string, string | null | undefined>;
  /** Longer text, on its own line. */
  quote: string | null;
}

/** On one line and without direction overrides, so that it cannot pass for another field, or reorder one. */
function escaped(text: string, limit: number): string {
  const line = text.replace(/[\p{Cc}\p{Bidi_Control}\s]+/gu, ' ').trim();
  const characters = [...line.slice(0, 2 * limit + 1)];
  const cut = characters.length > limit ? `${characters.slice(0, limit - 1).join('')}…` : line;
  return cut.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
}

const joined = (separator: string, ...parts: (string | null)[]): string => parts.filter(Boolean).join(separator);

function readableAmount(record: Transaction, amount: string | null): string | null {
  const grouped = amount?.replace(/\B(?=(\d{3})+\.)/g, ',');
  return grouped ? joined(' ', record.currency, grouped) : null;
}

const readableTime = (time: string | null): string | undefined =>
  wholeSeconds(time)?.replace('T', ' ').replace('Z', ' UTC');

function transactionSummary({ type, data }: TransactionEvent): Summary {
  const { account, name } = customerOf(data);
  const unsuccessful = /\.(failed|cancelled|expired)$/.test(type);
  return {
    subject: readableAmount(data, data.amount),
    facts: {
      [data.transaction_type === 'PAYMENT_OUT' ? 'To' : 'From']: joined(', ', name, account),
      Reference: data.reference,
      [receiptOf(data) === null ? 'Request' : 'Receipt']: data.transaction_id,
      'Original payment': data.parent_transaction_id,
      Reason: unsuccessful ? (data.failure_reason ?? data.failure_code) : data.provider_details?.dispute_reason,
      Fee: readableAmount(data, data.fee),
      Provider: data.payment_provider,
      Time: readableTime(data.transaction_time),
    },
    quote: data.narration,
  };
}

function messageSummary({ type, data }: MessageEvent): Summary {
  return {
    subject: data.direction === 'inbound' ? data.from : data.to,
    facts: {
      From: data.from,
      To: data.to,
      'Message id': data.message_id,
      Reason: type === 'message.failed' ? data.failure_reason : null,
      Time: readableTime(data.received_at ?? data.delivered_at),
    },
    quote: data.message,
  };
}

function noticeSummary({ data }: OperationalEvent): Summary {
  return {
    subject: null,
    facts: {
      Webhook: `${data.webhook_id}`,
      // The rest of a URL may be a secret, and a whole channel reads this.
      Host: URL.parse(data.callback_url)?.host,
      'Failures in a row': `${data.consecutive_failures}`,
      'Failing since': readableTime(data.failing_since),
    },
    quote: data.reason,
  };
}

function summaryOf(event: Event): Summary {
  if (isMessageEvent(event)) return messageSummary(event);
  return isOperationalEvent(event) ? noticeSummary(event) : transactionSummary(event);
}

/** Slack finds no markup, mention, link or emoji code in plain text. */
const plain = (text: string): object => ({ type: 'plain_text', text, emoji: false });

function render({ event, appId }: Attempt): Rendered {
  const summary = summaryOf(event);
  const title = isSample(event) ? `[Test] ${TITLES[event.type]}` : TITLES[event.type];
  const headline = joined(': ', title, escaped(summary.subject ?? '', SUBJECT_LENGTH));
  const facts = Object.entries(summary.facts).flatMap(([label, value]) => {
    const text = escaped(value ?? '', FIELD_LENGTH);
    return text ? [`${label}: ${text}`] : [];
  });
  const quote = escaped(summary.quote ?? '', QUOTE_LENGTH);
  const body = toJson({
    // Beside blocks, this is shown only in notifications.
    text: joined(' · ', headline, ...facts.slice(0, 3), quote),
    mrkdwn: false,
    parse: 'none',
    link_names: false,
    unfurl_links: false,
    unfurl_media: false,
    blocks: [
      { type: 'header', text: plain(headline) },
      ...(facts.length > 0 ? [{ type: 'section', fields: facts.map(plain) }] : []),
      ...(quote ? [{ type: 'section', text: plain(quote) }] : []),
      { type: 'context', elements: [plain(`App ${appId} · ${event.type} · ${event.id}`)] },
    ],
  });
  return { body, headers: { 'Content-Type': 'application/json', 'User-Agent': USER_AGENT } };
}

/** A message for people, posted to a Slack incoming webhook. */
export const slack: Format = {
  supports: () => true,
  render,
  retryDelays: standard.retryDelays,
  // Slack allows an incoming webhook one message a second.
  rateLimit: 1,
  onStatus: standard.onStatus,
  defaultSecret: 'none',
  secretUrl: true,
};
