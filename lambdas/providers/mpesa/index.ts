import * as v from 'valibot';
import type { Report } from '../../domain/report.ts';
import { validationSettings } from '../../domain/validation.ts';
import { Fields } from '../../reading/fields.ts';
import { orNull, quoteSafely, Unreadable } from '../../reading/unreadable.ts';
import type { Driver, Reading, RefusalCause } from '../driver.ts';
import { type Inbound, jsonReply } from '../intake.ts';
import { processed, rejected } from '../reports.ts';
import { settingsObject } from '../settings.ts';
import { readConfirmation, readProposal } from './c2b.ts';
import { ACCEPTED, isC2b, mpesaIntake, unwrapBody } from './intake.ts';
import { isTimeoutAction, readResult } from './result.ts';
import { readStk } from './stk.ts';
import { AUTHORITY } from './values.ts';

const NOT_A_SHORTCODE = 'must be a shortcode of 4 to 10 digits';

const shortcode = v.pipe(
  v.union([v.string(), v.number()], NOT_A_SHORTCODE),
  v.transform((value) => String(value).trim()),
  v.regex(/^\d{4,10}$/, NOT_A_SHORTCODE),
);

const settings = settingsObject({
  shortcodes: v.optional(
    v.pipe(v.array(shortcode, 'must be a list of shortcodes'), v.maxLength(100, 'must hold at most 100 shortcodes')),
  ),
  validation: v.optional(validationSettings),
});

export type MpesaSettings = v.InferOutput<typeof settings>;

const REJECT_CODES: Record<RefusalCause, string> = {
  phone: 'C2B00011',
  reference: 'C2B00012',
  amount: 'C2B00013',
  kyc: 'C2B00014',
  shortcode: 'C2B00015',
  other: 'C2B00016',
};

const REFUSED_WORDS = /m-?pesa|safaricom|exec?|cmd|sql|query/gi;

export const mpesa: Driver<MpesaSettings> = {
  ...mpesaIntake,
  settings,

  read(callback, { shortcodes = [] }) {
    const reading = readByShape(callback, shortcodes);
    if (reading.status !== 'processed' || shortcodes.length === 0) return reading;
    const reason = reading.reports.map((report) => wrongShortcode(report, shortcodes)).find(Boolean);
    return reason ? rejected(reason) : reading;
  },

  validation: {
    read: (callback) => readProposal(orNull(() => unwrapBody(callback)) ?? new Fields()),
    reply(cause, appSettings) {
      if (cause === null) return ACCEPTED;
      const ResultCode = appSettings?.validation?.reject_codes === 'daraja' ? REJECT_CODES[cause] : 1;
      return jsonReply({ ResultCode, ResultDesc: 'Rejected' });
    },
  },

  warnings(callbackUrl) {
    const words = [...new Set(callbackUrl.toLowerCase().match(REFUSED_WORDS))];
    if (words.length === 0) return [];
    return [
      `Daraja may refuse to register this URL, because it contains ${words.map(quoteSafely).join(' and ')}. ` +
        'Set the `domain` prop of the gateway to a name without M-Pesa, Safaricom, exe, exec, cmd, sql or query.',
    ];
  },
};

/** Merchants choose their own actions, so a callback is known by its shape. */
function readByShape(callback: Inbound, shortcodes: readonly string[]): Reading {
  const outer = unwrapBody(callback);
  if (outer.has('stkCallback')) return processed(readStk(outer.object('stkCallback')));
  if (outer.has('Result')) return readResult(outer.object('Result'), callback.action, shortcodes);
  if (isC2b(outer)) return processed(readConfirmation(outer));
  // Safaricom does not document a timeout's body, so its ids are also taken without the envelope.
  if (isTimeoutAction(callback.action)) return readResult(outer, callback.action, shortcodes);
  throw new Unreadable('The body is not an M-Pesa callback: it has no Body.stkCallback, Result or TransID');
}

function wrongShortcode(report: Report, shortcodes: readonly string[]): string | null {
  if (report.about !== 'payment' || report.details.transaction_type !== 'PAYMENT_IN') return null;
  const payee = report.details.payee_account;
  if (payee)
    return shortcodes.includes(payee) ? null : `Shortcode ${quoteSafely(payee)} is not in this app's shortcodes`;
  // Only a confirmation always names the shortcode. An STK callback never does.
  return report.authority === AUTHORITY.c2b ? 'BusinessShortCode is missing, and this app lists its shortcodes' : null;
}
