// dynalite, with two bugs patched. The patches use its internal modules, which is why package.json pins its version.
import type { Server } from 'node:http';
import { createRequire } from 'node:module';

type Item = Record<string, unknown>;
type Callback = (error?: Error | null) => void;
type Write = { type: 'put'; key: string; value: Item } | { type: 'del'; key: string };

interface Table {
  readonly TableName: string;
  readonly GlobalSecondaryIndexes?: readonly unknown[];
}

interface Store {
  readonly db: {
    batch(writes: Write[], callback: Callback): void;
    values(range: unknown): { close(): Promise<void>; return?(): Promise<void> };
  };
}

interface IndexRow {
  readonly index: string;
  readonly key: string;
  readonly item: Item;
}

interface Internals {
  create(options: unknown): Store;
  createKey(item: Item, table: Table): string;
  getIndexActions(
    indexes: readonly unknown[],
    before: Item | undefined,
    after: Item | undefined,
    table: Table,
  ): { puts: IndexRow[]; deletes: IndexRow[] };
  updateIndexes(store: Store, table: Table, before: Item | undefined, after: Item | undefined, done: Callback): void;
}

const require = createRequire(import.meta.url);
const internals: Internals = require('dynalite/db');

// dynalite changes an item's index rows one by one and the item last. Killed in between, it would leave a pending item
// that no index shows, and that the sweeper would never find. This patch writes them in one batch.
internals.updateIndexes = (store, table, before, after, done) => {
  const { TableName, GlobalSecondaryIndexes = [] } = table;
  const { puts, deletes } = internals.getIndexActions(GlobalSecondaryIndexes, before, after, table);
  const item = after ?? before;
  if (!item || puts.length + deletes.length === 0) return done();

  const rowKey = ({ index, key }: IndexRow): string => `index-global~${TableName}~${index}~${key}`;
  const key = `item-${TableName}~${internals.createKey(item, table)}`;
  const writes: Write[] = [
    ...deletes.map((row): Write => ({ type: 'del', key: rowKey(row) })),
    ...puts.map((row): Write => ({ type: 'put', key: rowKey(row), value: row.item })),
    after ? { type: 'put', key, value: after } : { type: 'del', key },
  ];
  store.db.batch(writes, done);
};

// dynalite ends a query's iterator with `return`, which LevelDB's iterators lack, so every query would leak one.
const createStore = internals.create;
internals.create = (options) => {
  const store = createStore(options);
  const values = store.db.values.bind(store.db);
  store.db.values = (range) => {
    const iterator = values(range);
    iterator.return = () => iterator.close();
    return iterator;
  };
  return store;
};

export function createDynalite(folder: string): Server {
  return require('dynalite')({ path: folder, createTableMs: 0 });
}
