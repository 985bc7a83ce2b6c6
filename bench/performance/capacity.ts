import { INDEXES, type IndexSchema, type TableName } from '../../lambdas/store/schema.ts';
import type { AwsAnswer, AwsCall, Interceptor } from '../../local/runtime.ts';
import type { WireJson } from '../../local/services/aws-call.ts';
import type { Usage } from './prices.ts';

/** DynamoDB's billing rules, applied to requests as they are on the wire. */

export function itemBytes(item: WireJson | undefined, only?: readonly string[]): number {
  let bytes = 0;
  for (const [name, { S, N, B }] of Object.entries(item ?? {})) {
    if (only && !only.includes(name)) continue;
    bytes += Buffer.byteLength(name);
    if (N !== undefined) bytes += Math.ceil(N.length / 2) + 1;
    else bytes += S === undefined ? Buffer.byteLength(B, 'base64') : Buffer.byteLength(S);
  }
  return bytes;
}

const writeUnits = (bytes: number): number => Math.max(1, Math.ceil(bytes / 1024));
const readUnits = (bytes: number, consistent: boolean): number =>
  Math.max(1, Math.ceil(bytes / 4096)) / (consistent ? 1 : 2);

/** The larger of the item before and after, and a write for each index entry that is added or removed. */
export function unitsOfWrite(table: TableName, before: WireJson | undefined, after: WireJson | undefined): number {
  let units = writeUnits(Math.max(itemBytes(before), itemBytes(after)));
  for (const { partitionKey, sortKey } of Object.values<IndexSchema>(INDEXES[table])) {
    const entry = (item?: WireJson): string | undefined =>
      item?.[partitionKey] && item[sortKey] ? `${item[partitionKey].S} ${item[sortKey].S}` : undefined;
    if (entry(before) === entry(after)) continue;
    for (const item of [before, after])
      if (entry(item)) units += writeUnits(itemBytes(item, ['pk', 'sk', partitionKey, sortKey]));
  }
  return units;
}

/** DynamoDB bills 100 bytes of overhead for an item, and for each of its index entries. */
function storedBytes(table: TableName, item: WireJson | undefined): number {
  if (!item) return 0;
  const entries = Object.values<IndexSchema>(INDEXES[table])
    .filter(({ partitionKey, sortKey }) => item[partitionKey] && item[sortKey])
    .map(({ partitionKey, sortKey }) => itemBytes(item, ['pk', 'sk', partitionKey, sortKey]));
  return [itemBytes(item), ...entries].reduce((sum, bytes) => sum + bytes + 100, 0);
}

/** Adds up capacity. It must see every write from the start, since it keeps its own copy of the tables. */
export class CapacityMeter {
  writeUnits = 0;
  readUnits = 0;
  readonly #storedBytes = { state: 0, log: 0 };
  readonly #items = new Map<string, WireJson>();

  get usage(): Usage {
    const { writeUnits, readUnits } = this;
    return { writeUnits, readUnits, stateBytesStored: this.#storedBytes.state, logBytesStored: this.#storedBytes.log };
  }

  readonly interceptor: Interceptor = async (call, proceed) => {
    const answer = await proceed();
    if (call.service !== 'dynamodb' || answer === 'drop') return answer;
    const { operation, input } = call;
    if (operation === 'GetItem') this.readUnits += readUnits(itemBytes(answer.body.Item), input.ConsistentRead);
    else if (operation === 'BatchGetItem') this.#batchRead(input, answer);
    else if (operation === 'Query') {
      // A filter saves nothing: all that the query looked at is billed.
      const examined = input.FilterExpression ? await proceed(withoutFilter(input)) : answer;
      const items: WireJson[] = examined === 'drop' ? [] : examined.body.Items;
      this.readUnits += readUnits(
        items.reduce((sum, item) => sum + itemBytes(item), 0),
        input.ConsistentRead,
      );
    } else this.#write(call, answer);
    return answer;
  };

  #batchRead({ RequestItems }: WireJson, { body }: AwsAnswer): void {
    for (const [table, { Keys, ConsistentRead }] of Object.entries<WireJson>(RequestItems)) {
      for (const index of Keys.keys())
        this.readUnits += readUnits(itemBytes(body.Responses[table][index]), ConsistentRead);
    }
  }

  #write({ operation, input }: AwsCall, { status, body }: AwsAnswer): void {
    if (!['PutItem', 'UpdateItem', 'DeleteItem'].includes(operation)) throw new Error(`${operation} has no price here`);
    const { pk, sk } = input.Item ?? input.Key;
    const name = `${input.TableName} ${pk.S} ${sk.S}`;
    const before = this.#items.get(name);
    const after = operation === 'UpdateItem' ? { ...before, ...input.Key, ...body.Attributes } : input.Item;
    if (status !== 200) {
      // A failed condition is billed too, but touches no index.
      this.writeUnits += writeUnits(Math.max(itemBytes(before), itemBytes(after)));
      return;
    }
    this.writeUnits += unitsOfWrite(input.TableName, before, after);
    const table: TableName = input.TableName;
    this.#storedBytes[table] += storedBytes(table, after) - storedBytes(table, before);
    this.#items.set(name, after);
  }
}

function withoutFilter({ FilterExpression: _filter, ExpressionAttributeNames, ...rest }: WireJson): WireJson {
  const used = Object.entries(ExpressionAttributeNames).filter(([name]) => rest.KeyConditionExpression.includes(name));
  return { ...rest, ExpressionAttributeNames: Object.fromEntries(used) };
}
