/** Input that cannot be read without guessing. The message is shown to the merchant. */
export class Unreadable extends Error {
  override name = 'Unreadable';
}

const MAX_QUOTE_LENGTH = 60;

/** Quotes untrusted text for an error message: shortened, and without characters that could control a terminal. */
export function quoteSafely(text: string): string {
  const clipped = text.length > MAX_QUOTE_LENGTH ? `${text.slice(0, MAX_QUOTE_LENGTH)}…` : text;
  return `"${clipped.toWellFormed().replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, '\uFFFD')}"`;
}

/** Returns null if `read` throws `Unreadable`. For optional values, which must not make a payment unreadable. */
export function orNull<Value>(read: () => Value): Value | null {
  try {
    return read();
  } catch (error) {
    if (error instanceof Unreadable) return null;
    throw error;
  }
}
