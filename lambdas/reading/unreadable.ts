/** Input that cannot be read without guessing. The message is shown to the merchant. */
export class Unreadable extends Error {
  override name = 'Unreadable';
}

const LONGEST_QUOTE = 60;

/** Somebody else's text, made safe for a reason that may be printed on a terminal. */
export function quoteSafely(text: string): string {
  const clipped = text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE)}…` : text;
  return `"${clipped.toWellFormed().replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, '\uFFFD')}"`;
}

/** For a value that a payment can do without. */
export function orNull<Value>(read: () => Value): Value | null {
  try {
    return read();
  } catch (error) {
    if (error instanceof Unreadable) return null;
    throw error;
  }
}
