import * as v from 'valibot';
import { EXPECTED_STATUSES, type ExpectedPayment } from '../../domain/expected-payment.ts';
import { iso } from '../../domain/time.ts';
import { shownUrlOf } from '../../domain/webhook.ts';
import { metadata } from '../fields.ts';
import { integer, maybeText, time } from './records.ts';

export const paymentSchema = v.object({
  id: v.string(),
  app_id: integer,
  status: v.picklist(EXPECTED_STATUSES),
  amount: v.string(),
  currency: v.string(),
  reference: maybeText,
  checkout_request_id: maybeText,
  phone_number: maybeText,
  metadata: v.nullable(metadata),
  webhook_url: maybeText,
  format: maybeText,
  transaction_id: maybeText,
  expires_at: time,
  created_at: time,
  updated_at: time,
});

export const paymentView = (payment: ExpectedPayment): v.InferOutput<typeof paymentSchema> => ({
  id: payment.id,
  app_id: payment.appId,
  status: payment.status,
  amount: payment.amount,
  currency: payment.currency,
  reference: payment.reference,
  checkout_request_id: payment.checkoutRequestId,
  phone_number: payment.phone,
  metadata: payment.metadata,
  webhook_url: payment.target && shownUrlOf(payment.target),
  format: payment.target?.format ?? null,
  transaction_id: payment.transactionId,
  expires_at: iso(payment.expiresAt),
  created_at: iso(payment.createdAt),
  updated_at: iso(payment.updatedAt),
});
