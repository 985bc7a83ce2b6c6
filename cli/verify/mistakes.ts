import { decodeText } from '../../lambdas/reading/text.ts';

/** The usual things that happen to a body or a secret on the way to a signature check, each with its repair. */

export interface Candidate<Value> {
  value: Value;
  /** The mistake that was repaired to get this value. Absent for the original value. */
  problem?: { code: string; message: string };
}

const JSON_STRING_OR_SPACE = /"(?:[^"\\]+|\\.)*"|\s+/g;
const USE_RAW = 'Check the bytes that arrived, before anything parses them';

/** As the gateway writes JSON: without spaces or needless escapes. Numbers keep their spelling, and keys their order. */
export function compactJson(text: string): string | undefined {
  try {
    JSON.parse(text);
  } catch {
    return undefined;
  }
  return text.replace(JSON_STRING_OR_SPACE, (token) =>
    token.startsWith('"') ? JSON.stringify(JSON.parse(token)) : '',
  );
}

/** Undoes a parser that wrote 1500 as 1500.0. */
const reparsed = (text: string): string | undefined => compactJson(text) && JSON.stringify(JSON.parse(text));

function unquoted(text: string): string | undefined {
  const value: unknown = compactJson(text) && JSON.parse(text);
  return typeof value === 'string' ? value : undefined;
}

export function bodyCandidates(body: Buffer): Candidate<Buffer>[] {
  const text = body.toString();
  const decoded = decodeText(body).trim();
  const reserialized = `The body was parsed and written out again, which changed its bytes. ${USE_RAW}`;
  const repairs: [string | Buffer | undefined, string, string][] = [
    [
      text.replace(/[ \t\r\n]+$/, ''),
      'body_trailing_newline',
      'The body has gained a newline or space at its end, as echo and editors add',
    ],
    [decoded, 'body_reencoded', `The body has gained a byte-order mark or padding, or is no longer UTF-8. ${USE_RAW}`],
    [Buffer.from(decoded, 'latin1'), 'body_reencoded', `The body was read as Latin-1, and it is UTF-8. ${USE_RAW}`],
    [compactJson(decoded), 'body_reserialized', reserialized],
    [reparsed(decoded), 'body_reserialized', reserialized],
    [unquoted(decoded), 'body_reserialized', `The body was serialized a second time, as a JSON string. ${USE_RAW}`],
    [
      Buffer.from(decoded, 'base64'),
      'body_base64',
      'The body is still in base64, as API Gateway can pass it. Decode it first',
    ],
  ];
  const repaired = repairs.flatMap(([value, code, message]) =>
    value === undefined ? [] : { value: Buffer.from(value), problem: { code, message } },
  );
  return [{ value: body }, ...repaired];
}

export function secretCandidates(secret: string): Candidate<string>[] {
  const bare = secret.trim().replace(/^(["'])(.*)\1$/s, '$2');
  const repairs: [string, string][] = [
    [bare, 'The secret has quotes, spaces or a newline around it'],
    [`whsec_${bare}`, 'The secret has lost its whsec_ prefix, which this format signs with'],
    [bare.replace(/^whsec_/, ''), "The secret has a whsec_ prefix that the webhook's does not"],
  ];
  return [
    { value: secret },
    ...repairs.map(([value, message]) => ({ value, problem: { code: 'secret_mangled', message } })),
  ];
}
