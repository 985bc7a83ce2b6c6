import type { PaymentReport } from '../../domain/report.ts';
import type { Fields } from '../../reading/fields.ts';
import type { Driver, Inbound } from '../driver.ts';
import {
  COMPLETED,
  FAILED,
  failureDetails,
  ignored,
  type Outcome,
  PENDING,
  processed,
  providerDetails,
  unknownWord,
  wholeReversal,
} from '../reports.ts';
import { amountAndCurrencyIn, answerFieldsOf, isUuid } from '../values.ts';
import { ipnFieldsOf, pesapalIntake, TRACKING_ID } from './intake.ts';
import { type PesapalSettings, pesapalSettings } from './settings.ts';
import { askForStatus } from './status-call.ts';

const REVERSED_CODE = '3';

/** Pesapal calls code 0 INVALID, but gives it to any order that has yet to be paid. */
const OUTCOMES = new Map([
  ['0', PENDING],
  ['1', COMPLETED],
  ['2', FAILED],
  [REVERSED_CODE, COMPLETED],
]);

/** An IPN is the same for every change to an order, so the record comes from the status call's answer. */
export const pesapal: Driver<PesapalSettings> = {
  ...pesapalIntake,
  settings: pesapalSettings,
  confirm: async (callback, settings, send) => askForStatus(trackingIdOf(callback), settings, send),
  transactionId: trackingIdOf,

  read(callback) {
    const trackingId = trackingIdOf(callback);
    const answer = answerFieldsOf(callback.answer ?? '');
    const code = answer.requiredCode('status_code');
    const outcome = OUTCOMES.get(code);
    if (!outcome) return unknownWord('status_code', code);

    // The payments of a subscription may all have the tracking id of its first order.
    const isRecurring = ipnFieldsOf(callback).code('OrderNotificationType')?.toUpperCase() === 'RECURRING';
    if (isRecurring && outcome === PENDING && answer.id('confirmation_code') === null)
      return ignored('This payment of a subscription has not been tried yet');
    const id = isRecurring ? `${trackingId}-${answer.requiredId('confirmation_code')}` : trackingId;
    const report = paymentReport(id, outcome, answer);
    return processed(code === REVERSED_CODE ? wholeReversal(report, id) : report);
  },
};

/** In lower case if it is a UUID, so that two spellings do not make two payments. */
function trackingIdOf(callback: Inbound): string {
  const id = ipnFieldsOf(callback).requiredId(TRACKING_ID);
  return isUuid(id) ? id.toLowerCase() : id;
}

function paymentReport(id: string, outcome: Outcome, answer: Fields): PaymentReport {
  return {
    about: 'payment',
    // Also the receipt, because no other id will follow.
    ids: { receipt: id, request: id },
    ...outcome,
    authority: 1,
    // No transaction_time, because created_date does not say which zone it is in.
    details: {
      transaction_type: 'PAYMENT_IN',
      type: 'C2B',
      transaction_sub_type: answer.text('payment_method'),
      payment_provider: 'Pesapal',
      ...failureDetails(outcome, answer.text('description')),
      ...amountAndCurrencyIn(answer, outcome),
      payer_account_masked: answer.text('payment_account'),
      reference: answer.text('merchant_reference'),
      checkout_request_id: id,
      provider_details: providerDetails({ confirmation_code: answer.text('confirmation_code') }),
    },
  };
}
