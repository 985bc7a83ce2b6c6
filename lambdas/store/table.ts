import {
  type AttributeValue,
  BatchGetItemCommand,
  DeleteItemCommand,
  DynamoDBClient,
  GetItemCommand,
  PutItemCommand,
  QueryCommand,
  UpdateItemCommand,
} from '@aws-sdk/client-dynamodb';
import { awaitAll, backOff, chunks } from '../platform/async.ts';
import { CLIENT_OPTIONS } from '../platform/aws.ts';
import { environment } from '../platform/environment.ts';
import { INDEXES, type IndexSchema, PARTITION_KEY, SORT_KEY, type TableName } from './schema.ts';

const dynamo = new DynamoDBClient(CLIENT_OPTIONS);

export type Key = { pk: string; sk: string };
export type Attributes = Record<string, string | number | Uint8Array | undefined>;
export type Item = Key & Attributes;

/** A DynamoDB expression, in which `#name` stands for the attribute `name`. */
export interface Expression {
  text: string;
  values?: Attributes;
}

export interface Query {
  index?: keyof (typeof INDEXES)['state'] | keyof (typeof INDEXES)['log'];
  partition: string;
  /** Bounds on the sort key, both inclusive. */
  from?: string;
  to?: string;
  descending?: boolean;
  /** The size of the first page. Each later one is twice the last, so a long read takes few requests. */
  pageSize?: number;
  filter?: Expression;
}

export interface ReadOptions {
  /** False halves the price, and may miss the last second's writes. @default true */
  consistent?: boolean;
}

/** Append this to a prefix to get an upper bound for every key with that prefix. */
export const KEY_MAX = '~';

const MAX_PAGE_SIZE = 500;

/** The only code that talks to DynamoDB. Table reads are strongly consistent; index reads cannot be. */
export class Table {
  readonly #name: TableName;

  constructor(name: TableName) {
    this.#name = name;
  }

  get #physicalName(): string {
    return environment(this.#name === 'state' ? 'STATE_TABLE' : 'LOG_TABLE');
  }

  async get(key: Key): Promise<Item | undefined> {
    const { Item } = await dynamo.send(new GetItemCommand({ ...this.#locate(key), ConsistentRead: true }));
    return Item && unmarshal(Item);
  }

  /** Returns one entry for each key, in the same order. It is undefined where the item does not exist. */
  async getAll(keys: readonly Key[], { consistent = true }: ReadOptions = {}): Promise<(Item | undefined)[]> {
    const keyText = ({ pk, sk }: Key): string => `${pk}\n${sk}`;
    const distinct = [...new Map(keys.map((key) => [keyText(key), key])).values()];
    const items = (await awaitAll(chunks(distinct, 100).map((batch) => this.#getBatch(batch, consistent)))).flat();
    const found = new Map(items.map((item) => [keyText(item), item]));
    return keys.map((key) => found.get(keyText(key)));
  }

  async #getBatch(keys: Key[], consistent: boolean): Promise<Item[]> {
    const table = this.#physicalName;
    const items: Item[] = [];
    let Keys = keys.map(({ pk, sk }) => marshal({ pk, sk }));
    for (let tries = 0; Keys.length > 0; tries++) {
      if (tries > 0) await backOff(tries);
      const reply = await dynamo.send(
        new BatchGetItemCommand({ RequestItems: { [table]: { Keys, ConsistentRead: consistent } } }),
      );
      items.push(...(reply.Responses?.[table] ?? []).map(unmarshal));
      Keys = reply.UnprocessedKeys?.[table]?.Keys ?? [];
    }
    return items;
  }

  /** Returns false if the condition fails. */
  async put(item: Item, condition?: Expression): Promise<boolean> {
    const input = { TableName: this.#physicalName, Item: marshal(item), ConditionExpression: condition?.text };
    return (
      (await unlessConditionFails(dynamo.send(new PutItemCommand({ ...input, ...placeholders(condition) })))) !==
      undefined
    );
  }

  /** Returns the attributes that it set, or undefined if the condition fails. */
  async update(key: Key, change: Expression, condition?: Expression): Promise<Attributes | undefined> {
    const command = new UpdateItemCommand({
      ...this.#locate(key),
      UpdateExpression: change.text,
      ConditionExpression: condition?.text,
      ...placeholders(change, condition),
      ReturnValues: 'UPDATED_NEW',
    });
    const reply = await unlessConditionFails(dynamo.send(command));
    return reply && unmarshal(reply.Attributes ?? {});
  }

  async delete(key: Key): Promise<void> {
    await dynamo.send(new DeleteItemCommand(this.#locate(key)));
  }

  /** Yields the matching items, and fetches each page only when the caller needs it. */
  async *query({
    index,
    partition,
    from = '!',
    to = KEY_MAX,
    descending,
    pageSize,
    filter,
  }: Query): AsyncGenerator<Item> {
    if (from > to) return;
    const indexes: Record<string, IndexSchema> = INDEXES[this.#name];
    const { partitionKey, sortKey } = (index && indexes[index]) || { partitionKey: PARTITION_KEY, sortKey: SORT_KEY };
    const range = {
      text: `#${partitionKey} = :partition AND #${sortKey} BETWEEN :from AND :to`,
      values: { partition, from, to },
    };
    let start: Marshalled | undefined;
    let limit = pageSize;
    do {
      const page = await dynamo.send(
        new QueryCommand({
          TableName: this.#physicalName,
          IndexName: index,
          ConsistentRead: !index,
          KeyConditionExpression: range.text,
          FilterExpression: filter?.text,
          ...placeholders(range, filter),
          ScanIndexForward: !descending,
          Limit: limit,
          ExclusiveStartKey: start,
        }),
      );
      yield* (page.Items ?? []).map(unmarshal);
      start = page.LastEvaluatedKey;
      limit &&= Math.min(2 * limit, Math.max(limit, MAX_PAGE_SIZE));
    } while (start);
  }

  #locate({ pk, sk }: Key): { TableName: string; Key: Marshalled } {
    return { TableName: this.#physicalName, Key: marshal({ pk, sk }) };
  }
}

export const stateTable = new Table('state');
export const logTable = new Table('log');

export type Marshalled = Record<string, AttributeValue>;

export function marshal(attributes: Attributes, prefix = ''): Marshalled {
  const marshalled: Marshalled = {};
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === 'string') marshalled[prefix + name] = { S: value };
    else if (typeof value === 'number') marshalled[prefix + name] = { N: String(value) };
    else if (value) marshalled[prefix + name] = { B: value };
  }
  return marshalled;
}

export const unmarshal = (marshalled: Marshalled): Item =>
  Object.fromEntries(Object.entries(marshalled).map(([name, { S, N, B }]) => [name, S ?? B ?? Number(N)])) as Item;

export function placeholders(...expressions: (Expression | undefined)[]): {
  ExpressionAttributeNames?: Record<string, string>;
  ExpressionAttributeValues?: Marshalled;
} {
  const names = expressions.flatMap((expression) => expression?.text.match(/#\w+/g) ?? []);
  const values = marshal(Object.assign({}, ...expressions.map((expression) => expression?.values)), ':');
  return {
    ...(names.length > 0 && { ExpressionAttributeNames: Object.fromEntries(names.map((n) => [n, n.slice(1)])) }),
    ...(Object.keys(values).length > 0 && { ExpressionAttributeValues: values }),
  };
}

export async function unlessConditionFails<Reply>(write: Promise<Reply>): Promise<Reply | undefined> {
  try {
    return await write;
  } catch (error) {
    if ((error as Error).name === 'ConditionalCheckFailedException') return undefined;
    throw error;
  }
}
