import { randomHex } from '../domain/ids.ts';
import { SECOND } from '../domain/time.ts';
import { backOff } from '../platform/async.ts';
import type { EmbeddedItem } from '../queues/jobs.ts';
import { compressDocument, decompressDocument, FORMAT } from './document.ts';
import type { Attributes, Expression, Item, Key, Query, Table } from './table.ts';

const MAX_CONFLICTS = 20;
/** DynamoDB takes 400 KB for an item, with its keys and attributes. */
const MAX_DOCUMENT_BYTES = 380 * 1024;

/** Trying such a write again cannot help. */
export class ItemTooLarge extends Error {}

/** A stored value and its revision, a random token that every write replaces. */
export interface Stored<Value> {
  value: Value;
  revision: string;
}

/** A value that is ready to be written, or to be embedded in a job. */
export interface Encoded<Value> extends Stored<Value> {
  document: Buffer;
}

export interface CollectionLayout<Value> {
  table: Table;
  key(value: Value): Key;
  /** Attributes to store outside the compressed document, because DynamoDB reads them: index keys and the TTL. */
  attributes?(value: Value): Attributes;
  /** Runs before each write that `change` tries. The write may then still fail its condition. */
  beforeChange?(key: Key, current: Value | undefined, next: Value): Promise<void>;
}

export const encodeItem = <Value>(value: Value): Encoded<Value> => ({
  value,
  revision: randomHex(6),
  document: compressDocument(value),
});

export const embedItem = ({ revision, document }: Encoded<unknown>): EmbeddedItem => ({
  format: FORMAT,
  revision,
  document: document.toString('base64'),
});

export const readEmbedded = <Value>({ format, revision, document }: EmbeddedItem): Stored<Value> => ({
  value: decompressDocument(format, Buffer.from(document, 'base64')),
  revision,
});

export const ttlAt = (time: number): Attributes => ({ ttl: Math.ceil(time / SECOND) });

/** DynamoDB can take days to delete an expired item, and returns it until then, so readers must check. */
export const isExpired = ({ ttl }: Item): boolean => typeof ttl === 'number' && ttl * SECOND < Date.now();

export function decodeItem<Value>(item: Item | undefined): Stored<Value> | undefined {
  if (!item || isExpired(item)) return undefined;
  return { value: decompressDocument(item.v as number, item.doc as Uint8Array), revision: item.rev as string };
}

/**
 * Items of one kind, with optimistic locking: a write replaces the whole document, and fails if the item has changed
 * since it was read. The condition also accepts the write's own revision, so the SDK can safely retry a write whose
 * response was lost.
 */
export class Collection<Value> {
  readonly #layout: CollectionLayout<Value>;

  constructor(layout: CollectionLayout<Value>) {
    this.#layout = layout;
  }

  async read(key: Key): Promise<Stored<Value> | undefined> {
    return decodeItem(await this.#layout.table.get(key));
  }

  async get(key: Key): Promise<Value | undefined> {
    return (await this.read(key))?.value;
  }

  /** Returns the values that exist, in the order of the keys. */
  async getAll(keys: readonly Key[]): Promise<Value[]> {
    return (await this.#layout.table.getAll(keys)).flatMap((item) => decodeItem<Value>(item)?.value ?? []);
  }

  async *query(query: Query): AsyncGenerator<Value> {
    for await (const item of this.#layout.table.query(query)) {
      const stored = decodeItem<Value>(item);
      if (stored) yield stored.value;
    }
  }

  /** Returns false if the item already exists. */
  create(next: Encoded<Value>): Promise<boolean> {
    const text = 'attribute_not_exists(#pk) OR #rev = :own OR #ttl < :now';
    return this.#write(next, { text, values: { now: Math.floor(Date.now() / SECOND) } });
  }

  /** Returns false if the item is no longer at `revision`. With `orMissing`, a missing item is created. */
  replace(revision: string, next: Encoded<Value>, { orMissing = false } = {}): Promise<boolean> {
    const text = `#rev IN (:known, :own)${orMissing ? ' OR attribute_not_exists(#pk)' : ''}`;
    return this.#write(next, { text, values: { known: revision } });
  }

  /**
   * Reads the item, calls `apply` and writes the result, starting again if another writer got there first. If `apply`
   * returns its argument or undefined, nothing is written. `guess` saves the first read: pass what the item probably
   * holds, or `'missing'`.
   */
  async change<Next extends Value | undefined>(
    key: Key,
    apply: (current: Value | undefined) => Next | Promise<Next>,
    guess?: Stored<Value> | 'missing',
  ): Promise<Next> {
    for (let conflicts = 0; conflicts < MAX_CONFLICTS; conflicts++) {
      const guessing = conflicts === 0 && guess !== undefined;
      const current = guessing ? (guess === 'missing' ? undefined : guess) : await this.read(key);
      const value = await apply(current?.value);
      if (value === undefined || value === current?.value) {
        if (guessing) continue;
        return value;
      }
      await this.#layout.beforeChange?.(key, current?.value, value);
      const next = encodeItem<Value>(value);
      if (await (current ? this.replace(current.revision, next) : this.create(next))) return value;
      if (!guessing) await backOff(conflicts);
    }
    throw new Error('An item kept changing under a write');
  }

  delete(key: Key): Promise<void> {
    return this.#layout.table.delete(key);
  }

  #write({ value, revision, document }: Encoded<Value>, condition: Expression): Promise<boolean> {
    if (document.length > MAX_DOCUMENT_BYTES) throw new ItemTooLarge('An item would outgrow its 400 KB');
    const { table, key, attributes } = this.#layout;
    const item = { ...key(value), v: FORMAT, rev: revision, doc: document, ...attributes?.(value) };
    return table.put(item, { text: condition.text, values: { ...condition.values, own: revision } });
  }
}
