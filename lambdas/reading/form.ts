import { charsetOf, type Decode, decoderForCharset, decodeText, utf8Or } from './text.ts';
import { trim } from './trim.ts';

export type Pair = [name: string, value: string];

/** A form's names and values, in order. `URLSearchParams` will not do, since it knows only UTF-8. */
export function parseForm(body: Buffer, contentType: string | null): Pair[] {
  // PayPal names its encoding in a field of the form itself.
  const charset = /(?:^|&)charset=([\w-]{1,40})/i.exec(decodeText(body))?.[1];
  const text = decodeText(body, charset ? `charset=${charset}` : contentType);
  const decode = charset ? decoderForCharset(charset) : utf8Or(charsetOf(contentType));
  return trim(text)
    .split('&')
    .filter(Boolean)
    .map((pair): Pair => {
      const equals = pair.includes('=') ? pair.indexOf('=') : pair.length;
      return [unescapeField(pair.slice(0, equals), decode), unescapeField(pair.slice(equals + 1), decode)];
    });
}

function unescapeField(field: string, decode: Decode): string {
  const spaced = field.replaceAll('+', ' ');
  if (!spaced.includes('%')) return spaced;
  // PayPal's simulator writes %uXXXX. Other escapes are decoded together with the plain characters
  // around them, because the second byte of a Shift_JIS character can be a plain letter.
  return spaced.replace(/%u([\da-f]{4})|(?:(?!%u[\da-f]{4})[ -~])+/gi, (run, unit?: string) =>
    unit ? characterOf(unit) : decode(bytesOf(run)),
  );
}

const characterOf = (hex: string): string => String.fromCharCode(Number.parseInt(hex, 16));

function bytesOf(escaped: string): Buffer {
  const latin1 = escaped.replace(/%([\da-f]{2})/gi, (_, hex: string) => characterOf(hex));
  return Buffer.from(latin1, 'latin1');
}
