import type { Json, JsonObject } from '../domain/transaction.ts';
import { isBlank, Numeral, scalarText } from './scalar.ts';
import { clip } from './text.ts';
import { trim } from './trim.ts';
import { orNull, quoteSafely, Unreadable } from './unreadable.ts';

// An `import` of this module would load all of its lazy exports, at every cold start of ipn.
const { isDeepStrictEqual } = process.getBuiltinModule('node:util');

export type Value = string | Numeral | boolean | null | Value[] | Fields;
export type Entry = readonly [name: string, value: Value];

const MAX_TEXT_LENGTH = 1000;
const MAX_VERBATIM_LENGTH = 10_000;
const MAX_ID_LENGTH = 128;
const MAX_METADATA_BYTES = 8192;

const keyOf = (name: string): string => trim(name).toLowerCase();

/**
 * The named values of a JSON object or a form, found whatever the case of the name. Repeated names are all kept,
 * so that a body which gives two amounts is noticed.
 *
 * `value`, `code`, `id`, `object` and `list` read essential fields, and throw `Unreadable` if one is ambiguous.
 * `detail` and the methods below it read optional fields, and return null instead.
 */
export class Fields {
  readonly entries: readonly Entry[];
  readonly #byKey: Map<string, Entry[]>;

  constructor(entries: readonly Entry[] = []) {
    this.entries = entries;
    this.#byKey = Map.groupBy(entries, ([name]) => keyOf(name));
  }

  /** In lower case. */
  get names(): string[] {
    return [...this.#byKey.keys()];
  }

  /** True if any of the names is there, even without a value. */
  has(...names: string[]): boolean {
    return names.some((name) => this.#byKey.has(keyOf(name)));
  }

  /** Every value of a name that is not blank. */
  all(name: string): Value[] {
    return (this.#byKey.get(keyOf(name)) ?? []).map(([, value]) => value).filter((value) => !isBlank(value));
  }

  value(name: string): Value {
    const [first = null, ...repeats] = this.all(name);
    const comparable = (value: Value): Value => scalarText(value) ?? value;
    const expected = repeats.length > 0 ? comparable(first) : null;
    if (repeats.every((repeat) => isDeepStrictEqual(comparable(repeat), expected))) return first;
    throw new Unreadable(`${name} is given more than once, with different values`);
  }

  /** A status, a topic or another of the provider's codes. */
  code(name: string): string | null {
    const value = this.value(name);
    const text = scalarText(value);
    if (value !== null && text === null) throw new Unreadable(`${name} is neither text nor a number`);
    return text;
  }

  id(name: string): string | null {
    const id = this.code(name);
    if (id === null) return null;
    if (id.length > MAX_ID_LENGTH)
      throw new Unreadable(`${name} ${quoteSafely(id)} is longer than ${MAX_ID_LENGTH} characters`);
    if (/[\p{Cc}\p{Cs}]/u.test(id)) throw new Unreadable(`${name} ${quoteSafely(id)} holds characters that no id has`);
    return id;
  }

  requiredCode(name: string): string {
    return this.code(name) ?? throwMissing(name);
  }

  requiredId(name: string): string {
    return this.id(name) ?? throwMissing(name);
  }

  /** Empty if the name is missing or holds something else. */
  object(name: string): Fields {
    const value = this.value(name);
    return value instanceof Fields ? value : new Fields();
  }

  /** Bodies converted from XML drop the array around a single item. */
  list(name: string): Fields[] {
    return [this.value(name)].flat().filter((item) => item instanceof Fields);
  }

  detail(name: string): Value {
    return orNull(() => this.value(name));
  }

  text(name: string): string | null {
    const value = this.detail(name);
    // A number keeps its spelling, because 2026.10 and 2026.1 are different references.
    return tidyText(value instanceof Numeral ? value.source : scalarText(value));
  }

  /** Untrimmed, as the text of an SMS must be. */
  verbatim(name: string): string | null {
    const value = this.detail(name);
    const text = value instanceof Numeral ? value.source : value;
    return typeof text === 'string' ? clip(text, MAX_VERBATIM_LENGTH) : null;
  }

  fullName(...parts: string[]): string | null {
    return tidyName(parts.map((part) => this.text(part) ?? '').join(' '));
  }

  /** The merchant's own data, with its names as they were sent. */
  metadata(name: string): JsonObject | null {
    const value = this.detail(name);
    if (!(value instanceof Fields) || value.entries.length === 0) return null;
    const metadata = toJsonObject(value);
    return Buffer.byteLength(JSON.stringify(metadata)) > MAX_METADATA_BYTES ? null : metadata;
  }
}

export function throwMissing(name: string): never {
  throw new Unreadable(`${name} is missing`);
}

export function tidyText(text: string | null): string | null {
  // Clipped first as well, since normalizing a long run of combining marks takes quadratic time.
  return clip(clip(trim(text ?? ''), MAX_TEXT_LENGTH).normalize(), MAX_TEXT_LENGTH) || null;
}

export const tidyName = (name: string): string | null => tidyText(name.replace(/\s+/g, ' '));

function toJsonObject(fields: Fields): JsonObject {
  const entries = fields.entries.filter(([name]) => name !== '__proto__');
  return Object.fromEntries(entries.map(([name, value]) => [name.toWellFormed(), toJson(value)]));
}

/** Plain JSON, in which a number that a float would change is kept as text. */
export function toJson(value: Value): Json {
  if (value instanceof Fields) return toJsonObject(value);
  if (Array.isArray(value)) return value.map(toJson);
  if (!(value instanceof Numeral)) return typeof value === 'string' ? value.toWellFormed() : value;
  const number = Number(value.source);
  return Math.abs(number) <= Number.MAX_SAFE_INTEGER && scalarText(number) === value.decimal ? number : value.source;
}
