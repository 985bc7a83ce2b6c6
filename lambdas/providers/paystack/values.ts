import type { Details } from '../../domain/transaction.ts';
import type { Fields } from '../../reading/fields.ts';
import { readMinorUnits } from '../../reading/minor-units.ts';
import { orNull } from '../../reading/unreadable.ts';
import { emailIn } from '../values.ts';

/** Paystack multiplies every amount by 100, even in a currency such as XOF that has no smaller unit. */
export const DECIMAL_PLACES = 2;

/** When two events disagree about a field of one payment, the higher number wins. */
export const AUTHORITY = { refund: 0, dispute: 1, preauthorization: 2, charge: 3, transfer: 3 } as const;

export const amountIn = (data: Fields, name: string, currency: string): string =>
  readMinorUnits(data.value(name), DECIMAL_PLACES, currency, name);

/** Null if it is zero or cannot be read, which must not lose the payment. */
export const feeIn = (data: Fields, name: string, currency: string): string | null =>
  orNull(() => amountIn(data, name, currency));

/** What every event about a customer's payment says. */
export function incomingDetails(data: Fields): Partial<Details> {
  const customer = data.object('customer');
  return {
    transaction_type: 'PAYMENT_IN',
    type: 'C2B',
    payment_provider: 'Paystack',
    payer_account: emailIn(customer, 'email'),
    payer_name: customer.fullName('first_name', 'last_name'),
  };
}
