import type { Json } from '../domain/transaction.ts';
import { type Entry, Fields, type Value } from './fields.ts';
import { Numeral } from './scalar.ts';
import { quoteSafely, Unreadable } from './unreadable.ts';

const MAX_DEPTH = 32;

export function parseJson(text: string): Json {
  refuseDeepNesting(text);
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new Unreadable(`The body is not valid JSON: ${describeSyntaxError(text, String(error))}`);
  }
}

/** The engine's message quotes the body unescaped, so only the place of the fault is taken from it. */
function describeSyntaxError(text: string, message: string): string {
  const token = /^SyntaxError: Unexpected token '(.)'/su.exec(message)?.[1];
  if (token) return `it has an unexpected ${quoteSafely(token)}`;
  const position = Number(/at position (\d+)/.exec(message)?.[1] ?? text.length);
  const rest = text.slice(position);
  return rest ? `at character ${position + 1}, ${quoteSafely(rest)}` : 'it ends too soon';
}

/** A sender that builds its JSON by hand leaves a payer's tab or line break as it was typed. */
const withBreaksEscaped = (text: string): string =>
  text.replace(/"[^"\\]*(?:\\.[^"\\]*)*"?/gs, (string) =>
    string.replace(/[\t\n\r]/g, (raw) => JSON.stringify(raw).slice(1, -1)),
  );

/** Keeps the two things that `JSON.parse` loses: the digits of numbers, and repeated keys. */
export function parseJsonExactly(received: string): Value {
  const text = withBreaksEscaped(received);
  parseJson(text);
  // The text is now known to be valid, so commas and colons carry no information.
  const tokens = text.matchAll(/"[^"\\]*(?:\\.[^"\\]*)*"|[{}[\]]|[\w.+-]+/g);
  const next = (): string => tokens.next().value?.[0] ?? '';

  function valueFrom(opening: string): Value {
    if (opening === '{') {
      const entries: Entry[] = [];
      for (let key = next(); key !== '}'; key = next()) entries.push([JSON.parse(key), valueFrom(next())]);
      return new Fields(entries);
    }
    if (opening === '[') {
      const items: Value[] = [];
      for (let token = next(); token !== ']'; token = next()) items.push(valueFrom(token));
      return items;
    }
    return /^[-\d]/.test(opening) ? new Numeral(opening) : JSON.parse(opening);
  }

  return valueFrom(next());
}

function refuseDeepNesting(text: string): void {
  let depth = 0;
  let inString = false;
  for (let index = 0; index < text.length; index++) {
    const character = text[index];
    if (character === '"') inString = !inString;
    else if (inString) index += character === '\\' ? 1 : 0;
    else if (character === '}' || character === ']') depth--;
    else if (character === '{' || character === '[') depth++;
    if (depth > MAX_DEPTH) throw new Unreadable(`The JSON is nested deeper than ${MAX_DEPTH} levels`);
  }
}
