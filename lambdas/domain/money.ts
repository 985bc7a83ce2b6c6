/** Amounts are decimal strings at rest and integers of thousandths in arithmetic. They are never floats. */

const THREE_PLACES = new Set(['BHD', 'IQD', 'JOD', 'KWD', 'LYD', 'OMR', 'TND']);
const NO_PLACES = new Set('BIF CLP DJF GNF ISK JPY KMF KRW PYG RWF UGX UYI VND VUV XAF XOF XPF'.split(' '));

/** The decimal places of a currency's minor unit, by ISO 4217. */
export function minorUnitPlaces(currency: string | null): 0 | 2 | 3 {
  if (THREE_PLACES.has(currency ?? '')) return 3;
  return NO_PLACES.has(currency ?? '') ? 0 : 2;
}

/** Null unless the text is a plain decimal that thousandths hold exactly. */
export function toThousandths(decimal: string): bigint | null {
  const [, whole, fraction = ''] = /^(\d{1,15})(?:\.(\d{1,3})0{0,12})?$/.exec(decimal) ?? [];
  return whole === undefined ? null : BigInt(whole + fraction.padEnd(3, '0'));
}

/** For amounts that were checked on their way in. */
export function thousandths(amount: string): bigint {
  const value = toThousandths(amount);
  if (value === null) throw new RangeError('Not an amount');
  return value;
}

const withThreePlaces = (value: bigint): string =>
  value
    .toString()
    .padStart(4, '0')
    .replace(/\d{3}$/, '.$&');

/** The record's spelling of an amount. Null if that would need rounding. */
export function formatAmount(value: bigint, currency: string | null): string | null {
  const amount = withThreePlaces(value);
  if (minorUnitPlaces(currency) === 3) return amount;
  return amount.endsWith('0') ? amount.slice(0, -1) : null;
}

/** Spells a sum or difference like an amount. It may be zero or negative, and is never rounded. */
export const formatSum = (value: bigint, currency: string | null): string =>
  value < 0n ? `-${formatSum(-value, currency)}` : (formatAmount(value, currency) ?? withThreePlaces(value));
