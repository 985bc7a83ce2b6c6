import { hash } from 'node:crypto';
import type { Details } from './transaction.ts';

/*
 * Whether a phone is the one that a provider showed. Providers show a phone in clear, as a SHA-256 hash, or as a mask
 * such as `2547 ***** 123`. Every `phone` here is digits with the country code, and `shown` is as the provider sent it.
 */

/** A mask that ends in fewer digits fits too many phones to be evidence of any. */
const MIN_VISIBLE_ENDING = 2;

/** The payer's phone in the most exact form that the record has. */
export const shownPhoneOf = (record: Pick<Details, 'payer_account' | 'payer_account_masked'>): string | null =>
  /^\d{10,15}$/.test(record.payer_account ?? '') ? record.payer_account : record.payer_account_masked;

const sha256 = (text: string): string => hash('sha256', text);

/** Providers do not say which spelling of a phone they hash. */
export const hashesOfPhone = (phone: string): string[] =>
  [phone, `+${phone}`, ...(phone.startsWith('254') ? [`0${phone.slice(3)}`] : [])].map(sha256);

/** The SHA-256 of a phone that was shown in clear or hashed, in hex. Null for a mask. */
export function hashOfShown(shown: string): string | null {
  if (/^[\da-f]{64}$/i.test(shown)) return shown.toLowerCase();
  if (/^[\w+/-]{43}=?$/.test(shown)) return Buffer.from(shown, 'base64').toString('hex');
  return /^\+?\d{10,15}$/.test(shown) ? sha256(shown.replace('+', '')) : null;
}

/** The runs of digits that a mask leaves visible: `2547 ***** 123` gives `2547` and `123`. Null for anything else. */
function visibleParts(shown: string): string[] | null {
  const compact = shown.replace(/^\s*(\+|00)/, '').replace(/[\s().-]/g, '');
  return /^[\d*x•#]{1,24}$/i.test(compact) && /\D/.test(compact) ? compact.split(/\D+/) : null;
}

/** The last digits that a mask leaves visible. Empty for anything else. */
export const visibleEnding = (shown: string): string => visibleParts(shown)?.at(-1) ?? '';

/** A mask may spell the phone without its country code, which has one to three digits. */
function spellingsOf(phone: string): string[] {
  if (phone.startsWith('254')) return [phone, `0${phone.slice(3)}`, phone.slice(3), `2540${phone.slice(3)}`];
  return [phone, ...[1, 2, 3].map((length) => `0${phone.slice(length)}`)];
}

/** Whether the provider's value rules this phone out. A hash that cannot be checked does, since it may be anyone's. */
export function isAnotherPhone(phone: string, shown: string | null): boolean {
  if (shown === null) return false;
  const parts = visibleParts(shown);
  if (!parts) return !hashesOfPhone(phone).includes(hashOfShown(shown) ?? '');
  // Providers do not always write one star for each hidden digit.
  const mask = new RegExp(`^${parts.join('\\d+')}$`);
  return !spellingsOf(phone).some((spelling) => mask.test(spelling));
}

/** Whether what the provider showed is evidence of this phone: the phone itself, its hash, or a mask that it fits. */
export const phoneFits = (phone: string, shown: string | null): boolean =>
  shown !== null &&
  !isAnotherPhone(phone, shown) &&
  (hashOfShown(shown) !== null || visibleEnding(shown).length >= MIN_VISIBLE_ENDING);
