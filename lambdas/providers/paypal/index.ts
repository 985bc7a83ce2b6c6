import * as v from 'valibot';
import { Fields, throwMissing } from '../../reading/fields.ts';
import { parseForm } from '../../reading/form.ts';
import { quoteSafely, Unreadable } from '../../reading/unreadable.ts';
import type { Driver, Inbound, Reading } from '../driver.ts';
import { ignored, processed, rejected } from '../reports.ts';
import { flag, httpUrl, settingsObject } from '../settings.ts';
import { hasInitialPayment, readInitialPayment } from './initial-payment.ts';
import { paypalIntake } from './intake.ts';
import { readMassPay } from './mass-pay.ts';
import { readAdjustment, readMoneyBack, readNewCase } from './money-back.ts';
import { readPayment } from './payment.ts';
import { postBack } from './postback.ts';

const NOT_AN_EMAIL = 'must be an e-mail address';

const settings = settingsObject({
  receiver_emails: v.pipe(
    v.array(
      v.pipe(
        v.string(NOT_AN_EMAIL),
        v.trim(),
        v.maxLength(254, NOT_AN_EMAIL),
        v.regex(/^[^\s@]+@[^\s@]+$/, NOT_AN_EMAIL),
      ),
      'must be a list of e-mail addresses',
    ),
    v.minLength(1, "must hold the PayPal account's primary address"),
    v.maxLength(20, 'must hold at most 20 addresses'),
  ),
  sandbox: flag,
  verify_url: v.optional(httpUrl),
});

export type PayPalSettings = v.InferOutput<typeof settings>;

export const paypal: Driver<PayPalSettings> = {
  ...paypalIntake,
  settings,
  confirm: postBack,

  transactionId(callback) {
    const ipn = readIpn(callback);
    return ipn.id('txn_id') ?? ipn.id('initial_payment_txn_id') ?? ipn.id('masspay_txn_id_1');
  },

  read(callback, { receiver_emails, sandbox }) {
    const ipn = readIpn(callback);
    if (!ipn.has('txn_type', 'txn_id', 'payment_status', 'verify_sign')) {
      throw new Unreadable('The body is not an IPN form: it has no txn_type, txn_id or payment_status');
    }
    if (!sandbox && (ipn.code('test_ipn') ?? '0') !== '0') {
      return rejected('This is a sandbox message (test_ipn), and the app does not have sandbox: true');
    }
    const type = ipn.code('txn_type')?.toLowerCase() ?? null;
    const problem = findAccountProblem(ipn, type, receiver_emails);
    return problem ? rejected(problem) : readNotice(ipn, type);
  },
};

/** Only ever read as a form, because that is how PayPal reads the same bytes when it verifies them. */
const readIpn = ({ body, contentType }: Inbound): Fields => new Fields(parseForm(body, contentType));

function readNotice(ipn: Fields, type: string | null): Reading {
  if (type === 'masspay') return readMassPay(ipn);
  if (type === 'new_case') return processed(readNewCase(ipn));
  if (type === 'adjustment') return processed(readAdjustment(ipn));

  const word = ipn.code('payment_status');
  if (word === null) {
    if (hasInitialPayment(ipn)) return readInitialPayment(ipn);
    if (type === null || ipn.id('txn_id') !== null) throwMissing('payment_status');
    return ignored(`A notice of type ${quoteSafely(type)} moves no money`);
  }
  const moneyBack = readMoneyBack(ipn, word);
  return moneyBack ? processed(moneyBack) : readPayment(ipn, word);
}

/** PayPal verifies any account's message, so a forger could pay an account of their own and have the notice sent here. */
function findAccountProblem(ipn: Fields, type: string | null, emails: string[]): string | null {
  const field = accountFields(type).find((name) => ipn.code(name) !== null);
  if (!field) return 'The message does not say which PayPal account it is for';
  const account = ipn.requiredCode(field);
  const ours = emails.some((email) => email.toLowerCase() === account.toLowerCase());
  return ours ? null : `${field} ${quoteSafely(account)} is not in this app's receiver_emails`;
}

/** `business` comes from a form that the payer can edit, so it counts only where PayPal names no receiver. */
function accountFields(type: string | null): string[] {
  if (type === 'masspay') return ['payer_email'];
  return type === 'adjustment' ? ['receiver_email', 'business', 'payer_email'] : ['receiver_email', 'business'];
}
