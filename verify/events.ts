/** The body of each signed format. Unknown values are null, and times are ISO 8601 in UTC. */

export type Json = string | number | boolean | null | Json[] | { [key: string]: Json };
export type Metadata = { [key: string]: Json };

type Nullable<Keys extends string, Value = string> = { [Key in Keys]: Value | null };

export type TransactionStatus = 'STATUS_PENDING' | 'STATUS_FAILED' | 'STATUS_COMPLETED' | 'STATUS_REVERSED';
export type FailureCode = 'cancelled' | 'timeout' | 'insufficient_funds' | 'invalid_pin' | 'failed';
export type PaymentProvider =
  | `MpesaKe${'Express' | 'C2B' | 'B2C' | 'B2B'}`
  | 'PayPal'
  | 'KopoKopo'
  | 'Stripe'
  | 'Paystack'
  | 'Flutterwave'
  | 'MtnMomo'
  | 'Pesapal'
  | 'Custom';

/** What `standard`, `salami` and `salami-flat` all say about a transaction. */
interface TransactionBasics
  extends Nullable<'payer_account' | 'payer_name' | 'payee_account' | 'payee_name'>,
    Nullable<'currency' | 'reference' | 'narration' | 'transaction_time'> {
  id: number;
  /** The provider's receipt; without one, its request id. */
  transaction_id: string;
  status: TransactionStatus | null;
  payment_provider: PaymentProvider | null;
}

export interface SalamiFlatEvent extends TransactionBasics {
  app_id: number;
  /** A decimal string, such as `1500.00`. */
  amount: string | null;
  transaction_type: 'PAYMENT_IN' | 'PAYMENT_OUT' | 'PAYMENT_NEUTRAL' | null;
  transaction_sub_type: string | null;
  created_at: string;
  updated_at: string;
}

export interface Transaction
  extends SalamiFlatEvent,
    Nullable<'fee' | 'payer_account_masked' | 'payer_reference' | 'failure_reason'>,
    Nullable<'parent_transaction_id' | 'expected_payment_id' | 'checkout_request_id'> {
  type: 'C2B' | 'B2C' | 'B2B' | null;
  metadata: Metadata | null;
  failure_code: FailureCode | null;
  provider_details: Record<string, string> | null;
  /** How the gateway found the payment. Null if a callback reported it first. */
  found_by: 'query' | 'pull' | 'statement' | null;
}

export interface Message
  extends Nullable<'from' | 'to' | 'message' | 'failure_reason' | 'cost' | 'received_at' | 'delivered_at'> {
  id: number;
  sms_app_id: number;
  message_id: string;
  direction: 'inbound' | 'outbound';
  status: 'pending' | 'failed' | 'delivered' | 'received';
  parts: number | null;
  created_at: string;
  updated_at: string;
}

export interface WebhookNotice extends Nullable<'failing_since' | 'reason'> {
  webhook_id: number;
  app_id: number;
  callback_url: string;
  consecutive_failures: number;
}

type Outcome = 'pending' | 'completed' | 'failed' | 'reversed';
type RefundStage = 'created' | 'succeeded' | 'failed';
type DisputeStage = 'created' | 'updated' | 'closed';

export type TransactionEventType =
  | `payment.${Outcome | 'authorized' | 'cancelled' | 'expired' | 'updated' | 'matched'}`
  | `payout.${Outcome}`
  | `refund.${RefundStage}`
  | `dispute.${DisputeStage}`;

export type StandardEvent = { id: string; timestamp: string } & (
  | { type: TransactionEventType; data: Transaction }
  | { type: `message.${'received' | 'delivered' | 'failed'}`; data: Message }
  | { type: `webhook.${'failing' | 'disabled' | 'recovered'}`; data: WebhookNotice }
);

