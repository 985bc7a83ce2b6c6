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

/** An app that lists its till also takes the till's store number, which is the one that Pull names. */
export const withTillStore = (
  shortcodes: readonly string[],
  daraja: PlainDarajaSettings | undefined,
): readonly string[] =>
  daraja?.till && shortcodes.includes(daraja.till) ? [...shortcodes, daraja.shortcode] : shortcodes;

export function darajaWarnings(daraja: PlainDarajaSettings | undefined, shortcodes: readonly string[] = []): string[] {
  if (!daraja) return [];
  const warnings = [
    'Give the gateway a Daraja app of its own. Each new access token ends the one before, so any other program ' +
      'that uses this consumer key will have its token refused.',
  ];
  if (shortcodes.length > 0 && !withTillStore(shortcodes, daraja).includes(daraja.shortcode))
    warnings.push(`Payments to ${daraja.shortcode} are rejected, because daraja.shortcode is not in shortcodes.`);
  return warnings;
}
