import { formatAmount, minorUnitPlaces, thousandths, toThousandths } from '../domain/money.ts';
import { isBlank, scalarText } from './scalar.ts';
import { orNull, quoteSafely, Unreadable } from './unreadable.ts';

const MAX_AMOUNT_LENGTH = 64;
const AMBIGUOUS = 'is ambiguous: its separator could mark either thousands or decimals';

const SYMBOLS = new Map([
  ['KES', /^kshs?\.?|kshs?$|\/[=-]$/gi],
  ['USD', /^(?:US)?\$/gi],
  ['EUR', /^€|€$/g],
  ['GBP', /^£/g],
]);

/** Each gives the whole part and the fraction. A comma is a decimal mark only after another mark has grouped digits. */
const SPELLINGS = [
  /^(\d+|(?=\.))(?:\.(\d+))?$/,
  /^([1-9]\d{0,2}(?:,\d{3})+)(?:\.(\d+))?$/,
  /^([1-9]\d?(?:,\d{2})+,\d{3})(?:\.(\d+))?$/,
  /^([1-9]\d{0,2}(?:[ '’]\d{3})+)(?:[.,](\d+))?$/,
  /^([1-9]\d{0,2}(?:\.\d{3})+)(?:,(\d+))?$/,
];

/** Returns a positive amount as a decimal string, such as `1500.00`. */
export function readAmount(value: unknown, currency: string | null, field: string): string {
  const { amount, negative } = readSignedAmount(value, currency, field);
  if (negative) throw new Unreadable(`${field} ${quoteSafely(scalarText(value) ?? '')} is not above zero`);
  return amount;
}

/** For a payment that has not succeeded, whose amount may be left out. */
export const readAmountIfGiven = (value: unknown, currency: string | null, field: string): string | null =>
  isBlank(value) ? null : readAmount(value, currency, field);

/** For providers that write money going back with a minus sign. Zero is unreadable. */
export function readSignedAmount(
  value: unknown,
  currency: string | null,
  field: string,
): { amount: string; negative: boolean } {
  if (isBlank(value)) throw new Unreadable(`${field} is missing`);
  const text = scalarText(value);
  if (text === null) throw new Unreadable(`${field} is neither text nor a number`);
  const fault = (what: string): Unreadable => new Unreadable(`${field} ${quoteSafely(text)} ${what}`);
  if (text.length > MAX_AMOUNT_LENGTH) throw fault('is too long for an amount');

  const signed = withoutCurrency(text.replace(/\s/g, ' '), currency);
  const digits = signed.replace(/^[-−+]/, '');
  const places = minorUnitPlaces(currency);
  const ambiguous = places === 3 ? /^[1-9]\d{0,2},\d{3}$/ : /^[1-9]\d{0,2}\.\d{3}$/;
  if (typeof value === 'string' && ambiguous.test(digits)) throw fault(AMBIGUOUS);

  const [, whole, fraction = ''] = SPELLINGS.map((spelling) => spelling.exec(digits)).find(Boolean) ?? [];
  if (whole === undefined)
    throw fault(/^\d+,\d+$/.test(digits) ? AMBIGUOUS : `is not an amount${inCurrency(currency)}`);
  if (/[1-9]/.test(fraction.slice(places))) throw fault(`has more than ${places} decimal places`);

  const exact = toThousandths(`${whole.replace(/\D/g, '') || '0'}.${fraction.slice(0, 3) || '0'}`);
  const amount = exact === null ? null : formatAmount(exact, currency);
  if (amount === null) throw fault('is too large');
  if (exact === 0n) throw fault('is not above zero');
  return { amount, negative: /^[-−]/.test(signed) };
}

/** A fee without its sign. Null if it is zero or unreadable, since a bad fee must not lose the payment. */
export const readFee = (value: unknown, currency: string | null): string | null =>
  orNull(() => readSignedAmount(value, currency, 'The fee').amount);

/** Adds up amounts of one currency. */
export function sumOf(amounts: string[], currency: string | null, field: string): string {
  const total = amounts.reduce((sum, amount) => sum + thousandths(amount), 0n);
  return readAmount(formatAmount(total, currency), currency, field);
}

/** An ISO 4217 code. Null if none was sent. */
export function readCurrency(value: unknown, field: string): string | null {
  if (isBlank(value)) return null;
  const text = scalarText(value) ?? '';
  if (/^kshs?\.?$/i.test(text)) return 'KES';
  if (/^[a-z]{3}$/i.test(text)) return text.toUpperCase();
  throw new Unreadable(`${field} ${quoteSafely(text)} is not a currency code`);
}

const inCurrency = (currency: string | null): string => (currency ? ` in ${currency}` : '');

/** Removes only the payment's own currency code or sign, so that `USD 10` is unreadable as shillings. */
function withoutCurrency(text: string, currency: string | null): string {
  const symbols = SYMBOLS.get(currency ?? '');
  const bare = symbols ? text.replace(symbols, '') : text;
  return bare.replace(/^[a-z]{3}|[a-z]{3}$/i, (code) => (code.toUpperCase() === currency ? '' : code)).trim();
}
