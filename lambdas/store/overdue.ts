import { timeCode, timeOf } from '../domain/ids.ts';
import type { Job } from '../queues/jobs.ts';
import { callbackLog } from './callbacks.ts';
import { Collection, decodeItem } from './collection.ts';
import { deliveryLog } from './deliveries.ts';
import { shardsOf } from './shards.ts';
import { type Item, KEY_MAX, logTable, stateTable, type Table } from './table.ts';
import { ACTIVE, DUE, dueKeys, hourOf } from './unfinished.ts';

export interface Overdue {
  job: Job;
  /** Has the sweeper look again at a later time, unless a worker has written the item since. */
  defer(until: number): Promise<void>;
}

function overdue(table: Table, item: Item): Overdue {
  const job = item.job as string;
  return {
    job: JSON.parse(job),
    async defer(until) {
      const change = { text: 'SET #duePk = :duePk, #dueSk = :dueSk', values: dueKeys(job, until) };
      await table.update(item, change, { text: '#rev = :seen', values: { seen: item.rev } });
    },
  };
}

/** One stream for each partition of the `due` indexes, oldest first. */
export function overdueStreams(now: number): AsyncGenerator<Overdue>[] {
  async function* stream(table: Table, partition: string): AsyncGenerator<Overdue> {
    for await (const hit of table.query({ index: 'due', partition, to: timeCode(now) + KEY_MAX })) {
      const item = await table.get(hit);
      if (item?.dueSk !== undefined && timeOf(item.dueSk as string) <= now && decodeItem(item))
        yield overdue(table, item);
    }
  }
  return [stateTable, logTable].flatMap((table) => shardsOf(DUE).map((partition) => stream(table, partition)));
}

/** One stream for each partition of an app's logs: the entries of a span that are unfinished and in no index. */
export function unfinishedStreams(appId: number, from: number, before: number): AsyncGenerator<Overdue>[] {
  const filter = { text: 'attribute_exists(#job) AND attribute_not_exists(#duePk)' };
  async function* stream(partition: string): AsyncGenerator<Overdue> {
    for await (const item of logTable.query({ partition, from: timeCode(from), to: timeCode(before), filter })) {
      yield overdue(logTable, item);
    }
  }
  return [callbackLog(appId), deliveryLog(appId)].flatMap(shardsOf).map(stream);
}

/** The first hour, from the one that holds a time, in which any app's logs have entries. */
export async function nextActiveHour(time: number): Promise<{ hour: number; appIds: number[] } | undefined> {
  let found: { hour: number; appIds: number[] } | undefined;
  for await (const { sk } of logTable.query({ partition: ACTIVE, from: timeCode(hourOf(time)), pageSize: 500 })) {
    found ??= { hour: timeOf(sk), appIds: [] };
    if (timeOf(sk) !== found.hour) break;
    found.appIds.push(Number(sk.split('#')[1]));
  }
  return found;
}

const WATERMARK = { pk: 'sweeper', sk: 'watermark' };
const watermark = new Collection<{ time: number }>({ table: stateTable, key: () => WATERMARK });

/** The logs have been re-read up to this time. */
export const readWatermark = async (): Promise<number> => (await watermark.get(WATERMARK))?.time ?? 0;

export async function advanceWatermark(time: number): Promise<void> {
  await watermark.change(WATERMARK, (current) => (current && current.time >= time ? current : { time }));
}
