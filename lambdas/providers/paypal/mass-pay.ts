import type { PaymentReport } from '../../domain/report.ts';
import type { Status } from '../../domain/transaction.ts';
import { readAmount, readFee } from '../../reading/amount.ts';
import { type Fields, throwMissing } from '../../reading/fields.ts';
import type { Reading } from '../driver.ts';
import { processed, providerDetails, unknownWord, vocabulary, wholeReversal } from '../reports.ts';
import { AUTHORITY, currencyIn, emailIn, timeIn } from './values.ts';

const statusOf = vocabulary<Status>({
  Completed: 'STATUS_COMPLETED',
  Pending: 'STATUS_PENDING',
  Processed: 'STATUS_PENDING',
  Unclaimed: 'STATUS_PENDING',
  Blocked: 'STATUS_FAILED',
  Denied: 'STATUS_FAILED',
  Failed: 'STATUS_FAILED',
  Returned: 'STATUS_FAILED',
  Reversed: 'STATUS_REVERSED',
});

/** One Mass Pay notice lists many payouts in numbered fields, each with a status of its own. */
export function readMassPay(ipn: Fields): Reading {
  const numbers = ipn.names.flatMap((name) => /^masspay_txn_id_(\d{1,6})$/.exec(name)?.[1] ?? []);
  const first = numbers[0] ?? throwMissing('masspay_txn_id_1');
  if (!numbers.some((number) => statusOf(ipn.code(`status_${number}`)))) {
    return unknownWord(`status_${first}`, ipn.requiredCode(`status_${first}`));
  }
  return processed(...numbers.map((number) => readItem(ipn, number)));
}

function readItem(ipn: Fields, number: string): PaymentReport {
  const field = (name: string): string => `${name}_${number}`;
  const word = ipn.text(field('status'));
  // One unknown status must not lose the other payouts, so it stays visible on a pending record.
  const known = statusOf(word);
  const status = known ?? 'STATUS_PENDING';
  // An item that was never paid may lack PayPal's id. It gets another, so that the rest of the notice is still read.
  const track = ipn.id('ipn_track_id');
  const hasMoved = status === 'STATUS_COMPLETED' || status === 'STATUS_REVERSED';
  const receipt = ipn.id(field('masspay_txn_id'));
  const origin = receipt || hasMoved ? null : (ipn.id(field('unique_id')) ?? (track && `${track}-${number}`));
  const id = receipt ?? origin ?? throwMissing(field('masspay_txn_id'));
  const currency = currencyIn(ipn, field('mc_currency'));
  const amount = readAmount(ipn.value(field('mc_gross')), currency, field('mc_gross'));
  const report: PaymentReport = {
    about: 'payment',
    ids: { receipt, origin },
    status,
    authority: AUTHORITY.payment,
    details: {
      transaction_type: 'PAYMENT_OUT',
      type: 'B2C',
      transaction_sub_type: 'masspay',
      payment_provider: 'PayPal',
      amount,
      fee: readFee(ipn.detail(field('mc_fee')), currency),
      currency,
      payer_account: emailIn(ipn, 'payer_email'),
      payer_name: ipn.fullName('payer_business_name') ?? ipn.fullName('first_name', 'last_name'),
      payee_account: emailIn(ipn, field('receiver_email')),
      reference: ipn.text(field('unique_id')),
      failure_code: status === 'STATUS_FAILED' ? 'failed' : null,
      failure_reason: status === 'STATUS_FAILED' ? word : null,
      provider_details: providerDetails({
        unknown_status: known ? null : word,
        reason_code: ipn.text(field('reason_code')),
      }),
      transaction_time: timeIn(ipn),
    },
  };
  return status === 'STATUS_REVERSED' ? wholeReversal(report, id) : report;
}
