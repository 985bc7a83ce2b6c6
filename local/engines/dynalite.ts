// dynalite, with two bugs patched. The patches use its internal modules, which is why package.json pins its version.
import type { Server } from 'node:http';
import { createRequire } from 'node:module';
import { promisify } from 'node:util';
import type { AwsAnswer, WireJson } from '../services/aws-call.ts';
import type { Engine } from './engine.ts';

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
let latestStore: Store;
internals.create = (options) => {
  const store = createStore(options);
  const values = store.db.values.bind(store.db);
  store.db.values = (range) => {
    const iterator = values(range);
    iterator.return = () => iterator.close();
    return iterator;
  };
  latestStore = store;
  return store;
};

/** Does what dynalite's HTTP handler does once it has parsed a request. */
async function perform(store: Store, operation: string, input: WireJson): Promise<AwsAnswer> {
  const validations = require('dynalite/validations');
  const name = validations.toLowerFirst(operation);
  const { types, custom } = require(`dynalite/validations/${name}`);
  try {
    const checked = validations.checkTypes(input, types);
    validations.checkValidations(checked, types, custom, store);
    return { status: 200, body: await promisify(require(`dynalite/actions/${name}`))(store, checked) };
  } catch (error) {
    const { statusCode, body } = error as { statusCode?: number; body: WireJson };
    if (!statusCode) throw error;
    return { status: statusCode, body };
  }
}

export function createDynalite(folder: string): { server: Server; call: Engine['call'] } {
  const server = require('dynalite')({ path: folder, createTableMs: 0 });
  const store = latestStore;
  return { server, call: (operation, input) => perform(store, operation, input) };
}
