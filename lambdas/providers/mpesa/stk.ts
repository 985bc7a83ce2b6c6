import type { PaymentReport } from '../../domain/report.ts';
import type { Details, FailureCode } from '../../domain/transaction.ts';
import { readAmount } from '../../reading/amount.ts';
import { type Fields, throwMissing } from '../../reading/fields.ts';
import { NAIROBI, readTime } from '../../reading/time.ts';
import { providerDetails } from '../reports.ts';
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

/** The outcome of an STK push. It never has the payer's name, the shortcode or the reference. */
export function readStk(callback: Fields): PaymentReport {
  const code = resultCodeIn(callback);
  const request = callback.id('CheckoutRequestID');
  const description = callback.text('ResultDesc');
  const report = { about: 'payment', authority: AUTHORITY.stk } as const;
  const details: Partial<Details> = {
    transaction_type: 'PAYMENT_IN',
    type: 'C2B',
    payment_provider: 'MpesaKeExpress',
    currency: SHILLINGS,
    checkout_request_id: request,
    provider_details: providerDetails({
      merchant_request_id: callback.text('MerchantRequestID'),
      result_code: code,
      result_description: description,
    }),
  };

  if (code !== SUCCESS) {
    return {
      ...report,
      ids: { request: request ?? throwMissing('CheckoutRequestID') },
      status: 'STATUS_FAILED',
      details: { ...details, failure_code: promptFailureCode(code), failure_reason: description },
    };
  }

  const items = namedValues(callback, 'CallbackMetadata', 'Item');
  const payer = readAccount(items.detail('PhoneNumber'));
  return {
    ...report,
    ids: { receipt: requiredReceipt(items, 'MpesaReceiptNumber'), request },
    status: 'STATUS_COMPLETED',
    details: {
      ...details,
      amount: readAmount(items.value('Amount'), SHILLINGS, 'Amount'),
      payer_account: payer.account,
      payer_account_masked: payer.masked,
      transaction_time: readTime(items.detail('TransactionDate'), NAIROBI),
    },
  };
}
