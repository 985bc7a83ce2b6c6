import { Fields } from './fields.ts';
import { parseForm } from './form.ts';
import { parseJsonExactly } from './json.ts';
import { decodeText } from './text.ts';
import { trim } from './trim.ts';
import { quoteSafely, Unreadable } from './unreadable.ts';

export interface Body {
  body: Buffer;
  contentType: string | null;
}

const looksLikeJson = (text: string): boolean => /^[{["]/.test(text);
const neither = (text: string): Unreadable =>
  new Unreadable(`The body is neither JSON nor a form: ${quoteSafely(text)}`);

/** A callback's fields, from JSON or a form, whichever the body holds. */
export function readBody({ body, contentType }: Body): Fields {
  const text = trim(decodeText(body, contentType));
  if (text === '') throw new Unreadable('The body is empty');
  if (looksLikeJson(text)) return objectIn(text);
  if (text.startsWith('<')) throw neither(text);

  const pairs = parseForm(body, contentType);
  // JSON that went through a form encoder is the form's only name, or its only value.
  const [name = '', value = ''] = pairs.length === 1 ? pairs.flat().map(trim) : [];
  const wrapped = /^[\w.-]*$/.test(name) ? value : name;
  if (looksLikeJson(wrapped)) return objectIn(wrapped);
  if (!text.includes('=')) throw neither(text);
  return new Fields(pairs);
}

function objectIn(json: string): Fields {
  let value = parseJsonExactly(json);
  // Relays serialize a body twice, or send it as a batch of one.
  if (typeof value === 'string' && value.trimStart().startsWith('{')) value = parseJsonExactly(value);
  const [only, ...others] = [value].flat();
  if (only instanceof Fields && others.length === 0) return only;
  throw new Unreadable(`The body is not one JSON object: ${quoteSafely(json)}`);
}
