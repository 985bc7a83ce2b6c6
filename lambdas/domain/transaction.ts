export type Json = string | number | boolean | null | Json[] | JsonObject;
export type JsonObject = { [key: string]: Json };

/** In the only order in which a status may move. */
export const STATUSES = ['STATUS_PENDING', 'STATUS_FAILED', 'STATUS_COMPLETED', 'STATUS_REVERSED'] as const;
export const DIRECTIONS = ['PAYMENT_IN', 'PAYMENT_OUT', 'PAYMENT_NEUTRAL'] as const;
export const CHANNELS = ['C2B', 'B2C', 'B2B'] as const;
export const FAILURE_CODES = ['cancelled', 'timeout', 'insufficient_funds', 'invalid_pin', 'failed'] as const;
/** The ways in which the gateway finds a payment whose callback never came. */
export const FOUND_BY = ['query', 'pull', 'statement'] as const;

export type FoundBy = (typeof FOUND_BY)[number];
export type Status = (typeof STATUSES)[number];
export type Direction = (typeof DIRECTIONS)[number];
export type FailureCode = (typeof FAILURE_CODES)[number];

/** What a provider can say about a payment, besides its status. Unknown values are null. */
export interface Details {
  transaction_type: Direction | null;
  type: (typeof CHANNELS)[number] | null;
  transaction_sub_type: string | null;
  /** One of the names that the providers' profiles list. */
  payment_provider: string | null;
  /** Positive decimal strings with two places, or three where the currency has three. */
  amount: string | null;
  fee: string | null;
  currency: string | null;
  payer_account: string | null;
  payer_account_masked: string | null;
  payer_name: string | null;
  payee_account: string | null;
  payee_name: string | null;
  reference: string | null;
  /** What the payer typed, when `reference` is the linked order's and differs from it. */
  payer_reference: string | null;
  narration: string | null;
  metadata: JsonObject | null;
  failure_code: FailureCode | null;
  failure_reason: string | null;
  parent_transaction_id: string | null;
  expected_payment_id: string | null;
  /** The id of the STK push, which the merchant got when it asked for the payment. */
  checkout_request_id: string | null;
  /** The provider's other ids and codes, such as `merchant_request_id`, `conversation_id` and `result_code`. */
  provider_details: Record<string, string> | null;
  /** How the payment was found, if that was before any callback came. */
  found_by: FoundBy | null;
  transaction_time: string | null;
}

/** The record as the API and the `standard` format show it. */
export interface Transaction extends Details {
  id: number;
  app_id: number;
  transaction_id: string;
  /** Null only in a dispute or a published update about a payment that the gateway never saw. */
  status: Status | null;
  created_at: string;
  updated_at: string;
}

export const NO_DETAILS: Readonly<Details> = {
  transaction_type: null,
  type: null,
  transaction_sub_type: null,
  payment_provider: null,
  amount: null,
  fee: null,
  currency: null,
  payer_account: null,
  payer_account_masked: null,
  payer_name: null,
  payee_account: null,
  payee_name: null,
  reference: null,
  payer_reference: null,
  narration: null,
  metadata: null,
  failure_code: null,
  failure_reason: null,
  parent_transaction_id: null,
  expected_payment_id: null,
  checkout_request_id: null,
  provider_details: null,
  found_by: null,
  transaction_time: null,
};

type Head = 'id' | 'app_id' | 'transaction_id' | 'status' | 'created_at' | 'updated_at';

/** A whole record, with its keys in the documented order. */
export function buildTransaction(fields: Pick<Transaction, Head> & Partial<Details>): Transaction {
  const { id, app_id, transaction_id, status, created_at, updated_at, ...details } = fields;
  return { id, app_id, transaction_id, status, ...NO_DETAILS, ...details, created_at, updated_at };
}

/** The other party: the payer, or on a payout the payee. */
export function customerOf(record: Details): { account: string | null; name: string | null } {
  return record.transaction_type === 'PAYMENT_OUT'
    ? { account: record.payee_account, name: record.payee_name }
    : { account: record.payer_account, name: record.payer_name };
}

/** Tells a phone from a shortcode, till or e-mail address in an account field. */
export const isPhone = (account: string | null): account is string => /^[1-9]\d{9,14}$/.test(account ?? '');

/** Payers type references as they please, so case and spaces do not tell two apart. */
export const referenceKey = (reference: string): string => reference.replace(/\s/g, '').toLowerCase();

/** A completed incoming payment that no order has. */
export const isUnmatched = (record: Transaction): boolean =>
  record.status === 'STATUS_COMPLETED' &&
  record.transaction_type === 'PAYMENT_IN' &&
  record.parent_transaction_id === null &&
  record.expected_payment_id === null;
