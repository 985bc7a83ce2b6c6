import {
  BatchGetItemCommand,
  DeleteItemCommand,
  DescribeTableCommand,
  type DynamoDBClient,
  PutItemCommand,
  paginateScan,
  type TableDescription,
} from '@aws-sdk/client-dynamodb';
import { backOff } from '../../lambdas/platform/async.ts';
import {
  type Expression,
  type Item,
  type Key,
  marshal,
  placeholders,
  unlessConditionFails,
  unmarshal,
} from '../../lambdas/store/table.ts';

/** The most keys that one BatchGetItem takes. */
export const PAGE_SIZE = 100;

export const nameOfKey = ({ pk, sk }: Key): string => `${pk} ${sk}`;

export async function describeTable(client: DynamoDBClient, TableName: string): Promise<TableDescription | undefined> {
  try {
    return (await client.send(new DescribeTableCommand({ TableName }))).Table;
  } catch (error) {
    if ((error as Error).name === 'ResourceNotFoundException') return undefined;
    throw error;
  }
}

/** A table as a restore sees it. One that does not exist reads as empty, and a read-only one ignores writes. */
export class RestoreTable {
  readonly name: string;
  exists: boolean;
  readonly #client: DynamoDBClient;
  readonly #isReadOnly: boolean;

  constructor(client: DynamoDBClient, name: string, { exists, readOnly }: { exists: boolean; readOnly: boolean }) {
    this.name = name;
    this.exists = exists;
    this.#client = client;
    this.#isReadOnly = readOnly;
  }

  async *pages(): AsyncGenerator<Item[]> {
    if (!this.exists) return;
    const input = { TableName: this.name, ConsistentRead: true };
    for await (const { Items = [] } of paginateScan({ client: this.#client }, input)) {
      for (let start = 0; start < Items.length; start += PAGE_SIZE) {
        yield Items.slice(start, start + PAGE_SIZE).map(unmarshal);
      }
    }
  }

  /** Takes at most a page of keys, and returns the items by `nameOfKey`. */
  async getAll(keys: readonly Key[]): Promise<Map<string, Item>> {
    const found = new Map<string, Item>();
    let Keys = this.exists ? keys.map(({ pk, sk }) => marshal({ pk, sk })) : [];
    for (let tries = 0; Keys.length > 0; tries++) {
      if (tries > 0) await backOff(tries);
      const RequestItems = { [this.name]: { Keys, ConsistentRead: true } };
      const { Responses, UnprocessedKeys } = await this.#client.send(new BatchGetItemCommand({ RequestItems }));
      for (const item of (Responses?.[this.name] ?? []).map(unmarshal)) found.set(nameOfKey(item), item);
      Keys = UnprocessedKeys?.[this.name]?.Keys ?? [];
    }
    return found;
  }

  async get(key: Key): Promise<Item | undefined> {
    return (await this.getAll([key])).get(nameOfKey(key));
  }

  /** False if the condition does not hold. */
  async put(item: Item, condition?: Expression): Promise<boolean> {
    if (this.#isReadOnly) return true;
    const input = { TableName: this.name, Item: marshal(item), ConditionExpression: condition?.text };
    const write = this.#client.send(new PutItemCommand({ ...input, ...placeholders(condition) }));
    return (await unlessConditionFails(write)) !== undefined;
  }

  /** Writes `item` in place of `seen`. False if the gateway, which keeps running, has written that key meanwhile. */
  replace(seen: Item | undefined, item: Item): Promise<boolean> {
    if (!seen) return this.put(item, { text: 'attribute_not_exists(#pk)' });
    const hasRevision = typeof seen.rev === 'string';
    return this.put(item, hasRevision ? { text: '#rev = :seen', values: { seen: seen.rev } } : undefined);
  }

  async delete({ pk, sk }: Key): Promise<void> {
    if (this.#isReadOnly) return;
    await this.#client.send(new DeleteItemCommand({ TableName: this.name, Key: marshal({ pk, sk }) }));
  }
}
