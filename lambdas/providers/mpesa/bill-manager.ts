import type { PaymentReport } from '../../domain/report.ts';
import { readAmount } from '../../reading/amount.ts';
import type { Fields } from '../../reading/fields.ts';
import { NAIROBI, readTime } from '../../reading/time.ts';
import { orNull } from '../../reading/unreadable.ts';
import { AUTHORITY, readAccount, requiredReceipt, SHILLINGS } from './values.ts';

/** A paybill payment, as Bill Manager sends it. A C2B confirmation can also come, under the same receipt. */
export function readBillManager(body: Fields): PaymentReport {
  const payer = readAccount(body.detail('msisdn'));
  return {
    about: 'payment',
    ids: { receipt: requiredReceipt(body, 'transactionId') },
    status: 'STATUS_COMPLETED',
    authority: AUTHORITY.billManager,
    details: {
      transaction_type: 'PAYMENT_IN',
      type: payer.kind === 'business' ? 'B2B' : 'C2B',
      transaction_sub_type: 'Bill Manager',
      payment_provider: 'MpesaKeC2B',
      amount: readAmount(body.value('paidAmount'), SHILLINGS, 'paidAmount'),
      currency: SHILLINGS,
      reference: body.text('accountReference'),
      payer_account: payer.account,
      payer_account_masked: payer.masked,
      payee_account: orNull(() => body.id('shortCode')),
      // Usually a date without a time of day, which gives null.
      transaction_time: readTime(body.detail('dateCreated'), NAIROBI),
    },
  };
}
