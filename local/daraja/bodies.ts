import type { Payment, Prompt } from './books.ts';
import { RESULT_CODES } from './customers.ts';

/* What M-Pesa sends, written without the gateway's code so that a fault in one does not hide in the other. */

const NAIROBI_OFFSET_MS = 3 * 60 * 60 * 1000;

/** `2026-03-04T09:15:02` */
export const inNairobi = (time: number): string => new Date(time + NAIROBI_OFFSET_MS).toISOString().slice(0, 19);
const compactTime = (time: number): string => inNairobi(time).replace(/\D/g, '');

const RESULT_DESCRIPTIONS: Record<number, string> = {
  [RESULT_CODES.paid]: 'The service request is processed successfully.',
  [RESULT_CODES.noFunds]: 'The balance is insufficient for the transaction.',
  [RESULT_CODES.cancelled]: 'Request cancelled by user',
  [RESULT_CODES.unreachable]: 'DS timeout user cannot be reached',
};

export const resultDescription = (code: number): string => RESULT_DESCRIPTIONS[code] ?? 'The request failed';

export const requestIds = ({ checkoutRequestId }: Prompt): object => ({
  MerchantRequestID: `m-${checkoutRequestId.slice(-12)}`,
  CheckoutRequestID: checkoutRequestId,
});

export function stkCallback(prompt: Prompt, resultCode: number, payment: Payment | undefined): object {
  const CallbackMetadata = payment && {
    Item: [
      { Name: 'Amount', Value: payment.amount },
      { Name: 'MpesaReceiptNumber', Value: payment.receipt },
      { Name: 'Balance' },
      { Name: 'TransactionDate', Value: Number(compactTime(payment.paidAt)) },
      { Name: 'PhoneNumber', Value: Number(payment.phone) },
    ],
  };
  const result = { ResultCode: resultCode, ResultDesc: resultDescription(resultCode), CallbackMetadata };
  return { Body: { stkCallback: { ...requestIds(prompt), ...result } } };
}

export const confirmation = (payment: Payment): object => ({
  TransactionType: payment.isTill ? 'Buy Goods' : 'Pay Bill',
  TransID: payment.receipt,
  TransTime: compactTime(payment.paidAt),
  TransAmount: payment.amount.toFixed(2),
  BusinessShortCode: payment.shortcode,
  BillRefNumber: payment.reference,
  MSISDN: `${payment.phone.slice(0, 4)} ***** ${payment.phone.slice(-3)}`,
  FirstName: 'AMANI',
});

export const pulledRow = (payment: Payment): object => ({
  transactionId: payment.receipt,
  trxDate: `${inNairobi(payment.paidAt)}+03:00`,
  msisdn: Number(payment.phone.slice(3)),
  sender: 'MPESA',
  transactiontype: payment.isTill ? 'c2b-buy-goods-debit' : 'c2b-pay-bill-debit',
  billreference: payment.reference,
  amount: payment.amount.toFixed(1),
  organizationname: 'Mwangaza Traders',
});
