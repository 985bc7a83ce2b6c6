import { type Event, type EventType, isTransactionEvent, type TransactionEvent } from '../domain/event.ts';
import type { Transaction } from '../domain/transaction.ts';
import { type Channel, channelByMethod } from '../providers/profile.ts';
import { PROFILES } from '../providers/registry/profiles.ts';

/** A format's own names for the events that it supports. */
export type EventNames<Name = string> = Readonly<Partial<Record<EventType, Name>>>;

/** For formats that know only payments. The pipeline checks `supports` first, so any other event is a bug. */
export function transactionEvent(event: Event): TransactionEvent {
  if (!isTransactionEvent(event)) throw new TypeError(`This format does not support ${event.type}`);
  return event;
}

/** The provider's receipt. Null while the record's `transaction_id` is still a request's id. */
export function receiptOf(record: Transaction): string | null {
  const requestIds = [
    record.checkout_request_id,
    record.expected_payment_id,
    record.provider_details?.conversation_id,
    record.provider_details?.originator_conversation_id,
  ];
  return requestIds.includes(record.transaction_id) ? null : record.transaction_id;
}

/** The order's id, or else the `transaction_id`. Never the reference that the payer typed. */
export const paymentIdOf = (record: Transaction): string => record.expected_payment_id ?? record.transaction_id;

function fullChannelOf(record: Transaction): Channel {
  const source = record.payment_provider;
  const profile = Object.values(PROFILES).find(({ paymentProviders, recognisesRecord }) =>
    source ? paymentProviders.some((name) => name === source) : recognisesRecord?.(record),
  );
  return profile?.channel?.(record) ?? channelByMethod(null, record);
}

export function channelOf(record: Transaction): Pick<Channel, 'type' | 'provider'> {
  const { type, provider } = fullChannelOf(record);
  return { type, provider };
}

/** The channel in one word, as the payer would name it: a wallet's name, or a kind such as `card`. */
export const methodOf = (record: Transaction): string | null => fullChannelOf(record).method;
