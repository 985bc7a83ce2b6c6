import { createHmac } from 'node:crypto';
import { constructEvent, SIGNED_FORMATS, type SignedFormat, WebhookVerificationError } from '../../verify/index.ts';
import { bodyCandidates, compactJson, secretCandidates } from './mistakes.ts';

export interface SavedRequest {
  body: Buffer;
  /** With lower-case names. */
  headers: Record<string, string>;
  secret: string;
  /** What the receiver expects. Without it, the headers decide. */
  format?: SignedFormat;
  toleranceSeconds: number;
  now: Date;
  /** The body that the gateway sent with this signature, from its delivery log. */
  sentBody?: Buffer;
}

export interface Problem {
  code: string;
  message: string;
}

export interface Diagnosis {
  valid: boolean;
  /** The format that the request is in. */
  format: SignedFormat | null;
  problems: Problem[];
}

const SIGNATURE_HEADER = /signature$/;

function verificationError(request: SavedRequest, format: SignedFormat): WebhookVerificationError | undefined {
  const { body, headers, secret, toleranceSeconds, now } = request;
  try {
    constructEvent(body, headers, secret, { format, toleranceSeconds, now });
    return undefined;
  } catch (error) {
    if (error instanceof WebhookVerificationError) return error;
    throw error;
  }
}

/** Uses a dummy secret that is valid in every format, to check the headers alone. */
function headerError(request: SavedRequest, format: SignedFormat): WebhookVerificationError | undefined {
  const error = verificationError({ ...request, secret: 'AAAA' }, format);
  return error?.code.endsWith('_header') ? error : undefined;
}

function signatureMatches(request: SavedRequest, format: SignedFormat): boolean {
  const code = verificationError(request, format)?.code;
  return code !== 'signature_mismatch' && code !== 'invalid_secret';
}

function timeProblems(request: SavedRequest, format: SignedFormat): Problem[] {
  const error = verificationError(request, format);
  if (!error) return [];
  const advice = error.code.startsWith('timestamp')
    ? ". Check the receiver's clock; for a saved request, pass --at"
    : '';
  return [{ code: error.code, message: error.message + advice }];
}

/** A salami body holds a `signature` of the rest of the body. If that one matches, the secret is right. */
function bodySignatureMatches({ body, secret }: SavedRequest): boolean {
  if (!compactJson(body.toString())) return false;
  const { signature, ...rest } = JSON.parse(body.toString()) ?? {};
  return signature === `sha256=${createHmac('sha256', secret).update(JSON.stringify(rest)).digest('hex')}`;
}

/** For when no repair made the signature match. A wrong secret and a changed body fail alike, so this looks for other clues. */
function explainMismatch(request: SavedRequest, format: SignedFormat): Problem {
  const { body, sentBody } = request;
  const error = verificationError(request, format);
  if (error?.code === 'invalid_secret') return { code: 'wrong_secret', message: error.message };
  if (sentBody && signatureMatches({ ...request, body: sentBody }, format)) {
    const differs = body.findIndex((byte, index) => byte !== sentBody[index]);
    const at = differs < 0 ? body.length : differs;
    return {
      code: 'body_changed',
      message: `The secret is right, but from byte ${at} the body is not what the gateway sent`,
    };
  }
  if (sentBody)
    return { code: 'wrong_secret', message: 'The secret is not the one that the gateway signed this attempt with' };
  if (format === 'salami' && bodySignatureMatches(request))
    return { code: 'header_changed', message: "The secret is right, but the signature header is another request's" };

  const text = body.toString().trim();
  const advice = 'Pass --delivery to find out which';
  if (compactJson(text) === undefined)
    return {
      code: 'body_changed',
      message: 'The body is not JSON, so it is not what the gateway sent. It may be cut short',
    };
  if (compactJson(text) !== text) {
    const message = `The body was parsed and written out again. Undoing that is not enough, so its keys were reordered or the secret is wrong too. ${advice}`;
    return { code: 'body_reserialized', message };
  }
  const message = `The secret is probably wrong: another webhook's, or from before a rotation. The body looks untouched, though a changed value would look the same. ${advice}`;
  return { code: 'wrong_secret', message };
}

function findProblems(request: SavedRequest, format: SignedFormat): Problem[] {
  const bodies = bodyCandidates(request.body);
  for (const secret of secretCandidates(request.secret)) {
    for (const body of bodies) {
      const repaired = { ...request, secret: secret.value, body: body.value };
      if (signatureMatches(repaired, format))
        return [secret.problem ?? [], body.problem ?? [], timeProblems(repaired, format)].flat();
    }
  }
  return [explainMismatch(request, format)];
}

function explainHeaders(request: SavedRequest): Problem {
  const signatures = Object.keys(request.headers).filter((name) => SIGNATURE_HEADER.test(name));
  if (signatures.length === 0)
    return {
      code: 'missing_header',
      message: 'No header holds a signature. The webhook is unsigned, or a proxy dropped it',
    };
  const errors = (request.format ? [request.format] : SIGNED_FORMATS).flatMap(
    (format) => headerError(request, format) ?? [],
  );
  // The sender's format is one whose signature header is there, so report what else that format lacks.
  const lacksSignature = ({ code, message }: Problem): boolean =>
    code === 'missing_header' && /signature header/i.test(message);
  const otherErrors = errors.filter((error) => !lacksSignature(error));
  const error = otherErrors.find(({ code }) => code === 'missing_header') ?? otherErrors.at(-1);
  if (error) return { code: error.code, message: error.message };
  return { code: 'missing_header', message: `${signatures.join(', ')} is not the signature header that was expected` };
}

/** Tries the usual repairs until the signature matches, and reports the mistakes that they undid. */
export function diagnose(request: SavedRequest): Diagnosis {
  const expected = request.format;
  const possibleFormats = SIGNED_FORMATS.filter((format) => !headerError(request, format));
  // The two snippe formats sign alike, and only the newer has a version in its body.
  const likelyFormat =
    possibleFormats.includes('snippe') && !request.body.includes('api_version') ? 'snippe-legacy' : possibleFormats[0];
  const format = expected && possibleFormats.includes(expected) ? expected : likelyFormat;
  if (!format) return { valid: false, format: null, problems: [explainHeaders(request)] };

  const problems = findProblems(request, format);
  if (expected && expected !== format)
    problems.unshift({
      code: 'other_format',
      message: `The request is signed in the ${format} format, not ${expected}`,
    });
  return { valid: problems.length === 0, format, problems };
}
