import type {
  Event,
  EventType,
  MessageEventType,
  OperationalEventType,
  TransactionEventType,
  WebhookNotice,
} from './event.ts';
import { isMessageEvent, isOperationalEvent, MESSAGE_EVENTS, OPERATIONAL_EVENTS } from './event.ts';
import { type Message, NO_MESSAGE_DETAILS } from './message.ts';
import { buildTransaction, type Details, type Direction, type Status, type Transaction } from './transaction.ts';

export interface SampleContext {
  /** The event's id. */
  id: string;
  appId: number;
  recordId: number;
  now: Date;
}

const IMPLIED_STATUS: Record<TransactionEventType, Status> = {
  'payment.pending': 'STATUS_PENDING',
  'payment.authorized': 'STATUS_PENDING',
  'payment.completed': 'STATUS_COMPLETED',
  'payment.failed': 'STATUS_FAILED',
  'payment.cancelled': 'STATUS_FAILED',
  'payment.expired': 'STATUS_FAILED',
  'payment.reversed': 'STATUS_REVERSED',
  'payment.updated': 'STATUS_COMPLETED',
  'payment.matched': 'STATUS_COMPLETED',
  'payout.pending': 'STATUS_PENDING',
  'payout.completed': 'STATUS_COMPLETED',
  'payout.failed': 'STATUS_FAILED',
  'payout.reversed': 'STATUS_REVERSED',
  'refund.created': 'STATUS_PENDING',
  'refund.succeeded': 'STATUS_COMPLETED',
  'refund.failed': 'STATUS_FAILED',
  // A dispute's data is the payment, and only one that went through can be disputed.
  'dispute.created': 'STATUS_COMPLETED',
  'dispute.updated': 'STATUS_COMPLETED',
  'dispute.closed': 'STATUS_COMPLETED',
};

/** What an event's name alone says about its record. */
export function impliedBy(type: TransactionEventType): { status: Status; transaction_type: Direction } {
  const goesOut = type.startsWith('payout.') || type.startsWith('refund.');
  return { status: IMPLIED_STATUS[type], transaction_type: goesOut ? 'PAYMENT_OUT' : 'PAYMENT_IN' };
}

const CUSTOMER = { account: '254700000000', name: 'TEST CUSTOMER' };
const BUSINESS = { account: '600000', name: 'Test Business' };

function parties(payer: typeof CUSTOMER, payee: typeof CUSTOMER): Partial<Details> {
  return { payer_account: payer.account, payer_name: payer.name, payee_account: payee.account, payee_name: payee.name };
}

/** All of the event id's digits, since some receivers drop repeats by the receipt. */
const receiptOf = (eventId: string): string => `TEST${eventId.replace(/^evt_/, '').toUpperCase()}`;

const FAILURES: Partial<Record<TransactionEventType, [Details['failure_code'], string, string?]>> = {
  'payment.failed': ['insufficient_funds', 'The balance is insufficient for the transaction.', '1'],
  'payment.cancelled': ['cancelled', 'Cancelled by the merchant'],
  'payment.expired': ['timeout', 'Not paid in time'],
  'payout.failed': ['insufficient_funds', 'The balance is insufficient for the transaction.', '1'],
  'refund.failed': ['failed', 'The recipient could not be credited.'],
};

function providerDetails(type: TransactionEventType, receipt: string): Record<string, string> {
  const details: Record<string, string> = {};
  if (type.startsWith('payment.')) details.merchant_request_id = `${receipt}-1`;
  if (type.startsWith('dispute.')) return { dispute_id: `${receipt}-CASE`, dispute_reason: 'non_receipt' };
  const [, reason, code] = FAILURES[type] ?? [];
  if (reason && code) return { ...details, result_code: code, result_description: reason };
  if (IMPLIED_STATUS[type] !== 'STATUS_COMPLETED') return details;
  return { ...details, result_code: '0', result_description: 'The service request is processed successfully.' };
}

