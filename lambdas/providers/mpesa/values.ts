import { type Entry, Fields, throwMissing, tidyName } from '../../reading/fields.ts';
import { readKenyanPhone, readMaskedPhone } from '../../reading/phone.ts';
import { scalarText } from '../../reading/scalar.ts';
import { orNull, quoteSafely, Unreadable } from '../../reading/unreadable.ts';

export const SHILLINGS = 'KES';
export const SUCCESS = '0';

/** When two callbacks disagree about a field of one payment, the kind with the higher number wins. */
export const AUTHORITY = {
  reversal: 0,
  timeout: 1,
  query: 1,
  status: 2,
  failure: 3,
  pull: 3,
  b2b: 4,
  statement: 4,
  b2c: 5,
  billManager: 5,
  c2b: 6,
  stk: 7,
  b2bExpress: 7,
} as const;

/** Values that stand where a receipt would. All of one day's failures can share an id such as UEF0000000. */
const PLACEHOLDER = /^(?:[A-Z][A-Z\d]{2}0{7}|0+|-+|N\/A|NULL|NONE|UNDEFINED)$/;

/** In upper case. Null if the field is missing or holds a placeholder. */
export function receiptIn(fields: Fields, name: string): string | null {
  const receipt = fields.id(name)?.replace(/[a-z]+/g, (letters) => letters.toUpperCase());
  return receipt === undefined || PLACEHOLDER.test(receipt) ? null : receipt;
}

export function requiredReceipt(fields: Fields, name: string): string {
  const receipt = receiptIn(fields, name);
  if (receipt !== null) return receipt;
  throw new Unreadable(`${name} ${quoteSafely(fields.id(name) ?? throwMissing(name))} is a placeholder, not a receipt`);
}

/** Returns a number without leading zeros, or a word such as R000002. */
export function resultCodeIn(fields: Fields): string {
  const code = fields.requiredCode('ResultCode');
  if (!/^-?[\w.]{1,32}$/.test(code)) throw new Unreadable(`ResultCode ${quoteSafely(code)} is not a result code`);
  return /^0*(\d+)(?:\.0+)?$/.exec(code)?.[1] ?? code.toUpperCase();
}

export const hasSuccessCode = (fields: Fields): boolean => orNull(() => resultCodeIn(fields)) === SUCCESS;

/** Turns a Daraja list of `{Name, Value}` or `{Key, Value}` into fields, with or without the list's wrapper. */
export function namedValues(parent: Fields, wrapper: string, list: string): Fields {
  const items = parent.list(wrapper).flatMap((item) => (item.has(list) ? item.list(list) : [item]));
  return new Fields(
    items.flatMap((item) => {
      const name = item.text('Name') ?? item.text('Key') ?? '';
      // The null keeps the name of an item that has no value, for `has` to find.
      return [null, ...item.all('Value')].map((value): Entry => [name, value]);
    }),
  );
}

export interface Party {
  /** A customer has a phone, hidden or not; a business has a shortcode. */
  kind: 'customer' | 'business' | null;
  account: string | null;
  masked: string | null;
  name: string | null;
}

export function readAccount(value: unknown): Omit<Party, 'name'> {
  const phone = readKenyanPhone(value);
  const masked = readMaskedPhone(value);
  if (phone || masked) return { kind: 'customer', account: phone, masked };
  const shortcode = /^\d{4,8}$/.exec(scalarText(value) ?? '')?.[0] ?? null;
  return { kind: shortcode ? 'business' : null, account: shortcode, masked: null };
}

/** Reads `254700000116 - ZAWADI MUGO`, or either half alone. Names and phones may hold dashes of their own. */
export function readParty(value: unknown): Party {
  const text = tidyName(scalarText(value) ?? '') ?? '';
  const [, left = text, right = ''] =
    /^(.*?) \p{Pd}(?: (.*))?$/u.exec(text) ?? /^(.*?)\p{Pd} ?(\p{L}.*)$/u.exec(text) ?? [];
  const account = readAccount(left);
  const nameOnly = account.kind === null && /\p{L}/u.test(left);
  return { ...account, name: tidyName(nameOnly ? text : right) };
}
