import { createHmac, timingSafeEqual } from 'node:crypto';
import type { EventByFormat, MpesaRelayEvent, StandardEvent } from './events.ts';

export type * from './events.ts';

export type SignedFormat = keyof EventByFormat;

/** The request's body exactly as it arrived. */
export type RawBody = string | Uint8Array | ArrayBuffer;

/** A plain object with names in any case, Node's `request.headers`, or fetch's `Headers`. */
export type RequestHeaders =
  Readonly<Record<string, string | readonly string[] | undefined>> | Iterable<readonly [string, string]>;

/** Any of several may match, as during a rotation. Empty and undefined ones are skipped, but one must be set. */
export type Secrets = string | undefined | readonly (string | undefined)[];

export interface VerifyOptions<Format extends SignedFormat = SignedFormat> {
  /** @default 'standard' */
  format?: Format;
  /** How far the request's time may be from `now`, in a format that has one. `Infinity` allows any. @default 300 */
  toleranceSeconds?: number;
  /** @default the clock */
  now?: Date;
}

export type VerificationErrorCode =
  // The receiver is set up wrongly.
  | 'body_not_raw'
  | 'invalid_secret'
  | 'invalid_options'
  // The request is not to be trusted.
  | 'missing_header'
  | 'malformed_header'
  | 'signature_mismatch'
  // The signature is right, but the request is stale or its body is unusable.
  | 'timestamp_too_old'
  | 'timestamp_too_new'
  | 'invalid_json';

/** Its message quotes no secret and nothing from the request, so it is safe to log. */
export class WebhookVerificationError extends Error {
  override readonly name = 'WebhookVerificationError';
  readonly code: VerificationErrorCode;

  constructor(code: VerificationErrorCode, message: string) {
    super(message);
    this.code = code;
  }
}

function fail(code: VerificationErrorCode, message: string): never {
  throw new WebhookVerificationError(code, message);
}

/** The signatures in a request's headers, and the other header values that they cover. */
interface SignatureInfo {
  signatures: Buffer[];
  /** The text that is signed in front of the body. */
  prefix?: string;
  sentAtMs?: number;
}

/** Returns a header's value, and throws if the request lacks it. */
type RequiredHeader = (name: string) => string;

function headerReader(headers: RequestHeaders, format: SignedFormat): RequiredHeader {
  if (typeof headers !== 'object' || headers === null) fail('invalid_options', 'Pass the headers as an object');
  const entries = Symbol.iterator in headers ? [...headers] : Object.entries(headers);
  return (name) => {
    const values = entries.flatMap(([key, value]) => (key.toLowerCase() === name.toLowerCase() ? (value ?? []) : []));
    const text = values.join(', ').trim();
    return text || fail('missing_header', `The request has no ${name} header, which the ${format} format sends`);
  };
}

function hexSignature(header: RequiredHeader, name: string, label = ''): Buffer[] {
  const [, hex] = new RegExp(`^${label}([0-9a-f]{64})$`, 'i').exec(header(name)) ?? [];
  if (!hex) fail('malformed_header', `${name} should be ${label && `${label} and `}64 hex digits`);
  return [Buffer.from(hex, 'hex')];
}

function unixTime(header: RequiredHeader, name: string): { text: string; sentAtMs: number } {
  const text = header(name);
  if (!/^\d{1,12}$/.test(text)) fail('malformed_header', `${name} should be a time in Unix seconds`);
  return { text, sentAtMs: Number(text) * 1000 };
}

function readStandardHeaders(header: RequiredHeader): SignatureInfo {
  const matches = header('webhook-signature').matchAll(/(?<=^| )v1,([A-Za-z0-9+/]{43}=)(?=$|,? )/g);
  const signatures = [...matches].map(([, base64 = '']) => Buffer.from(base64, 'base64'));
  if (signatures.length === 0) fail('malformed_header', 'webhook-signature holds no v1 signature');
  const { text, sentAtMs } = unixTime(header, 'webhook-timestamp');
  return { signatures, prefix: `${header('webhook-id')}.${text}.`, sentAtMs };
}

function readSnippeHeaders(header: RequiredHeader): SignatureInfo {
  const signatures = hexSignature(header, 'X-Webhook-Signature');
  const { text, sentAtMs } = unixTime(header, 'X-Webhook-Timestamp');
  return { signatures, prefix: `${text}.`, sentAtMs };
}

function readMpesaRelayHeaders(header: RequiredHeader): SignatureInfo {
  const signatures = hexSignature(header, 'X-Signature');
  const sentAtMs = Date.parse(header('X-Timestamp'));
  if (Number.isNaN(sentAtMs)) fail('malformed_header', 'X-Timestamp should be an ISO 8601 time');
  return { signatures, sentAtMs };
}

const SIGNATURE_READERS: Record<SignedFormat, (header: RequiredHeader) => SignatureInfo> = {
  standard: readStandardHeaders,
  salami: (header) => ({ signatures: hexSignature(header, 'X-Webhook-Signature', 'sha256=') }),
  'salami-flat': (header) => ({ signatures: hexSignature(header, 'X-SALAMI-SIGNATURE') }),
  salam: (header) => ({ signatures: hexSignature(header, 'Salam-Signature') }),
  snippe: readSnippeHeaders,
  'snippe-legacy': readSnippeHeaders,
  'mpesa-relay': readMpesaRelayHeaders,
};

