import type { PaymentReport } from '../../domain/report.ts';
import { readAmount, readFee } from '../../reading/amount.ts';
import type { Fields } from '../../reading/fields.ts';
import { NAIROBI, readTime } from '../../reading/time.ts';
import { AUTHORITY, readParty, receiptIn, requiredReceipt, SHILLINGS } from './values.ts';

/** An imported `StatementPayment`, with the `shortcode` of its statement. */
export function readStatementRow(row: Fields): PaymentReport {
  const payer = readParty(row.detail('party'));
  const amount = readAmount(row.value('amount'), SHILLINGS, 'amount');
  const reversal = row.object('reversal');
  const reversalId = receiptIn(reversal, 'receipt');
  const reversedAt = readTime(reversal.detail('completed_at'), NAIROBI);
  return {
    about: 'payment',
    ids: { receipt: requiredReceipt(row, 'receipt') },
    status: 'STATUS_COMPLETED',
    authority: AUTHORITY.statement,
    details: {
      transaction_type: 'PAYMENT_IN',
      type: payer.kind === 'business' ? 'B2B' : 'C2B',
      transaction_sub_type: row.text('type'),
      payment_provider: 'MpesaKeC2B',
      amount,
      fee: readFee(row.detail('fee'), SHILLINGS),
      currency: SHILLINGS,
      reference: row.text('reference'),
      payer_account: payer.account,
      payer_account_masked: payer.masked,
      payer_name: payer.name,
      payee_account: row.id('shortcode'),
      transaction_time: readTime(row.detail('completed_at'), NAIROBI),
    },
    ...(reversalId && {
      refund: { id: reversalId, kind: 'refund', status: 'STATUS_COMPLETED', amount, time: reversedAt },
    }),
  };
}
