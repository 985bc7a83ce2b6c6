import { scalarText } from './scalar.ts';

const MAX_PHONE_LENGTH = 40;
const MASK = /^(?=.*[*x•#])[+\d *x•#]{6,24}$/i;
const HEX_HASH = /^[\da-f]{32,128}$/i;
/** The 32 bytes of a SHA-256 hash, in either base64 alphabet. */
const BASE64_HASH = /^[\w+/-]{43}=?$/;

/**
 * A phone number that has its country code, as digits without `+`. Null for anything else: a mask, a hash, a
 * shortcode, or a local number such as `0712345678`, which could as well be Ugandan or Tanzanian as Kenyan.
 */
export function readInternationalPhone(value: unknown): string | null {
  // People write +254 (0) 712..., but the 0 is dialled only from inside the country.
  const compact = withoutPunctuation(value).replace(/^((?:\+|00)?25[456])0(?=\d{9}$)/, '$1');
  // Without a plus, anything shorter than eleven digits is a local number.
  const [, prefixed, bare] = /^(?:\+|00)([1-9]\d{7,14})$|^([1-9]\d{10,14})$/.exec(compact) ?? [];
  const digits = prefixed ?? bare ?? null;
  return digits?.startsWith('254') && digits.length !== 12 ? null : digits;
}

/** Like `readInternationalPhone`, for where a local number can only be Kenyan: `07...` and `01...` gain `254`. */
export function readKenyanPhone(value: unknown): string | null {
  const local = /^0?([17]\d{8})$/.exec(withoutPunctuation(value))?.[1];
  return local ? `254${local}` : readInternationalPhone(value);
}

/** A phone number that the provider has hidden, as it was sent: `2547 ***** 123`, or a hash in hex or base64. */
export function readMaskedPhone(value: unknown): string | null {
  const text = scalarText(value) ?? '';
  return text.length <= 128 && [MASK, HEX_HASH, BASE64_HASH].some((pattern) => pattern.test(text)) ? text : null;
}

/** Also drops what spreadsheets add: a leading apostrophe, or a trailing `.0`. */
function withoutPunctuation(value: unknown): string {
  const text = scalarText(value) ?? '';
  if (text.length > MAX_PHONE_LENGTH) return '';
  return text
    .replace(/^(?:tel:|')/i, '')
    .replace(/^(\d{9,})\.0$/, '$1')
    .replace(/[\s().\p{Pd}\p{Cf}]/gu, '');
}
