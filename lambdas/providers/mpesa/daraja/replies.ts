import { type HttpOutcome, type HttpResponse, isResponse } from '../../../domain/http.ts';
import { REDACTED } from '../../../domain/redact.ts';
import type { Json, JsonObject } from '../../../domain/transaction.ts';
import { parseJson } from '../../../reading/json.ts';
import { scalarText } from '../../../reading/scalar.ts';
import { clip } from '../../../reading/text.ts';
import { trim } from '../../../reading/trim.ts';
import { orNull } from '../../../reading/unreadable.ts';

const LONGEST_QUOTE = 200;

export type FailureCause =
  /** Daraja did not get the request. */
  | 'unsent'
  /** The gateway held the request back, to stay under Daraja's rate limit. */
  | 'paced'
  | 'throttled'
  | 'credentials'
  | 'token'
  | 'product'
  | 'passkey'
  | 'shortcode'
  /** Daraja refused the request for another reason. */
  | 'refused'
  /** The only cause after which Daraja may have acted on the request. */
  | 'unknown';

export interface DarajaFailure {
  ok: false;
  cause: FailureCause;
  /** For the merchant: Daraja's own words, and the setting to fix if there is one. */
  reason: string;
  /** When a request that was `paced` could go. */
  retryAt?: number;
}

export type DarajaReply = { ok: true; body: JsonObject } | DarajaFailure;

export const failure = (cause: FailureCause, reason: string): DarajaFailure => ({ ok: false, cause, reason });

export const isJsonObject = (value: Json | undefined): value is JsonObject =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** Ignores case and spaces: what the documentation calls `ResponseStatus` arrives as `Response Status`. */
export function fieldOf(body: JsonObject, name: string): Json | undefined {
  const wanted = name.toLowerCase();
  return Object.entries(body).find(([key]) => key.replace(/\s/g, '').toLowerCase() === wanted)?.[1];
}

/** Daraja sends the same field as a number or as text. */
export const textOf = (body: JsonObject, name: string): string | null => scalarText(fieldOf(body, name));

/** Daraja's words for a request that it answered with 200 and did not carry out. */
export function describeResponse(body: JsonObject): string {
  const code = textOf(body, 'ResponseCode') ?? textOf(body, 'ResponseStatus');
  return quoteDaraja(textOf(body, 'ResponseDescription') ?? textOf(body, 'ResponseMessage'), `code ${code}`);
}

export const quoteDaraja = (message: string | null, code: string): string =>
  message ? `Daraja answered "${printable(message)}" (${printable(code)})` : `Daraja answered with ${printable(code)}`;

const printable = (text: string): string => clip(text, LONGEST_QUOTE).replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, ' ');

/** Daraja gives one code several meanings, so the message is matched too. The first row that fits decides. */
const ERRORS: [pattern: RegExp, cause: FailureCause, advice?: string][] = [
  [/no apiproduct/i, 'product', 'Add this API to the Daraja app that daraja.consumer_key belongs to'],
  [/^(?:404\.001\.0?3|400\.003\.01|401)\b|invalid access token/i, 'token'],
  [/^(?:429|500\.003\.0[23])\b|spike arrest|quota violation/i, 'throttled', 'Try again shortly'],
  [/wrong credentials|invalid password/i, 'passkey', 'Check daraja.passkey, and that it belongs to daraja.shortcode'],
  [/merchant does not exist|invalid (?:business)?shortcode/i, 'shortcode', 'Check daraja.shortcode and daraja.sandbox'],
  [/invalid partyb/i, 'shortcode', 'Check daraja.till and daraja.shortcode'],
  [/unable to lock subscriber/i, 'refused', 'The phone has another prompt open. Try again in a minute'],
  [/invalid \w*url/i, 'refused', 'Daraja calls only public HTTPS URLs, so the gateway must be deployed'],
  [/already registered/i, 'refused', 'Delete the registered URLs in the Daraja portal first'],
  [/^4(?!08|99)\d\d\b/, 'refused'],
];

/** Classifies Daraja's response. `secrets` are redacted, in case an error quotes the request. */
export function readReply(outcome: HttpOutcome, secrets: readonly string[]): DarajaReply {
  if (!isResponse(outcome)) {
    return outcome.mayHaveArrived
      ? failure('unknown', `Daraja did not answer: ${outcome.error}`)
      : failure('unsent', `Daraja could not be reached: ${outcome.error}`);
  }
  const body = orNull(() => parseJson(trim(outcome.body)));
  if (!isJsonObject(body)) return readOtherThanJson(outcome);
  if (outcome.status >= 200 && outcome.status < 300 && !textOf(body, 'errorCode')) return { ok: true, body };

  const code = textOf(body, 'errorCode');
  const message = redact(errorMessageIn(body) ?? '', secrets);
  const said = quoteDaraja(message, code ?? `HTTP ${outcome.status}`);
  const [, cause = 'unknown', advice] =
    ERRORS.find(([pattern]) => pattern.test(`${code} ${message}`) || pattern.test(`${outcome.status}`)) ?? [];
  return failure(cause, advice ? `${said}. ${advice}` : said);
}

/** The API gateway in front of Daraja has an error shape of its own, `fault`. */
function errorMessageIn(body: JsonObject): string | null {
  if (isJsonObject(body.fault)) return textOf(body.fault, 'faultstring');
  return textOf(body, 'errorMessage') ?? textOf(body, 'ResponseMessage') ?? textOf(body, 'ResponseDescription');
}

function readOtherThanJson({ status }: HttpResponse): DarajaFailure {
  if (status === 403)
    return failure('throttled', "Daraja's firewall blocked the request (HTTP 403). That usually passes in a minute");
  const [, cause = 'unknown'] = ERRORS.find(([pattern]) => pattern.test(`${status}`)) ?? [];
  return failure(cause, `Daraja answered HTTP ${status} with something other than JSON`);
}

const URL_TOKEN = /(?<=\d-)[0-9a-f]{32}/g;

const redact = (text: string, secrets: readonly string[]): string =>
  secrets.reduce((rest, secret) => rest.replaceAll(secret, REDACTED), text).replace(URL_TOKEN, REDACTED);
