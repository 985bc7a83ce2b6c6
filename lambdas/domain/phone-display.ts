import { customerOf, type Details, isPhone } from './transaction.ts';

/** With spaces, so that it is easy to read out and a spreadsheet does not turn it into 2.54E+11. */
export const formatPhone = (phone: string): string =>
  phone.replace(/^254(?=\d{9}$)/, '0').replace(/(?<=\d{3})(?=(\d{3}){1,3}$)/g, ' ');

/** A hash is far longer than any mask, and shows no digit of the phone. */
const MAX_MASK_LENGTH = 24;

/** The payer's phone with some digits hidden, as in `2547 ***** 123`. Null when there is none, or only a hash. */
export const maskedPhoneOf = ({
  payer_account_masked: masked,
}: Pick<Details, 'payer_account_masked'>): string | null =>
  masked !== null && masked.length <= MAX_MASK_LENGTH ? masked : null;

/** The customer's phone, e-mail address or till for a person to read, or else as much of the phone as is known. */
export function customerAccountOf(record: Details): string | null {
  const { account } = customerOf(record);
  if (isPhone(account)) return formatPhone(account);
  return account ?? (record.transaction_type === 'PAYMENT_OUT' ? null : maskedPhoneOf(record));
}