export const SIGNED_FORMATS = Object.keys(SIGNATURE_READERS) as readonly SignedFormat[];

function bytesOf(body: RawBody): Buffer {
  if (typeof body === 'string') return Buffer.from(body);
  if (ArrayBuffer.isView(body)) return Buffer.from(body.buffer, body.byteOffset, body.byteLength);
  // instanceof would miss one from another realm, as under jest.
  if (body?.[Symbol.toStringTag] === 'ArrayBuffer') return Buffer.from(body);
  return fail(
    'body_not_raw',
    'The body must be the string or bytes that arrived, not parsed JSON. ' +
      "In Express use express.raw({ type: 'application/json' }); with fetch, await request.text()",
  );
}

function standardKey(secret: string): Buffer {
  const base64 = secret.trim().replace(/^whsec_/, '');
  if (!/^[A-Za-z0-9+/]{2,}={0,2}$/.test(base64)) {
    fail('invalid_secret', 'A secret of the standard format is base64, usually after whsec_');
  }
  return Buffer.from(base64, 'base64');
}

/** An empty key is refused: with it, a missing environment variable would let anyone sign. */
function keysOf(secrets: Secrets, format: SignedFormat): Buffer[] {
  const given = [secrets].flat().filter((secret): secret is string => typeof secret === 'string' && secret !== '');
  if (given.length === 0) fail('invalid_secret', "Pass the webhook's secret as a string. It is empty or missing");
  return given.map((secret) => (format === 'standard' ? standardKey(secret) : Buffer.from(secret)));
}

function checkSignature(signed: SignatureInfo, body: Buffer, keys: Buffer[]): void {
  const { prefix = '', signatures } = signed;
  const expected = keys.map((key) => createHmac('sha256', key).update(prefix).update(body).digest());
  if (!expected.some((ours) => signatures.some((theirs) => timingSafeEqual(ours, theirs)))) {
    fail('signature_mismatch', 'The signature does not match: the secret is wrong, or the body was changed');
  }
}

function checkTime(sentAtMs: number, now: Date, toleranceSeconds: number): void {
  const age = Math.floor(now.getTime() / 1000) - Math.floor(sentAtMs / 1000);
  const limit = `the tolerance is ${toleranceSeconds} s`;
  if (age > toleranceSeconds) fail('timestamp_too_old', `The request was signed ${age} s ago; ${limit}`);
  if (-age > toleranceSeconds) fail('timestamp_too_new', `The request is ${-age} s ahead of this clock; ${limit}`);
}

function parseObject(body: Buffer): object {
  try {
    const parsed: unknown = JSON.parse(body.toString());
    if (typeof parsed === 'object' && parsed !== null && !Array.isArray(parsed)) return parsed;
  } catch {
    // The parser's own message would quote the body.
  }
  return fail('invalid_json', 'The signature is right, but the body is not a JSON object');
}

/**
 * Checks that a request was signed with the secret, recently, and returns its parsed body.
 * @throws {WebhookVerificationError}
 */
export function constructEvent<Format extends SignedFormat>(
  rawBody: RawBody,
  headers: RequestHeaders,
  secret: Secrets,
  options: VerifyOptions<Format> & { format: Format },
): EventByFormat[Format];
export function constructEvent(
  rawBody: RawBody,
  headers: RequestHeaders,
  secret: Secrets,
  options?: VerifyOptions<'standard'>,
): StandardEvent;
export function constructEvent(
  rawBody: RawBody,
  headers: RequestHeaders,
  secret: Secrets,
  options?: VerifyOptions,
): EventByFormat[SignedFormat];
export function constructEvent(
  rawBody: RawBody,
  headers: RequestHeaders,
  secret: Secrets,
  options: VerifyOptions = {},
): object {
  if (typeof options !== 'object' || options === null) fail('invalid_options', 'Pass options as { format: ... }');
  const { format = 'standard', toleranceSeconds = 300, now = new Date() } = options;
  if (!SIGNED_FORMATS.includes(format)) fail('invalid_options', `format must be one of ${SIGNED_FORMATS.join(', ')}`);
  // NaN compares as false with everything, and so would let any time through.
  if (!(toleranceSeconds >= 0)) fail('invalid_options', 'toleranceSeconds must be a number, 0 or more');
  if (!Number.isFinite(now?.getTime?.())) fail('invalid_options', 'now must be a valid Date');

  const body = bytesOf(rawBody);
  const keys = keysOf(secret, format);
  const signed = SIGNATURE_READERS[format](headerReader(headers, format));
  checkSignature(signed, body, keys);
  if (signed.sentAtMs !== undefined) checkTime(signed.sentAtMs, now, toleranceSeconds);

  const event = parseObject(body);
  if (format === 'mpesa-relay') {
    // X-Timestamp is not signed, so a replay could update it. The copy in the body is signed.
    const signedAt = Date.parse((event as Partial<MpesaRelayEvent>).metadata?.processed_at ?? '');
    if (!Number.isNaN(signedAt)) checkTime(signedAt, now, toleranceSeconds);
  }
  return event;
}
