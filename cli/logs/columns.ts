import { maskedPhoneOf } from '../../lambdas/domain/phone-display.ts';
import type { Callback, Delivery, Message, Transaction } from '../api/resources.ts';
import type { Columns } from '../output.ts';

const toSecond = (time: string | null): string | undefined => time?.replace(/\.\d+Z$/, 'Z');

export const DELIVERY_COLUMNS: Columns<Delivery> = {
  TIME: (row) => toSecond(row.created_at),
  STATUS: (row) => row.status,
  EVENT: (row) => row.event_type,
  TRANSACTION: (row) => row.transaction_id,
  WEBHOOK: (row) => row.webhook_id,
  ATTEMPTS: (row) => row.attempt_count,
  ID: (row) => row.id,
  RESULT: (row) => [row.last_status_code ?? row.last_error, row.reason].filter(Boolean).join('; ') || null,
};

export const TRANSACTION_COLUMNS: Columns<Transaction> = {
  TIME: (row) => toSecond(row.created_at),
  STATUS: (row) => row.status.replace('STATUS_', '').toLowerCase() + (row.failure_code ? ` (${row.failure_code})` : ''),
  WAY: (row) => row.transaction_type?.replace('PAYMENT_', '').toLowerCase(),
  TRANSACTION: (row) => row.transaction_id,
  AMOUNT: (row) => row.amount && `${row.amount} ${row.currency ?? ''}`.trim(),
  REFERENCE: (row) => row.reference,
  PARTY(row) {
    const isOut = row.transaction_type === 'PAYMENT_OUT';
    const party = isOut
      ? [row.payee_account, row.payee_name]
      : [row.payer_account ?? maskedPhoneOf(row), row.payer_name];
    return party.filter(Boolean).join(' ') || null;
  },
};

/** For finding a payment, where its own time matters more than its arrival. */
export const PAYMENT_COLUMNS: Columns<Transaction> = {
  ...TRANSACTION_COLUMNS,
  TIME: (row) => toSecond(row.transaction_time ?? row.created_at),
};

export const CALLBACK_COLUMNS: Columns<Callback> = {
  TIME: (row) => toSecond(row.received_at),
  STATUS: (row) => row.status,
  ACTION: (row) => row.action,
  FROM: (row) => row.source_ip,
  ID: (row) => row.id,
  REASON: (row) => row.reason,
};

export const MESSAGE_COLUMNS: Columns<Message> = {
  TIME: (row) => toSecond(row.received_at ?? row.delivered_at),
  STATUS: (row) => row.status,
  FROM: (row) => row.from,
  TO: (row) => row.to,
  ID: (row) => row.message_id,
  TEXT: (row) => row.message,
};
