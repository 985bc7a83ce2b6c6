import type { Message, MessageDetails } from './message.ts';
import type { Details, Status } from './transaction.ts';

/**
 * The ids that a provider can give one payment, strongest first. A report that gives several
 * joins whatever was recorded under each of them into one record. At least one must be given.
 */
export interface PaymentIds {
  /** Final and unique: an M-Pesa receipt, a PayPal `txn_id`. */
  receipt?: string | null;
  /** Given by the provider before there is a receipt: a checkout request, conversation or authorization id. */
  request?: string | null;
  /** Chosen on the merchant's side: an originator conversation id. */
  origin?: string | null;
}

/** Money going back to where it came from. */
export interface Refund {
  /** The provider's id of the refund itself. */
  id: string;
  /** A chargeback can be cancelled, and raises a `refund.*` event only if it is partial. */
  kind: 'refund' | 'chargeback';
  status: 'STATUS_PENDING' | 'STATUS_FAILED' | 'STATUS_COMPLETED';
  /** Null means all of the payment. */
  amount: string | null;
  fee?: string | null;
  time?: string | null;
  /** When the provider said this. A refund can fail after it succeeded, so only a later success outranks a failure. */
  reportedAt?: number;
}

export interface Dispute {
  /** The provider's case id, else the id of the notice. */
  id: string;
  stage: 'created' | 'updated' | 'closed';
  reason?: string | null;
}

/** What one callback says about one payment. */
export interface PaymentReport {
  about: 'payment';
  /** For a refund or a dispute, the ids of the original payment. */
  ids: PaymentIds;
  /**
   * Null when the callback does not say, as with a refund or dispute. A payment is listed once some
   * report has given its status.
   */
  status: Status | null;
  /** For a failure that can follow a success: the status stands, whatever else is reported before or after. */
  statusIsFinal?: true;
  /** Announces a pending payment as `payment.authorized`, or a failed one as `payment.cancelled` or `.expired`. */
  stage?: 'authorized' | 'cancelled' | 'expired';
  /**
   * From 0 to 9. Where two reports of the same status give a field different values, the higher authority wins,
   * so the result does not depend on which came first. Give each kind of callback its own.
   */
  authority: number;
  /** About the original payment, also in a refund's report. `expected_payment_id` only names an order. */
  details: Partial<Details>;
  refund?: Refund;
  /** The id of a notice that cancels one chargeback. */
  chargebackCancelled?: string;
  dispute?: Dispute;
  /** For a provider that reports one payment in two halves: which this is, and how long to wait for the other. */
  half?: { name: string; waitMs: number };
}

/** What one callback says about one SMS. */
export interface MessageReport {
  about: 'message';
  messageId: string;
  direction: Message['direction'];
  status: Message['status'];
  /** The time of the callback stands in for a missing `received_at` or `delivered_at`. */
  details: Partial<MessageDetails>;
}

export type Report = PaymentReport | MessageReport;
