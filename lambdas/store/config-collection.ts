import { Collection, type CollectionLayout, type Encoded, type Stored } from './collection.ts';
import { refreshCopy, wasLost, writeTombstone } from './config-copies.ts';
import { type Key, stateTable } from './table.ts';

// An `import` of this module would load all of its lazy exports, at every cold start of ipn.
const { isDeepStrictEqual } = process.getBuiltinModule('node:util');

/** Thrown like any other failure of the table, so the work that needs the item waits and is tried again. */
export class LostItem extends Error {
  constructor({ pk, sk }: Key) {
    super(`The state table has lost the item "${pk} ${sk}". Run "tarishi restore"`);
  }
}

export interface ConfigLayout<Value> extends Omit<CollectionLayout<Value>, 'table'> {
  /** The part of a value that a restore needs. A change to the rest is not copied. @default - all of it */
  worthCopying?(value: Value): unknown;
}

/** A collection in the state table whose items have copies in the log table. See config-copies.ts. */
export class ConfigCollection<Value> extends Collection<Value> {
  readonly #layout: ConfigLayout<Value>;

  constructor(layout: ConfigLayout<Value>) {
    super({ table: stateTable, ...layout });
    this.#layout = layout;
  }

  override async read(key: Key): Promise<Stored<Value> | undefined> {
    const stored = await super.read(key);
    if (!stored && (await wasLost(key))) throw new LostItem(key);
    return stored;
  }

  override async create(next: Encoded<Value>): Promise<boolean> {
    const isCreated = await super.create(next);
    if (isCreated) await refreshCopy(this.#layout.key(next.value));
    return isCreated;
  }

  override async change<Next extends Value | undefined>(
    key: Key,
    apply: (current: Value | undefined) => Next | Promise<Next>,
  ): Promise<Next> {
    let before: Value | undefined;
    const after = await super.change(key, (current) => {
      before = current;
      return apply(current);
    });
    const { worthCopying = (value: Value): unknown => value } = this.#layout;
    if (before && after && !isDeepStrictEqual(worthCopying(before), worthCopying(after))) await refreshCopy(key);
    return after;
  }

  /** The tombstone comes first, so that a deletion is never mistaken for a loss. */
  override async delete(key: Key): Promise<void> {
    await writeTombstone(key);
    await super.delete(key);
  }
}
