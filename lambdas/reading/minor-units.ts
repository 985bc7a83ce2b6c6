import { formatAmount, minorUnitPlaces } from '../domain/money.ts';
import { readAmount } from './amount.ts';
import { isBlank, Numeral, scalarText } from './scalar.ts';
import { quoteSafely, Unreadable } from './unreadable.ts';

const WHOLE_NUMBER = /^(?:\d{1,30}|[1-9]\d{0,2}(?:,\d{3}){1,9})$/;

/**
 * A positive amount that was sent as a whole number of minor units, as records spell it. `places` is the provider's
 * own count of decimal places for the currency, which is not always that of ISO 4217.
 */
export function readMinorUnits(value: unknown, places: 0 | 2 | 3, currency: string, field: string): string {
  if (isBlank(value)) throw new Unreadable(`${field} is missing`);
  const text = scalarText(value);
  if (text === null) throw new Unreadable(`${field} is neither text nor a number`);
  const fault = (what: string): Unreadable => new Unreadable(`${field} ${quoteSafely(text)} ${what}`);
  if (!WHOLE_NUMBER.test(text)) throw fault('is not a positive whole number of minor units');

  const thousandths = BigInt(text.replaceAll(',', '')) * 10n ** BigInt(3 - places);
  if (minorUnitPlaces(currency) === 0 && thousandths % 1000n !== 0n)
    throw fault(`would be a fraction of one ${currency}, which has no smaller unit`);
  return readAmount(new Numeral(formatAmount(thousandths, currency) ?? ''), currency, field);
}
