import { REDACTED } from '../domain/redact.ts';

/*
 * Callbacks quote credentials: M-Pesa's queue timeout is the merchant's own request, and its results repeat a URL that
 * holds the app's token. The patterns work on the bytes and do not parse them, so that a body which cannot be read is
 * covered too, and everything else stays as it was sent.
 */

const NAME = /security_?credentials?|(?:initiator_?)?password|pass_?key|(?:consumer|client|api)_?secret/i;

const SPACE = String.raw`(?:[\s+]|%20|%0[9AD]|\\[nrt]){0,64}`;
/** As it looks in JSON that was serialized twice, or went through a form encoder. */
const ESCAPED_QUOTE = String.raw`(?:\\{1,7}"|(?:%5C){0,7}%22)`;
const FIELD = `${SPACE}(?:${NAME.source})${SPACE}`;

/** Matches `"name": "`, or Daraja's `"name", "Value": "`. */
function jsonField(quote: string): string {
  const thenValue = `${SPACE}(?:,|%2C)${SPACE}${quote}Value${quote}`;
  return `(${quote}${FIELD}${quote}(?:${thenValue})?${SPACE}(?::|%3A)${SPACE}${quote})`;
}

/**
 * In each, the first group comes before the credential, and the rest of the match is the credential. No match runs
 * past the end of a value, so text that a payer typed cannot damage the rest of a body.
 */
const CREDENTIALS = [
  String.raw`${jsonField('"')}(?:\\.|[^"\\]){1,8192}`,
  String.raw`${jsonField(ESCAPED_QUOTE)}(?:(?:\\|%5C){0,7}(?!%22|%5C)[^"&\\]){1,8192}`,
  // A form or a query, and XML.
  String.raw`((?:^|[&?\xBF])${FIELD}=)[^"&<\\]+`,
  String.raw`(<(?:\w{1,32}:)?${FIELD}>)[^"&<\\]+`,
].map((source) => new RegExp(source, 'gis'));

const URL_TOKEN = /((?:pay|sms)(?:\\{0,7}\/|(?:%5C){0,7}%2F)\d{1,15}-)[\da-f]{32}/gi;

/** A callback's body as it may be shown or sent on. */
export const redactedBody = ({ bytes }: { bytes: string }): Buffer => Buffer.from(redactCredentials(bytes), 'latin1');

/** Takes and returns a body with one character for each byte, as a callback stores it. */
export function redactCredentials(bytes: string): string {
  const patterns = NAME.test(withoutZeros(bytes)) ? [...CREDENTIALS, URL_TOKEN] : [URL_TOKEN];
  return patterns.reduce(redactMatches, bytes);
}

/** In UTF-16, a zero byte stands between any two ASCII characters. */
const withoutZeros = (bytes: string): string => bytes.replaceAll('\0', '');

function redactMatches(bytes: string, pattern: RegExp): string {
  const matches = [...withoutZeros(bytes).matchAll(pattern)];
  if (matches.length === 0) return bytes;
  const offsets: number[] = [];
  for (let offset = 0; offset < bytes.length; offset++) if (bytes[offset] !== '\0') offsets.push(offset);

  let redacted = '';
  let copiedTo = 0;
  for (const { 0: match, 1: before = '', index } of matches) {
    const start = offsets[index + before.length] ?? 0;
    redacted += bytes.slice(copiedTo, start) + (bytes[start - 1] === '\0' ? [...REDACTED].join('\0') : REDACTED);
    copiedTo = (offsets[index + match.length - 1] ?? 0) + 1;
  }
  return redacted + bytes.slice(copiedTo);
}
