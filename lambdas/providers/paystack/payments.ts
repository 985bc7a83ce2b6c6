import type { PaymentReport } from '../../domain/report.ts';
import type { Fields } from '../../reading/fields.ts';
import { COMPLETED, failureDetails, type Outcome, providerDetails, wholeReversal } from '../reports.ts';
import { requiredCurrencyIn, zonedTimeIn } from '../values.ts';
import { AUTHORITY, amountIn, feeIn, incomingDetails } from './values.ts';

/** A payment is recorded under its `reference`, because refunds do not give its `id`. */
export function readPayment(data: Fields, kind: 'charge' | 'preauthorization', outcome: Outcome): PaymentReport {
  const currency = requiredCurrencyIn(data);
  const isCapture = kind === 'preauthorization' && outcome === COMPLETED;
  const channel = data.text('channel') ?? data.object('authorization').text('channel');
  return {
    about: 'payment',
    ids: { receipt: data.requiredId('reference') },
    ...outcome,
    authority: AUTHORITY[kind],
    details: {
      ...incomingDetails(data),
      ...failureDetails(outcome, null),
      transaction_sub_type: channel,
      amount: amountIn(data, isCapture ? 'captured_amount' : 'amount', currency),
      fee: feeIn(data, 'fees', currency),
      currency,
      reference: data.text('reference'),
      metadata: data.metadata('metadata'),
      provider_details: providerDetails({ [`${kind}_id`]: data.text('id'), payment_method: channel }),
      transaction_time: zonedTimeIn(data, 'paid_at', 'captured_at'),
    },
  };
}

export function readTransfer(data: Fields, outcome: Outcome): PaymentReport {
  const currency = requiredCurrencyIn(data);
  const recipient = data.object('recipient');
  const recipientType = recipient.text('type');
  return {
    about: 'payment',
    ids: { receipt: data.requiredId('transfer_code') },
    ...outcome,
    authority: AUTHORITY.transfer,
    details: {
      transaction_type: 'PAYMENT_OUT',
      transaction_sub_type: recipientType,
      payment_provider: 'Paystack',
      ...failureDetails(outcome, data.text('gateway_response') ?? data.text('failures')),
      amount: amountIn(data, 'amount', currency),
      fee: feeIn(data, 'fee_charged', currency),
      currency,
      payee_account: recipient.object('details').text('account_number'),
      payee_name: recipient.fullName('name'),
      reference: data.text('reference'),
      narration: data.text('reason'),
      provider_details: providerDetails({
        transfer_id: data.text('id'),
        recipient_code: recipient.text('recipient_code'),
        payment_method: recipientType && (recipientType.startsWith('mobile_money') ? 'mobile_money' : 'bank'),
      }),
      transaction_time: zonedTimeIn(data, 'transferred_at', 'updated_at', 'updatedAt'),
    },
  };
}

export const readReversedTransfer = (data: Fields): PaymentReport =>
  wholeReversal(readTransfer(data, COMPLETED), data.requiredId('transfer_code'));
