import * as v from 'valibot';
import { credential, httpOrigin, settingsObject } from '../settings.ts';

const NOT_A_SHORTCODE = 'must be a shortcode of 4 to 10 digits';
const DAY_IN_SECONDS = 86_400;

export const shortcode = v.pipe(
  v.union([v.string(), v.number()], NOT_A_SHORTCODE),
  v.transform((value) => String(value).trim()),
  v.regex(/^\d{4,10}$/, NOT_A_SHORTCODE),
);

function seconds(least: number): v.GenericSchema<string | number, number> {
  const message = `must be a number of seconds from ${least} to ${DAY_IN_SECONDS}`;
  return v.pipe(
    v.union([v.string(), v.number()], message),
    v.transform(Number),
    v.check((value) => value >= least && value <= DAY_IN_SECONDS, message),
  );
}

/** What the gateway needs to call Daraja, Safaricom's API. */
export const darajaSettings = settingsObject({
  consumer_key: credential,
  consumer_secret: credential,
  /** The paybill, or a till's store or head-office number. */
  shortcode,
  passkey: v.optional(credential),
  till: v.optional(shortcode),
  sandbox: v.optional(v.boolean('must be true or false')),
  api_url: v.optional(httpOrigin),
  query_after: v.optional(seconds(1)),
  pull_every: v.optional(seconds(60)),
});

export type DarajaSettings = v.InferOutput<typeof darajaSettings>;

/** The settings that are stored in the clear. */
export type PlainDarajaSettings = Omit<DarajaSettings, 'consumer_key' | 'consumer_secret' | 'passkey'>;

/** Whether the app's `shortcodes` let in the payments that Daraja is asked about. */
export const listsDarajaShortcode = (shortcodes: readonly string[], daraja: PlainDarajaSettings): boolean =>
  shortcodes.length === 0 || shortcodes.some((listed) => listed === daraja.shortcode || listed === daraja.till);

export function darajaWarnings(daraja: PlainDarajaSettings | undefined, shortcodes: readonly string[] = []): string[] {
  if (!daraja) return [];
  const warnings = [
    'Give the gateway a Daraja app of its own. Each new access token ends the one before, so any other program ' +
      'that uses this consumer key will have its token refused.',
  ];
  if (!listsDarajaShortcode(shortcodes, daraja))
    warnings.push(`Payments to ${daraja.shortcode} are rejected, because daraja.shortcode is not in shortcodes.`);
  return warnings;
}
