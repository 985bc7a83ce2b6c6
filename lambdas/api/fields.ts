import * as v from 'valibot';
import type { App } from '../domain/app.ts';
import { DAY, SECOND } from '../domain/time.ts';
import type { JsonObject } from '../domain/transaction.ts';
import { FORMAT_NAMES } from '../formats/index.ts';
import { profileOf } from '../providers/registry/profiles.ts';
import { readAmount, readCurrency } from '../reading/amount.ts';
import { readInternationalPhone, readKenyanPhone } from '../reading/phone.ts';
import { readTime } from '../reading/time.ts';
import { trim } from '../reading/trim.ts';
import { orNull, Unreadable } from '../reading/unreadable.ts';
import { invalidField } from './errors.ts';
import { isObject } from './input.ts';

/** The pieces that request schemas share. */

const MAX_METADATA_BYTES = 8 * 1024;
const INSTANT = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?) ?(Z|[+\- ]\d\d:?\d\d)?)?$/i;

export const text = (max: number): v.GenericSchema<string> =>
  v.pipe(v.string(), v.trim(), v.nonEmpty(), v.maxLength(max));

/** Text that clients often send as a number, such as a reference or a phone. */
export const textOrNumber = (max: number): v.GenericSchema<string | number, string> =>
  v.pipe(v.union([v.string(), v.number()]), v.transform(String), v.maxLength(max));

/** An id or reference, tidied as a callback's is, so that the two compare equal. */
export const label = (max: number): v.GenericSchema<string | number, string> =>
  v.pipe(
    textOrNumber(max),
    v.transform((value) => trim(value).normalize()),
    v.nonEmpty(),
  );

/** Also accepts digits in a string, since a query has only strings. */
export const wholeNumber = (min: number, max = Number.MAX_SAFE_INTEGER): v.GenericSchema<number | string, number> =>
  v.pipe(
    v.union(
      [v.number(), v.pipe(v.string(), v.regex(/^\s*-?\d+\s*$/, 'must be a whole number'))],
      'must be a whole number',
    ),
    v.transform(Number),
    v.integer(),
    v.minValue(min),
    v.maxValue(max),
  );

/**
 * Returns milliseconds. An ISO 8601 time without a zone is UTC, and a `+` that a query turned into a space is still a
 * plus. The other spellings that callbacks use must name their zone.
 */
export const instant: v.GenericSchema<string, number> = v.pipe(
  v.string(),
  v.description('An ISO 8601 date or time'),
  v.transform((value) => {
    const [, date, time = '00:00', zone = 'Z'] =
      INSTANT.exec(value.trim().replace(/(\d) (\d\d:?\d\d)$/, plusIfZone)) ?? [];
    const isRealDay = date !== undefined && new Date(`${date}Z`).toJSON()?.startsWith(date);
    return Date.parse(isRealDay ? `${date}T${time}${zone.toUpperCase()}` : (readTime(value, null) ?? ''));
  }),
  v.number('must be an ISO 8601 time, such as 2026-03-15T11:30:00Z'),
);

/** The first space in a time follows its date, and is no zone's plus. */
function plusIfZone(match: string, digit: string, zone: string, offset: number): string {
  return offset > 10 ? `${digit}+${zone}` : match;
}

export const anyObject = v.pipe(
  v.custom<Record<string, unknown>>(isObject, 'must be an object'),
  v.metadata({ type: 'object' }),
);

export const metadata = v.pipe(
  anyObject,
  v.check((value) => Buffer.byteLength(JSON.stringify(value)) <= MAX_METADATA_BYTES, 'must be at most 8 KB as JSON'),
) as unknown as v.GenericSchema<JsonObject>;

export const overlap = v.strictObject({
  overlap_seconds: v.optional(wholeNumber(0, (90 * DAY) / SECOND), DAY / SECOND),
});

export const url = text(2048);
/** A boolean in a query. */
export const booleanText = v.pipe(
  v.string(),
  v.trim(),
  v.toLowerCase(),
  v.picklist(['true', 'false']),
  v.transform((value) => value === 'true'),
);
/** The id of a transaction or message to look up. */
export const idFilter = v.optional(text(128));
export const reference = v.optional(v.pipe(text(1000), v.normalize()));
export const format = v.picklist(FORMAT_NAMES);
export const amount = v.union([v.string(), v.number()]);
export const currency: v.GenericSchema<string> = v.pipe(
  v.string(),
  v.description('An ISO 4217 code, in any case. `Ksh` is read as KES'),
  v.transform((value) => orNull(() => readCurrency(value, 'currency'))),
  v.string('must be an ISO 4217 code, such as KES'),
);

/** Reads an amount in any spelling that a callback may use. A wrong one gets a 422. */
export function amountIn(currencyCode: string | null, value: string | number, field: string): string {
  try {
    return readAmount(value, currencyCode, field);
  } catch (error) {
    throw error instanceof Unreadable ? invalidField(field, error.message.slice(field.length + 1)) : error;
  }
}

/** Returns digits with the country code, or null. `07...` and `01...` are Kenyan if the provider or the currency is. */
export function readPhoneIn(
  app: Pick<App, 'provider'>,
  currencyCode: string | null,
  value: string | number,
): string | null {
  return profileOf(app).kenyanPhones || currencyCode === 'KES' ? readKenyanPhone(value) : readInternationalPhone(value);
}

/** Like `readPhoneIn`, for a field that can only be a phone number. Anything else gets a 422. */
export function phoneIn(
  app: Pick<App, 'provider'>,
  currencyCode: string | null,
  value: string | number,
  field: string,
): string {
  const phone = readPhoneIn(app, currencyCode, value);
  if (phone === null) throw invalidField(field, 'must be a phone number with its country code, such as +254712345678');
  return phone;
}
