import { type Entry, Fields, throwMissing, tidyName } from '../../reading/fields.ts';
import { readKenyanPhone, readMaskedPhone } from '../../reading/phone.ts';
import { scalarText } from '../../reading/scalar.ts';
import { quoteSafely, Unreadable } from '../../reading/unreadable.ts';

export const SHILLINGS = 'KES';
export const SUCCESS = '0';

/** Which kind of callback is believed where two tell of one payment. */
export const AUTHORITY = { reversal: 0, timeout: 1, status: 2, failure: 3, b2b: 4, b2c: 5, c2b: 6, stk: 7 } as const;

/** All of one day's failures share an id such as UEF0000000, so it names no payment. */
const PLACEHOLDER = /^(?:[A-Z][A-Z\d]{2}0{7}|0+|-+|N\/A|NULL|NONE|UNDEFINED)$/;

export function receiptIn(fields: Fields, name: string): string | null {
  const receipt = fields.id(name)?.replace(/[a-z]+/g, (letters) => letters.toUpperCase());
  return receipt === undefined || PLACEHOLDER.test(receipt) ? null : receipt;
}

export function requiredReceipt(fields: Fields, name: string): string {
  const receipt = receiptIn(fields, name);
  if (receipt !== null) return receipt;
  throw new Unreadable(`${name} ${quoteSafely(fields.id(name) ?? throwMissing(name))} is a placeholder, not a receipt`);
}

/** A number without leading zeros, or a word such as R000002. */
export function resultCodeIn(fields: Fields): string {
  const code = fields.requiredCode('ResultCode');
  if (!/^-?[\w.]{1,32}$/.test(code)) throw new Unreadable(`ResultCode ${quoteSafely(code)} is not a result code`);
  return /^0*(\d+)(?:\.0+)?$/.exec(code)?.[1] ?? code.toUpperCase();
}

/** Daraja's lists of `{Name, Value}` or `{Key, Value}`, as fields. A relay may have dropped the list's wrapper. */
export function namedValues(parent: Fields, wrapper: string, list: string): Fields {
  const items = parent.list(wrapper).flatMap((item) => (item.has(list) ? item.list(list) : [item]));
  return new Fields(
    items.flatMap((item) => {
      const name = item.text('Name') ?? item.text('Key') ?? '';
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

/** `254700000116 - ZAWADI MUGO`, or either half alone. Names and phones may hold dashes of their own. */
export function readParty(value: unknown): Party {
  const text = tidyName(scalarText(value) ?? '') ?? '';
  const [, left = text, right = ''] =
    /^(.*?) \p{Pd}(?: (.*))?$/u.exec(text) ?? /^(.*?)\p{Pd} ?(\p{L}.*)$/u.exec(text) ?? [];
  const account = readAccount(left);
  const nameOnly = account.kind === null && /\p{L}/u.test(left);
  return { ...account, name: tidyName(nameOnly ? text : right) };
}
