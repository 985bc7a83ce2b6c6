import type { TransactionEvent } from '../domain/event.ts';
import { customerOf, isPhone, type Transaction } from '../domain/transaction.ts';
import { type Attempt, aliasesOf, type Format, type Rendered } from './format.ts';
import { channelOf, type EventNames, paymentIdOf, receiptOf, transactionEvent } from './payment-facts.ts';
import { signatureHeader, unixSeconds } from './signing.ts';
import { majorUnits, thousandthsOf, toJson, wholeSeconds } from './values.ts';

const EVENTS: EventNames = {
  'payment.completed': 'payment.completed',
  'payment.failed': 'payment.failed',
  'payment.cancelled': 'payment.voided',
  'payment.expired': 'payment.expired',
  'payout.completed': 'payout.completed',
  'payout.failed': 'payout.failed',
  'payout.reversed': 'payout.reversed',
};

export const statusOf = (name: string): string => name.slice(name.indexOf('.') + 1);

export const feeOf = (record: Transaction): bigint => thousandthsOf(record.fee) ?? 0n;

export const money = (record: Transaction, thousandths: bigint | null): object => ({
  value: majorUnits(thousandths),
  currency: record.currency,
});

export function customer(record: Transaction): object {
  const { account, name } = customerOf(record);
  const email = account?.includes('@') ? account : null;
  return { phone: isPhone(account) ? `+${account}` : null, name, email };
}

/** When it completed or failed. A void, expiry or reversal comes later than the record's own time. */
export function endedAt({ type, data, timestamp }: TransactionEvent): string | null {
  const ownTime = /\.(completed|failed)$/.test(type) ? data.transaction_time : null;
  return wholeSeconds(ownTime ?? timestamp);
}

/** What both of Snippe's API versions share: everything but the body. */
export function snippeFormat(bodyOf: (name: string, event: TransactionEvent) => object): Format {
  function render(attempt: Attempt): Rendered {
    const event = transactionEvent(attempt.event);
    const name = EVENTS[event.type] ?? event.type;
    const body = toJson(bodyOf(name, event));
    const sentAt = unixSeconds(attempt.now);
    return {
      body,
      headers: {
        'Content-Type': 'application/json',
        'User-Agent': 'Snippe-Webhook/1.0',
        'X-Webhook-Event': name,
        'X-Webhook-Timestamp': `${sentAt}`,
        ...signatureHeader(attempt, 'X-Webhook-Signature', `${sentAt}.${body}`),
      },
    };
  }
  return {
    supports: (type) => type in EVENTS,
    eventAliases: aliasesOf(EVENTS),
    render,
    retryDelays: [180, 360, 720, 1440],
    defaultSecret: 'account',
  };
}

function dataOf(status: string, event: TransactionEvent): object {
  const record = event.data;
  const reference = paymentIdOf(record);
  const gross = thousandthsOf(record.amount);
  const amount = money(record, gross);
  const context = { channel: channelOf(record), customer: customer(record), metadata: record.metadata ?? {} };
  if (status !== 'completed') {
    return { reference, status, failure_reason: record.failure_reason, amount, ...context, failed_at: endedAt(event) };
  }
  const fees = feeOf(record);
  return {
    reference,
    external_reference: receiptOf(record),
    status,
    amount,
    settlement: { gross: amount, fees: money(record, fees), net: money(record, gross === null ? null : gross - fees) },
    ...context,
    completed_at: endedAt(event),
  };
}

/** Snippe's envelope, API version 2026-01-25. */
export const snippe: Format = snippeFormat((name, event) => ({
  id: event.id,
  type: name,
  api_version: '2026-01-25',
  created_at: wholeSeconds(event.timestamp),
  data: dataOf(statusOf(name), event),
}));
