import type { Details } from '../../domain/transaction.ts';
import type { Fields } from '../../reading/fields.ts';
import { readMinorUnits } from '../../reading/minor-units.ts';
import { requiredCurrencyIn } from '../values.ts';

/**
 * When two events disagree about a field of one payment, the higher number wins. A cancellation or expiry outranks
 * the declined tries before it.
 */
export const AUTHORITY = { moneyBack: 0, session: 1, intent: 2, charge: 3, cancelled: 4, expired: 5 } as const;

export const STRIPE_PAYMENT: Partial<Details> = { transaction_type: 'PAYMENT_IN', payment_provider: 'Stripe' };

const NO_PLACES = new Set('BIF CLP DJF GNF JPY KMF KRW MGA PYG RWF VND VUV XAF XOF XPF'.split(' '));
const THREE_PLACES = new Set('BHD JOD KWD OMR TND'.split(' '));

/** Unlike ISO 4217, Stripe gives UGX and ISK two decimal places, and MGA none. */
export function decimalPlacesOf(currency: string): 0 | 2 | 3 {
  if (NO_PLACES.has(currency)) return 0;
  return THREE_PLACES.has(currency) ? 3 : 2;
}

/** The amount in the named field of a Stripe object, and the object's currency. */
export function moneyIn(object: Fields, name: string): { amount: string; currency: string } {
  const currency = requiredCurrencyIn(object);
  return { amount: readMinorUnits(object.value(name), decimalPlacesOf(currency), currency, name), currency };
}

/** Null if the field is neither true nor false. */
export function booleanIn(object: Fields, name: string): boolean | null {
  const value = object.value(name);
  const word = typeof value === 'boolean' ? String(value) : object.text(name)?.toLowerCase();
  return word === 'true' || word === 'false' ? word === 'true' : null;
}

/** The id of a related object, which Stripe sends either alone or as the whole object. */
export const relatedIdIn = (object: Fields, name: string): string | null =>
  object.object(name).id('id') ?? object.id(name);
