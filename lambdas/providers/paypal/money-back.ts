import type { PaymentReport, Refund } from '../../domain/report.ts';
import { readCurrency, readFee, readSignedAmount, sumOf } from '../../reading/amount.ts';
import type { Fields } from '../../reading/fields.ts';
import { vocabulary } from '../reports.ts';
import { outcomeOf } from './payment.ts';
import { AUTHORITY, currencyIn, saleDetails, timeIn } from './values.ts';

const readerFor = vocabulary({
  Refunded: (ipn: Fields) => readRefund(ipn, 'STATUS_COMPLETED'),
  'Partially-Refunded': (ipn: Fields) => readRefund(ipn, 'STATUS_COMPLETED'),
  Reversed: readChargeback,
  Canceled_Reversal: readCancelledChargeback,
  Cancelled_Reversal: readCancelledChargeback,
});

/** Reads a refund, a chargeback or a cancelled chargeback. Returns null for any other notice. */
export function readMoneyBack(ipn: Fields, word: string): PaymentReport | null {
  const read = readerFor(word);
  if (read) return read(ipn);
  // A refund paid by eCheck is pending first, and can fail, even after it was reported as refunded.
  const status = outcomeOf(word)?.status;
  const reason = ipn.code('reason_code')?.toLowerCase();
  // A failure moves no money, so it is safe to take it for a refund's when it gives no reason.
  const saysRefund = reason ? reason === 'refund' : status === 'STATUS_FAILED' && ipn.has('parent_txn_id');
  const isRefund = saysRefund && isNegative(ipn, 'mc_gross');
  return isRefund && status && status !== 'STATUS_REVERSED' ? readRefund(ipn, status) : null;
}

/** `new_case` quotes the sale's own `txn_id`, and moves no money. */
export function readNewCase(ipn: Fields): PaymentReport {
  const receipt = ipn.id('parent_txn_id') ?? ipn.requiredId('txn_id');
  return {
    about: 'payment',
    ids: { receipt },
    status: null,
    authority: AUTHORITY.dispute,
    details: { ...saleDetails(ipn), currency: readCurrency(ipn.value('mc_currency'), 'mc_currency') },
    dispute: { id: ipn.id('case_id') ?? receipt, stage: 'created', reason: ipn.text('reason_code') },
  };
}

/** An adjustment says Completed and names the merchant as its payer, so its status and parties are not the sale's. */
export function readAdjustment(ipn: Fields): PaymentReport {
  const id = ipn.requiredId('txn_id');
  return {
    about: 'payment',
    ids: { receipt: ipn.id('parent_txn_id') ?? id },
    status: null,
    authority: AUTHORITY.dispute,
    details: { transaction_type: 'PAYMENT_IN', payment_provider: 'PayPal' },
    dispute: { id: ipn.id('case_id') ?? id, stage: 'closed', reason: ipn.text('reason_code') },
  };
}

function readRefund(ipn: Fields, status: Refund['status']): PaymentReport {
  return { ...reportOnOriginalSale(ipn, AUTHORITY.refund), refund: { kind: 'refund', status, ...moneyReturned(ipn) } };
}

/** PayPal debits the sale less its fee, and pays the fee back itself. The payer gets the sum of the two. */
function readChargeback(ipn: Fields): PaymentReport {
  const returned = moneyReturned(ipn);
  const parts = returned.fee && isNegative(ipn, 'mc_fee') ? [returned.amount, returned.fee] : [returned.amount];
  const amount = sumOf(parts, currencyIn(ipn, 'mc_currency'), 'mc_gross');
  return {
    ...reportOnOriginalSale(ipn, AUTHORITY.chargeback),
    refund: { kind: 'chargeback', status: 'STATUS_COMPLETED', ...returned, amount },
  };
}

function readCancelledChargeback(ipn: Fields): PaymentReport {
  return { ...reportOnOriginalSale(ipn, AUTHORITY.chargeback), chargebackCancelled: ipn.requiredId('txn_id') };
}

function reportOnOriginalSale(ipn: Fields, authority: number): PaymentReport {
  return {
    about: 'payment',
    ids: { receipt: ipn.requiredId('parent_txn_id') },
    status: null,
    authority,
    details: { ...saleDetails(ipn), currency: readCurrency(ipn.value('mc_currency'), 'mc_currency') },
  };
}

function moneyReturned(ipn: Fields): { id: string; amount: string; fee: string | null; time: string | null } {
  const currency = currencyIn(ipn, 'mc_currency');
  return {
    id: ipn.requiredId('txn_id'),
    amount: readSignedAmount(ipn.value('mc_gross'), currency, 'mc_gross').amount,
    fee: readFee(ipn.detail('mc_fee'), currency),
    time: timeIn(ipn),
  };
}

const isNegative = (ipn: Fields, name: string): boolean => /^[-−]/.test(ipn.text(name) ?? '');
