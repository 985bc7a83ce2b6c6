import * as v from 'valibot';
import { Fields } from '../../reading/fields.ts';
import { orNull, quoteSafely } from '../../reading/unreadable.ts';
import type { Driver } from '../driver.ts';
import { settingsObject } from '../settings.ts';
import { readProposal } from './c2b.ts';
import { readCallback, transactionIdIn } from './callback.ts';
import { darajaSettings, darajaWarnings, shortcode, withTillStore } from './daraja-settings.ts';
import { mpesaIntake, unwrapBody } from './intake.ts';
import { mergeWindow, withMergeWindow } from './merge-window.ts';
import { applyShortcodes } from './shortcodes.ts';
import { validationReply, validationSettings } from './validation.ts';

const settings = settingsObject({
  shortcodes: v.optional(
    v.pipe(v.array(shortcode, 'must be a list of shortcodes'), v.maxLength(100, 'must hold at most 100 shortcodes')),
  ),
  validation: v.optional(validationSettings),
  merge_window: v.optional(mergeWindow),
  daraja: v.optional(darajaSettings),
});

export type MpesaSettings = v.InferOutput<typeof settings>;

const REFUSED_WORDS = /m-?pesa|safaricom|exec?|cmd|sql|query/gi;

function urlWarnings(callbackUrl: string): string[] {
  const words = [...new Set(callbackUrl.toLowerCase().match(REFUSED_WORDS))];
  if (words.length === 0) return [];
  return [
    `Daraja may refuse to register this URL, because it contains ${words.map(quoteSafely).join(' and ')}. ` +
      'Set the `domain` prop of the gateway to a name without M-Pesa, Safaricom, exe, exec, cmd, sql or query.',
  ];
}

export const mpesa: Driver<MpesaSettings> = {
  ...mpesaIntake,
  settings,

  read(callback, { shortcodes = [], daraja, merge_window = 0 }) {
    const own = withTillStore(shortcodes, daraja);
    const reading = applyShortcodes(readCallback(callback, own), own);
    return callback.source ? reading : withMergeWindow(reading, merge_window);
  },
  transactionId: transactionIdIn,

  validation: {
    read: (callback) => readProposal(orNull(() => unwrapBody(callback)) ?? new Fields()),
    acceptsPayee: (account, { shortcodes = [], daraja }) =>
      shortcodes.length === 0 || withTillStore(shortcodes, daraja).includes(account),
    reply: (cause, appSettings) => validationReply(cause, appSettings?.validation),
  },

  warnings: (callbackUrl, { daraja, shortcodes }) => [
    ...urlWarnings(callbackUrl),
    ...darajaWarnings(daraja, shortcodes),
  ],
};
