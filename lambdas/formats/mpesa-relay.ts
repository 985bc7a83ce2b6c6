import type { TransactionEvent } from '../domain/event.ts';
import { type FailureCode, isPhone, type Json } from '../domain/transaction.ts';
import type { Attempt, EventAliases, Format, Rendered } from './format.ts';
import { type EventNames, receiptOf, transactionEvent } from './payment-facts.ts';
import { signatureHeader } from './signing.ts';
import { headerValue, majorUnits, thousandthsOf, toJson, wholeSeconds } from './values.ts';

type RelayStatus = 'completed' | FailureCode;

const STATUSES: EventNames<RelayStatus> = {
  'payment.completed': 'completed',
  'payment.failed': 'failed',
  'payment.cancelled': 'cancelled',
  'payment.expired': 'timeout',
};

/** A failed payment's status is its `failure_code`, so `cancelled` and `timeout` can each come from two events. */
const ALIASES: EventAliases = new Map([
  ['completed', ['payment.completed']],
  ['failed', ['payment.failed']],
  ['insufficient_funds', ['payment.failed']],
  ['invalid_pin', ['payment.failed']],
  ['cancelled', ['payment.cancelled', 'payment.failed']],
  ['timeout', ['payment.expired', 'payment.failed']],
]);

const RESULT_CODES: Record<RelayStatus, string | null> = {
  completed: '0',
  insufficient_funds: '1',
  cancelled: '1032',
  timeout: '1037',
  invalid_pin: '2001',
  failed: null,
};

const NAIROBI_OFFSET_MS = 3 * 3_600_000;

interface Result {
  status: RelayStatus;
  code: string | null;
  description: string | null;
}

/**
 * Receivers branch on the status or on the code, so the two must agree. The event decides, because a record
 * that failed and then completed may still hold the older code, and a C2B payment has none.
 */
function resultOf({ type, data }: TransactionEvent): Result {
  const { result_code = null, result_description = null } = data.provider_details ?? {};
  const status = (type === 'payment.failed' ? data.failure_code : STATUSES[type]) ?? 'failed';
  if (status === 'completed') {
    return { status, code: '0', description: result_code === '0' ? result_description : null };
  }
  const quotable = type === 'payment.failed' && result_code !== '0';
  return {
    status,
    code: (quotable ? result_code : null) ?? RESULT_CODES[status],
    description: data.failure_reason ?? (quotable ? result_description : null),
  };
}

/** As M-Pesa writes it: 20260315143000, in Nairobi time. */
function mpesaDate(time: string | null): number | null {
  const local = new Date(Date.parse(time ?? '') + NAIROBI_OFFSET_MS);
  return Number.isNaN(local.getTime()) ? null : Number(local.toISOString().replace(/\D/g, '').slice(0, 14));
}

const child = (value: Json, key: string): Json =>
  typeof value === 'object' && value !== null && !Array.isArray(value) ? (value[key] ?? null) : null;

/** The record has no balance, so it comes from the STK callback, which seldom gives one. */
function balanceIn(callback: Json): number | null {
  const items = ['Body', 'stkCallback', 'CallbackMetadata', 'Item'].reduce(child, callback);
  const balance = child([items].flat().find((item) => child(item, 'Name') === 'Balance') ?? null, 'Value');
  return typeof balance === 'number' ? balance : null;
}

function render(attempt: Attempt): Rendered {
  const event = transactionEvent(attempt.event);
  const record = event.data;
  const { api_key, link_id, business_name } = attempt.options;
  const result = resultOf(event);
  const requestId = event.id.replace(/^evt_/, 'REQ_');
  const amount = majorUnits(thousandthsOf(record.amount));
  const phone = isPhone(record.payer_account) ? record.payer_account : null;
  const receipt = result.status === 'completed' ? receiptOf(record) : null;
  const sentAt = attempt.now.toISOString().replace(/\.\d+Z$/, 'Z');
  const body = toJson({
    request_id: requestId,
    status: result.status,
    amount,
    msisdn: phone,
    transaction_id: record.transaction_id,
    mpesa_receipt_number: receipt,
    result_code: result.code,
    result_desc: result.description,
    timestamp: wholeSeconds(event.timestamp),
    checkout_request_id: record.checkout_request_id,
    merchant_request_id: record.provider_details?.merchant_request_id ?? null,
    callback_metadata: {
      Amount: amount,
      MpesaReceiptNumber: receipt,
      TransactionDate: mpesaDate(record.transaction_time),
      PhoneNumber: phone === null ? null : Number(phone),
      Balance: balanceIn(attempt.callback),
    },
    raw_callback: attempt.callback,
    metadata: {
      business_name: business_name ?? record.payee_name,
      shortcode: record.payee_account,
      account_number: record.reference,
      api_secret: null,
      webhook_attempt: attempt.number,
      max_attempts: attempt.maxAttempts,
      // The signature leaves X-Timestamp out, so the body repeats it for receivers that check for replays.
      processed_at: sentAt,
    },
  });
  return {
    body,
    headers: {
      'Content-Type': 'application/json',
      'User-Agent': 'M-Pesa-API/1.0',
      ...(api_key ? { 'X-API-Key': headerValue(api_key) } : {}),
      ...(link_id ? { 'X-Link-ID': headerValue(link_id) } : {}),
      'X-Request-ID': requestId,
      'X-Timestamp': sentAt,
      ...signatureHeader(attempt, 'X-Signature', body),
    },
  };
}

/** The result of an STK push, as hosted M-Pesa relays pass it on. */
export const mpesaRelay: Format = {
  supports: (type) => type in STATUSES,
  eventAliases: ALIASES,
  render,
  retryDelays: [60, 300, 900, 1800, 3600],
  defaultSecret: 'generated',
  options: { api_key: { secret: true, sentAsHeader: true }, link_id: { sentAsHeader: true }, business_name: {} },
  secretHeaders: ['X-API-Key'],
  checksUrl: true,
  quotesCallback: true,
};
