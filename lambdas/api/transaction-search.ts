import { phoneFits } from '../domain/phone.ts';
import { isPhone, referenceKey, type Transaction } from '../domain/transaction.ts';
import { readAmount } from '../reading/amount.ts';
import { readInternationalPhone, readKenyanPhone } from '../reading/phone.ts';
import { orNull } from '../reading/unreadable.ts';

type Test = (record: Transaction) => boolean;

/** Whether a record fits what somebody typed: a phone, an amount, or part of a name, reference or receipt. */
export function searchFor(typed: string): Test {
  const tests = [byPhone(typed), byAmount(typed), byName(typed), byId(typed)];
  return (record) => tests.some((test) => test(record));
}

function byPhone(typed: string): Test {
  // A local number is read as Kenyan. If the record has the whole phone, a neighbouring country's matches too.
  const phone = readKenyanPhone(typed);
  const local = readInternationalPhone(typed)
    ? undefined
    : /^0?([1-9]\d{8,9})$/.exec(typed.replace(/[\s().-]/g, ''))?.[1];
  const isIt = (account: string | null): boolean =>
    account !== null && (account === phone || (local !== undefined && isPhone(account) && account.endsWith(local)));
  return ({ payer_account: payer, payee_account: payee, payer_account_masked: masked }) => {
    if (isIt(payer) || isIt(payee)) return true;
    // A mask fits many phones, so it is ignored once the record has the whole phone.
    if (phone !== null && !isPhone(payer) && phoneFits(phone, masked)) return true;
    return masked !== null && referenceKey(masked) === referenceKey(typed);
  };
}

function byAmount(typed: string): Test {
  // How an amount is read depends on its currency: `KES 900` does not match 900 dollars.
  const amounts = new Map<string | null, string | null>();
  return ({ amount, currency }) => {
    if (!amounts.has(currency))
      amounts.set(
        currency,
        orNull(() => readAmount(typed, currency, 'q')),
      );
    return amount !== null && amount === amounts.get(currency);
  };
}

/** Without case, accents or apostrophes, so that `ngang'a` finds NGANGA and `zoe` finds ZOË. */
const plainLetters = (text: string): string =>
  text
    .normalize('NFKD')
    .replace(/[\p{M}'’`]/gu, '')
    .toLowerCase();

/** The words may come in any order. A PayPal account is an e-mail address, and counts as a name. */
function byName(typed: string): Test {
  const words = plainLetters(typed)
    .split(/[\s,]+/)
    .filter(Boolean);
  const fits = (name: string | null, account: string | null): boolean => {
    const text = plainLetters(`${name ?? ''} ${account?.includes('@') ? account : ''}`);
    return words.length > 0 && words.every((word) => text.includes(word));
  };
  return (record) => fits(record.payer_name, record.payer_account) || fits(record.payee_name, record.payee_account);
}

function byId(typed: string): Test {
  const part = referenceKey(typed);
  const isPartOf = (id: string | null): boolean => id !== null && referenceKey(id).includes(part);
  const isWhole = (id: string | null): boolean => id !== null && referenceKey(id) === part;
  return (record) =>
    [record.transaction_id, record.reference, record.payer_reference].some(isPartOf) ||
    [record.checkout_request_id, record.expected_payment_id, record.parent_transaction_id].some(isWhole);
}