type SalamiTransaction = TransactionBasics & { amount: number | null; transaction_type: Transaction['type'] };
type SalamiMessage = Pick<Message, 'id' | 'sms_app_id' | 'from' | 'to' | 'message' | 'direction' | 'received_at'>;
type SalamiReport = Pick<Message, 'id' | 'sms_app_id' | 'to' | 'status' | 'delivered_at' | 'parts'> &
  Nullable<'cost', number>;

export type SalamiEvent = { timestamp: string; webhook_id: number | null; signature: string } & (
  | { event: `transaction.${Outcome}`; data: SalamiTransaction }
  | { event: 'message.received'; data: SalamiMessage }
  | { event: 'message.delivered'; data: SalamiReport }
  | { event: 'message.failed'; data: SalamiReport & Nullable<'failure_reason'> }
);

interface SalamEventOf<Kind extends string, Status extends string, More = unknown> {
  id: string;
  type: `${Kind}.${Status}`;
  created_at: string;
  data: More &
    Nullable<'currency' | 'payment_method'> & {
      id: string;
      object: Kind;
      /** In the currency's minor units. */
      amount: number | null;
      status: Status;
      metadata: Metadata;
    };
}

export type SalamEvent =
  | SalamEventOf<'payment', 'created' | 'authorized' | 'captured' | 'failed' | 'cancelled' | 'expired'>
  | SalamEventOf<'refund', RefundStage, Nullable<'payment_id'>>
  | SalamEventOf<'dispute', DisputeStage, { payment_id: string; reason: string | null }>;

/** In major units. */
type SnippeMoney = { value: number | null; currency: string | null };
type SnippeSuccess = `${'payment' | 'payout'}.completed`;
type SnippeFailure = `payment.${'failed' | 'voided' | 'expired'}` | `payout.${'failed' | 'reversed'}`;

interface SnippeBasics {
  reference: string;
  status: 'completed' | 'failed' | 'voided' | 'expired' | 'reversed';
  amount: SnippeMoney;
  customer: Nullable<'phone' | 'name' | 'email'>;
  metadata: Metadata;
}

type SnippeData = SnippeBasics & { channel: Nullable<'type' | 'provider'> };
type SnippeSettled = { settlement: Record<'gross' | 'fees' | 'net', SnippeMoney>; completed_at: string };

export type SnippeEvent = { id: string; api_version: '2026-01-25'; created_at: string } & (
  | { type: SnippeSuccess; data: SnippeData & SnippeSettled & Nullable<'external_reference'> }
  | { type: SnippeFailure; data: SnippeData & Nullable<'failure_reason'> & { failed_at: string } }
);

export interface SnippeLegacyEvent
  extends SnippeBasics,
    Nullable<'external_reference' | 'payment_channel' | 'completed_at'> {
  event: SnippeSuccess | SnippeFailure;
  failure_reason?: string | null;
  payment_fee: number;
  created_at: string;
  /** Unix seconds. */
  timestamp: number;
}

export interface MpesaRelayEvent
  extends Nullable<'msisdn' | 'mpesa_receipt_number' | 'result_code' | 'result_desc'>,
    Nullable<'checkout_request_id' | 'merchant_request_id'> {
  request_id: string;
  status: 'completed' | FailureCode;
  amount: number | null;
  transaction_id: string;
  timestamp: string;
  callback_metadata: Nullable<'Amount' | 'TransactionDate' | 'PhoneNumber' | 'Balance', number> &
    Nullable<'MpesaReceiptNumber'>;
  raw_callback: Json;
  metadata: Nullable<'business_name' | 'shortcode' | 'account_number'> & {
    api_secret: null;
    webhook_attempt: number;
    max_attempts: number;
    processed_at: string;
  };
}

export interface EventByFormat {
  standard: StandardEvent;
  salami: SalamiEvent;
  'salami-flat': SalamiFlatEvent;
  salam: SalamEvent;
  snippe: SnippeEvent;
  'snippe-legacy': SnippeLegacyEvent;
  'mpesa-relay': MpesaRelayEvent;
}
