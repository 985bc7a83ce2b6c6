import { readAmount } from '../../reading/amount.ts';
import type { Fields } from '../../reading/fields.ts';
import { NAIROBI, readTime } from '../../reading/time.ts';
import type { Reading } from '../driver.ts';
import { processed, unknownWord } from '../reports.ts';
import { AUTHORITY, readAccount, requiredReceipt, SHILLINGS } from './values.ts';

/** Pull spells a type in several ways, `c2b-paybill-debi` among them. */
const PAYMENT_TYPE = /^c2b(?!.*(?:revers|refund|charge))/i;

/** A row from Daraja's Pull API, with the `ShortCode`, `StartDate` and `EndDate` of the request that it answered. */
export function readPulledRow(row: Fields): Reading {
  const type = row.text('transactiontype');
  if (type !== null && !PAYMENT_TYPE.test(type)) return unknownWord('transactiontype', type);
  const payer = readAccount(row.detail('msisdn'));
  return processed({
    about: 'payment',
    ids: { receipt: requiredReceipt(row, 'transactionId') },
    status: 'STATUS_COMPLETED',
    authority: AUTHORITY.pull,
    // `sender` is left out, since it is often a word such as MPESA and not the payer's name.
    details: {
      transaction_type: 'PAYMENT_IN',
      type: payer.kind === 'business' ? 'B2B' : 'C2B',
      transaction_sub_type: type,
      payment_provider: 'MpesaKeC2B',
      amount: readAmount(row.value('amount'), SHILLINGS, 'amount'),
      currency: SHILLINGS,
      reference: row.text('billreference'),
      payer_account: payer.account,
      payer_account_masked: payer.masked,
      payee_account: row.id('ShortCode'),
      payee_name: row.text('organizationname'),
      transaction_time: timeOfRow(row),
    },
  });
}

/**
 * A `trxDate` that ends in Z may really be Nairobi time. The period that was asked for is shorter than the three hours
 * between the two readings, so at most one of them falls inside it.
 */
function timeOfRow(row: Fields): string | null {
  const written = row.text('trxDate') ?? '';
  const inNairobi = readTime(written.replace(/z$/i, ''), NAIROBI);
  const start = readTime(row.detail('StartDate'), NAIROBI);
  const end = readTime(row.detail('EndDate'), NAIROBI);
  return inNairobi && start && end && start <= inNairobi && inNairobi <= end ? inNairobi : readTime(written, NAIROBI);
}
