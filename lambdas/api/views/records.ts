import * as v from 'valibot';
import { EVENT_TYPES } from '../../domain/event.ts';
import { MESSAGE_STATUSES, type Message } from '../../domain/message.ts';
import { CHANNELS, DIRECTIONS, FAILURE_CODES, FOUND_BY, STATUSES, type Transaction } from '../../domain/transaction.ts';
import { PAYMENT_PROVIDERS } from '../../providers/registry/profiles.ts';
import { metadata } from '../fields.ts';

export const integer = v.pipe(v.number(), v.integer());
export const time = v.pipe(v.string(), v.isoTimestamp());
export const maybeTime = v.nullable(time);
export const maybeText = v.nullable(v.string());
export const eventType = v.picklist(EVENT_TYPES);

export const transactionSchema = v.object({
  id: integer,
  app_id: integer,
  transaction_id: v.string(),
  status: v.nullable(v.picklist(STATUSES)),
  transaction_type: v.nullable(v.picklist(DIRECTIONS)),
  type: v.nullable(v.picklist(CHANNELS)),
  transaction_sub_type: maybeText,
  payment_provider: v.nullable(v.picklist(PAYMENT_PROVIDERS)),
  amount: maybeText,
  fee: maybeText,
  currency: maybeText,
  payer_account: maybeText,
  payer_account_masked: maybeText,
  payer_name: maybeText,
  payee_account: maybeText,
  payee_name: maybeText,
  reference: maybeText,
  payer_reference: maybeText,
  narration: maybeText,
  metadata: v.nullable(metadata),
  failure_code: v.nullable(v.picklist(FAILURE_CODES)),
  failure_reason: maybeText,
  parent_transaction_id: maybeText,
  expected_payment_id: maybeText,
  checkout_request_id: maybeText,
  provider_details: v.nullable(v.record(v.string(), v.string())),
  found_by: v.nullable(v.picklist(FOUND_BY)),
  transaction_time: maybeTime,
  created_at: time,
  updated_at: time,
}) satisfies v.GenericSchema<Transaction>;

export const messageSchema = v.object({
  id: integer,
  sms_app_id: integer,
  message_id: v.string(),
  direction: v.picklist(['inbound', 'outbound']),
  status: v.picklist(MESSAGE_STATUSES),
  from: maybeText,
  to: maybeText,
  message: maybeText,
  failure_reason: maybeText,
  parts: v.nullable(integer),
  cost: maybeText,
  received_at: maybeTime,
  delivered_at: maybeTime,
  created_at: time,
  updated_at: time,
}) satisfies v.GenericSchema<Message>;