function sampleTransaction(type: TransactionEventType, context: SampleContext): Transaction {
  const time = context.now.toISOString();
  const receipt = receiptOf(context.id);
  const implied = impliedBy(type);
  const [failure_code = null, failure_reason = null] = FAILURES[type] ?? [];
  const incoming: Partial<Details> = {
    type: 'C2B',
    transaction_sub_type: 'CustomerPayBillOnline',
    payment_provider: 'MpesaKeExpress',
    checkout_request_id: `ws_CO_${receipt}`,
    ...parties(CUSTOMER, BUSINESS),
  };
  const outgoing: Partial<Details> = {
    type: 'B2C',
    transaction_sub_type: 'BusinessPayment',
    payment_provider: 'MpesaKeB2C',
    parent_transaction_id: type.startsWith('refund.') ? `${receipt}-PAID` : null,
    ...parties(BUSINESS, CUSTOMER),
  };
  return buildTransaction({
    id: context.recordId,
    app_id: context.appId,
    transaction_id: receipt,
    ...implied,
    ...(implied.transaction_type === 'PAYMENT_IN' ? incoming : outgoing),
    amount: '100.00',
    currency: 'KES',
    reference: 'TEST-001',
    expected_payment_id: type === 'payment.matched' ? `pi_${receipt}` : null,
    narration: 'A test event. No money moved.',
    failure_code,
    failure_reason,
    provider_details: providerDetails(type, receipt),
    transaction_time: time,
    created_at: time,
    updated_at: time,
  });
}

function sampleMessage(type: MessageEventType, context: SampleContext): Message {
  const time = context.now.toISOString();
  const phone = `+${CUSTOMER.account}`;
  const sent = { direction: 'outbound', from: '20000', to: phone, cost: '0.80' } as const;
  const particulars = {
    'message.received': { direction: 'inbound', status: 'received', from: phone, to: '20000', received_at: time },
    'message.delivered': { ...sent, status: 'delivered', delivered_at: time },
    'message.failed': { ...sent, status: 'failed', failure_reason: 'AbsentSubscriber' },
  } as const;
  return {
    id: context.recordId,
    sms_app_id: context.appId,
    message_id: receiptOf(context.id),
    ...NO_MESSAGE_DETAILS,
    message: 'A test event. No SMS was sent.',
    parts: 1,
    ...particulars[type],
    created_at: time,
    updated_at: time,
  };
}

/** No webhook has this id, so a receiver that acts on the notice cannot touch a real one. */
const SAMPLE_WEBHOOK_ID = 0;

function sampleNotice(type: OperationalEventType, context: SampleContext): WebhookNotice {
  const recovered = type === 'webhook.recovered';
  return {
    webhook_id: SAMPLE_WEBHOOK_ID,
    app_id: context.appId,
    callback_url: 'https://example.com/webhooks',
    consecutive_failures: recovered ? 0 : 20,
    failing_since: recovered ? null : new Date(context.now.getTime() - 3_600_000).toISOString(),
    reason: recovered ? null : 'A test event. No webhook is failing.',
  };
}

const isOneOf = <Type extends EventType>(types: readonly Type[], type: EventType): type is Type =>
  (types as readonly EventType[]).includes(type);

/** A believable event for a test delivery. Its receipt or message id starts with `TEST`. */
export function sampleEvent(type: EventType, context: SampleContext): Event {
  const { id } = context;
  const timestamp = context.now.toISOString();
  if (isOneOf(MESSAGE_EVENTS, type)) return { id, type, timestamp, data: sampleMessage(type, context) };
  if (isOneOf(OPERATIONAL_EVENTS, type)) return { id, type, timestamp, data: sampleNotice(type, context) };
  return { id, type, timestamp, data: sampleTransaction(type, context) };
}

/** The prefix alone would not tell: a real M-Pesa receipt can start with `TEST`. */
export function isSample(event: Event): boolean {
  if (isOperationalEvent(event)) return event.data.webhook_id === SAMPLE_WEBHOOK_ID;
  return (isMessageEvent(event) ? event.data.message_id : event.data.transaction_id) === receiptOf(event.id);
}
