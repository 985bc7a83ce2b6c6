import type { PaymentReport } from '../../domain/report.ts';
import type { Details } from '../../domain/transaction.ts';
import { readAmount, readFee } from '../../reading/amount.ts';
import { Fields } from '../../reading/fields.ts';
import type { Reading } from '../driver.ts';
import { COMPLETED, failureDetails, type Outcome, processed, unknownWord, wholeReversal } from '../reports.ts';
import { requiredCurrencyIn } from '../values.ts';
import { AUTHORITY, creationTimeIn, outcomeOf } from './values.ts';

/** v3 numbers transfers and charges separately, so a bare number could be either. v4's ids start with `trf_`. */
export const transferIdOf = (id: string): string => (/^trf_/i.test(id) ? id : `transfer-${id}`);

export function readTransfer(data: Fields): Reading {
  const word = data.requiredCode('status');
  const outcome = outcomeOf(word);
  return outcome ? processed(transferReport(data, outcome)) : unknownWord('status', word);
}

export const readReversedTransfer = (data: Fields): Reading =>
  processed(wholeReversal(transferReport(data, COMPLETED), transferIdOf(data.requiredId('id'))));

function transferReport(data: Fields, outcome: Outcome): PaymentReport {
  const currency = requiredCurrencyIn(data, data.has('destination_currency') ? 'destination_currency' : 'currency');
  const amount = data.value('amount');
  return {
    about: 'payment',
    ids: { receipt: transferIdOf(data.requiredId('id')) },
    ...outcome,
    authority: AUTHORITY.wrapped,
    details: {
      payment_provider: 'Flutterwave',
      ...(isWalletFunding(data) ? { transaction_type: 'PAYMENT_NEUTRAL' } : payoutDetails(data)),
      ...failureDetails(outcome, data.text('complete_message')),
      amount: readAmount(amount instanceof Fields ? amount.value('value') : amount, currency, 'amount'),
      fee: feeIn(data, currency),
      currency,
      reference: data.text('reference'),
      narration: data.text('narration'),
      metadata: data.metadata('meta'),
      transaction_time: creationTimeIn(data),
    },
  };
}

/** Money that comes into the merchant's own wallet is announced as a transfer too. */
const isWalletFunding = (data: Fields): boolean =>
  data.text('narration')?.toUpperCase() === 'WALLET FUNDING' &&
  (data.code('debit_currency')?.toUpperCase() ?? 'PSA') === 'PSA';

const payoutDetails = (data: Fields): Partial<Details> => ({
  transaction_type: 'PAYMENT_OUT',
  payee_account: data.text('account_number') ?? data.object('bank').text('account_number'),
  payee_name: data.fullName('fullname'),
});

/** v4 gives the fee its own currency. A record has only one, so a fee in another is left out. */
function feeIn(data: Fields, currency: string): string | null {
  const fee = data.detail('fee');
  if (!(fee instanceof Fields)) return readFee(fee, currency);
  return (fee.text('currency')?.toUpperCase() ?? currency) === currency ? readFee(fee.detail('value'), currency) : null;
}
