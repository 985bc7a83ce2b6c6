import { isUtf8 } from 'node:buffer';

export type Decode = (bytes: Buffer) => string;

type Decoder = InstanceType<typeof TextDecoder>;

const WESTERN = 'windows-1252';

const BYTE_ORDER_MARKS = [
  ['efbbbf', 'utf-8'],
  ['fffe', 'utf-16le'],
  ['feff', 'utf-16be'],
] as const;

/** Decodes a body. The encoding is detected from the bytes first, because content types are often wrong. */
export function decodeText(received: Buffer, contentType?: string | null): string {
  const bytes = salvagedUtf16(received) ?? received;
  const unicode = unicodeEncodingOf(bytes);
  const text = unicode ? new TextDecoder(unicode).decode(bytes) : utf8Or(charsetOf(contentType))(bytes);
  // Each tool that a body passes through may add a mark of its own.
  return text.replace(/^\uFEFF+/, '');
}

export const charsetOf = (contentType?: string | null): string | null =>
  /charset\s*=\s*["']?([\w:.-]+)/i.exec(contentType ?? '')?.[1] ?? null;

/** Decodes as UTF-8 if the bytes are valid UTF-8, which text in a code page hardly ever is, and else as `charset`. */
export function utf8Or(charset: string | null): Decode {
  let fallback: Decode | undefined;
  return (bytes) => {
    if (isUtf8(bytes)) return bytes.toString();
    if (!fallback) {
      const declared = codePage(charset);
      fallback = declared ? decodeWith(declared) : westernOrDamagedUtf8();
    }
    return fallback(bytes);
  };
}

const UTF8_SEQUENCE_OR_STRAY_BYTE =
  /[\xC2-\xDF][\x80-\xBF]|[\xE0-\xEF][\x80-\xBF]{2}|[\xF0-\xF4][\x80-\xBF]{3}|[\x80-\xFF]/g;

/** One stray byte in UTF-8 must not garble every other accent. */
function westernOrDamagedUtf8(): Decode {
  const western = decodeWith(new TextDecoder(WESTERN));
  return (bytes) => {
    const latin1 = bytes.toString('latin1');
    const found = latin1.match(UTF8_SEQUENCE_OR_STRAY_BYTE) ?? [];
    const strays = found.filter((sequence) => sequence.length === 1).length;
    if (strays * 2 > found.length) return western(bytes);
    return latin1.replace(UTF8_SEQUENCE_OR_STRAY_BYTE, (sequence) => {
      const part = Buffer.from(sequence, 'latin1');
      return isUtf8(part) ? part.toString() : western(part);
    });
  };
}

/** Trusts `charset` more than `utf8Or` does, since a short text such as `JOSÉ’S` can be valid UTF-8 by chance. */
export function decoderForCharset(charset: string): Decode {
  const decoder = codePage(charset);
  if (!decoder) return utf8Or(null);
  const decode = decodeWith(decoder);
  if (decoder.encoding !== WESTERN) return decode;
  // Ã, Â and â open the sequences into which accents and quotes turn when UTF-8 is labelled Western.
  return (bytes) => (isUtf8(bytes) && /[ÂÃâð]/.test(bytes.toString('latin1')) ? bytes.toString() : decode(bytes));
}

/** Null for an unknown charset, and for Unicode, which is detected from the bytes instead. */
function codePage(charset: string | null): Decoder | null {
  if (!charset) return null;
  // PayPal uses Java's names, such as KOI8_R, EUC_JP and Cp1251.
  for (const label of [charset, charset.replaceAll('_', '-'), charset.replace(/^(?:x-|cp|ms)/i, 'windows-')]) {
    try {
      const decoder = new TextDecoder(label);
      return decoder.encoding.startsWith('utf-') ? null : decoder;
    } catch {
      // Not a label that TextDecoder knows; the next spelling may be.
    }
  }
  return null;
}

/** Streaming avoids a shortcut in some Node releases that reads windows-1252 as Latin-1, losing € and ’. */
function decodeWith(decoder: Decoder): Decode {
  return (bytes) => decoder.decode(bytes, { stream: true }) + decoder.decode();
}

function unicodeEncodingOf(bytes: Buffer): string | null {
  const start = bytes.toString('hex', 0, 3);
  const marked = BYTE_ORDER_MARKS.find(([mark]) => start.startsWith(mark));
  if (marked) return marked[1];
  // JSON and forms open with ASCII, which in UTF-16 makes every other byte zero.
  const [first, second, third, fourth] = bytes;
  if (first && second === 0 && !fourth) return 'utf-16le';
  return first === 0 && second && !third ? 'utf-16be' : null;
}

/**
 * API Gateway may take a body with a text type for UTF-8, and put U+FFFD for each byte that is not. UTF-16 then loses
 * its mark and its accents, but the payment is still all there.
 */
function salvagedUtf16(bytes: Buffer): Buffer | null {
  if (!bytes.includes(0) || !bytes.includes('\uFFFD') || !isUtf8(bytes)) return null;
  const unmarked = bytes
    .toString('latin1')
    .replaceAll('\xEF\xBF\xBD', '\uFFFD')
    .replace(/^\uFFFD{2}/, '');
  const encoding = unicodeEncodingOf(Buffer.from(unmarked.slice(0, 4), 'latin1'));
  if (!encoding?.startsWith('utf-16')) return null;
  const lost = encoding === 'utf-16le' ? '\xFD\xFF' : '\xFF\xFD';
  const units = unmarked.replace(/../gs, (unit) => (unit.includes('\uFFFD') ? lost : unit));
  return Buffer.from(units, 'latin1');
}

/** Well-formed text of at most `limit` UTF-16 units, never cut inside a character. */
export function clip(text: string, limit: number): string {
  if (text.length <= limit) return text.toWellFormed();
  return text
    .slice(0, limit)
    .replace(/[\uD800-\uDBFF]$/, '')
    .toWellFormed();
}
