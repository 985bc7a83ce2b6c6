import type { Details } from '../../domain/transaction.ts';
import { readCurrency } from '../../reading/amount.ts';
import { type Fields, throwMissing } from '../../reading/fields.ts';
import { readTime } from '../../reading/time.ts';

/** When two notices of the same status disagree about a field, the kind with the higher number wins. */
export const AUTHORITY = {
  dispute: 0,
  chargeback: 1,
  refund: 2,
  authorization: 4,
  initialPayment: 5,
  payment: 6,
} as const;

export const currencyIn = (ipn: Fields, name: string): string =>
  readCurrency(ipn.value(name), name) ?? throwMissing(name);

export const emailIn = (ipn: Fields, name: string): string | null => ipn.text(name)?.toLowerCase() ?? null;

/** PayPal's usual dates name their zone. One that does not could be Pacific time or the account's own. */
export const timeIn = (ipn: Fields): string | null => readTime(ipn.detail('payment_date'), null);

/** The fields that a sale shares with its refunds, chargebacks and disputes. */
export function saleDetails(ipn: Fields): Partial<Details> {
  return {
    transaction_type: 'PAYMENT_IN',
    payment_provider: 'PayPal',
    payer_account: emailIn(ipn, 'payer_email'),
    payer_name: ipn.fullName('first_name', 'last_name') ?? ipn.fullName('payer_business_name'),
    payee_account: emailIn(ipn, 'receiver_email') ?? emailIn(ipn, 'business'),
    reference: ipn.text('invoice') ?? ipn.text('rp_invoice_id'),
  };
}
