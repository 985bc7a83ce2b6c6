// Apart from text.ts, which needs Node, because the dashboard reads amounts and times too.

const PADDING = /[\s\p{Cc}\u200B\u200E\u200F\u2060]/u;

/** Also trims control and zero-width characters, which copying and C strings leave behind. */
export function trim(text: string): string {
  let start = 0;
  let end = text.length;
  while (start < end && PADDING.test(text.charAt(start))) start++;
  while (end > start && PADDING.test(text.charAt(end - 1))) end--;
  return text.slice(start, end);
}
