import type { PaymentReport } from '../../domain/report.ts';
import type { Details } from '../../domain/transaction.ts';
import { readAmount, readAmountIfGiven } from '../../reading/amount.ts';
import type { Fields } from '../../reading/fields.ts';
import { orNull, quoteSafely, Unreadable } from '../../reading/unreadable.ts';
import { providerDetails } from '../reports.ts';
import { promptFailureCode } from './stk.ts';
import { AUTHORITY, requiredReceipt, resultCodeIn, SHILLINGS, SUCCESS } from './values.ts';

export const isB2bExpress = (body: Fields): boolean => body.has('requestId') && body.has('resultCode');

/** B2B Express Checkout prompts the operator of a till to pay the merchant, as an STK push prompts a customer. */
export function readB2bExpress(body: Fields): PaymentReport {
  const code = resultCodeIn(body);
  const description = body.text('resultDesc') ?? body.text('resultDescription');
  const report = { about: 'payment', authority: AUTHORITY.b2bExpress } as const;
  const details: Partial<Details> = {
    transaction_type: 'PAYMENT_IN',
    type: 'B2B',
    payment_provider: 'MpesaKeB2B',
    currency: SHILLINGS,
    reference: body.text('paymentReference'),
    checkout_request_id: body.id('requestId'),
    provider_details: providerDetails({
      conversation_id: body.text('conversationID'),
      result_code: code,
      result_description: description,
    }),
  };

  if (code !== SUCCESS) {
    return {
      ...report,
      ids: { request: body.requiredId('requestId') },
      status: 'STATUS_FAILED',
      details: {
        ...details,
        amount: orNull(() => readAmountIfGiven(body.value('amount'), SHILLINGS, 'amount')),
        failure_code: promptFailureCode(code),
        failure_reason: description,
      },
    };
  }

  const status = body.code('status');
  if (status !== null && !/^success/i.test(status)) {
    throw new Unreadable(`resultCode says success, but status is ${quoteSafely(status)}`);
  }
  return {
    ...report,
    ids: { receipt: requiredReceipt(body, 'transactionId'), request: body.id('requestId') },
    status: 'STATUS_COMPLETED',
    details: { ...details, amount: readAmount(body.value('amount'), SHILLINGS, 'amount') },
  };
}
