import type { PaymentIds, PaymentReport } from '../../domain/report.ts';
import type { FailureCode } from '../../domain/transaction.ts';
import { readAmount } from '../../reading/amount.ts';
import type { Fields } from '../../reading/fields.ts';
import { NAIROBI, readTime } from '../../reading/time.ts';
import { providerDetails } from '../reports.ts';
import { orderIdIn } from './push-action.ts';
import { AUTHORITY, namedValues, readAccount, requiredReceipt, resultCodeIn, SHILLINGS, SUCCESS } from './values.ts';

const FAILURES = new Map<string, FailureCode>([
  ['1', 'insufficient_funds'],
  ['1019', 'timeout'],
  ['1032', 'cancelled'],
  ['1037', 'timeout'],
  ['2001', 'invalid_pin'],
  ['4001', 'cancelled'],
]);

/** Why a prompt on the payer's phone failed: an STK push, or B2B Express, whose code for cancelling is 4001. */
export const promptFailureCode = (resultCode: string): FailureCode => FAILURES.get(resultCode) ?? 'failed';

/**
 * The outcome of an STK push. It never has the payer's name, the shortcode or the reference. `action` is the end of
 * the URL that it came to, which names the order if the gateway sent the push.
 */
export function readStk(callback: Fields, action: string): PaymentReport {
  const outcome = readOutcome(callback, AUTHORITY.stk);
  const details = { ...outcome.details, expected_payment_id: orderIdIn(action) };
  if (outcome.status === 'STATUS_FAILED') return { ...outcome, ids: requestIdIn(callback), details };

  const items = namedValues(callback, 'CallbackMetadata', 'Item');
  const payer = readAccount(items.detail('PhoneNumber'));
  return {
    ...outcome,
    ids: { receipt: requiredReceipt(items, 'MpesaReceiptNumber'), request: callback.id('CheckoutRequestID') },
    details: {
      ...details,
      amount: readAmount(items.value('Amount'), SHILLINGS, 'Amount'),
      payer_account: payer.account,
      payer_account_masked: payer.masked,
      transaction_time: readTime(items.detail('TransactionDate'), NAIROBI),
    },
  };
}

/** Daraja's answer to a query about a prompt. Even for a paid one it gives no receipt, amount, phone or time. */
export const readQueryAnswer = (answer: Fields): PaymentReport => ({
  ...readOutcome(answer, AUTHORITY.query),
  ids: requestIdIn(answer),
});

const requestIdIn = (fields: Fields): PaymentIds => ({ request: fields.requiredId('CheckoutRequestID') });

function readOutcome(fields: Fields, authority: number): Omit<PaymentReport, 'ids'> {
  const code = resultCodeIn(fields);
  const description = fields.text('ResultDesc');
  return {
    about: 'payment',
    authority,
    status: code === SUCCESS ? 'STATUS_COMPLETED' : 'STATUS_FAILED',
    details: {
      transaction_type: 'PAYMENT_IN',
      type: 'C2B',
      payment_provider: 'MpesaKeExpress',
      currency: SHILLINGS,
      checkout_request_id: fields.id('CheckoutRequestID'),
      provider_details: providerDetails({
        merchant_request_id: fields.text('MerchantRequestID'),
        result_code: code,
        result_description: description,
      }),
      ...(code !== SUCCESS && { failure_code: promptFailureCode(code), failure_reason: description }),
    },
  };
}
