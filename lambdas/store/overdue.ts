import { timeCode, timeOf } from '../domain/ids.ts';
import { awaitAll } from '../platform/async.ts';
import type { Job } from '../queues/jobs.ts';
import { callbackLog } from './callbacks.ts';
import { isExpired } from './collection.ts';
import { deliveryLog } from './deliveries.ts';
import { shardsOf } from './shards.ts';
import { ENTRY_MARKERS, HOUR_MARKERS, startOfHour } from './sweep-markers.ts';
import { type Item, KEY_MAX, logTable, type Query, stateTable, type Table } from './table.ts';
import { DUE_PARTITION, dueKeys } from './unfinished.ts';

/** An unfinished item that the queues should have finished by now. */
export interface OverdueItem {
  job: Job;
  /** When the `due` index began to show it as overdue. Undefined if it is not in the index. */
  overdueSince: number | undefined;
  /** Makes the sweeper check the item again at a later time, unless a worker has written it since it was read. */
  recheckAt(time: number): Promise<void>;
}

export type OverdueStream = AsyncGenerator<OverdueItem>;

function toOverdueItem(table: Table, item: Item): OverdueItem {
  const job = item.job as string;
  return {
    job: JSON.parse(job),
    overdueSince: item.dueSk === undefined ? undefined : timeOf(item.dueSk as string),
    async recheckAt(time) {
      const change = { text: 'SET #duePk = :duePk, #dueSk = :dueSk', values: dueKeys(job, time) };
      await table.update(item, change, { text: '#rev = :seen', values: { seen: item.rev } });
    },
  };
}

/** One stream for each partition of the two `due` indexes, oldest first. */
export function dueIndexStreams(now: number): OverdueStream[] {
  async function* stream(table: Table, partition: string): OverdueStream {
    for await (const hit of table.query({ index: 'due', partition, to: timeCode(now) + KEY_MAX })) {
      // The index may be stale, so check the item itself.
      const item = await table.get(hit);
      if (item?.dueSk === undefined || timeOf(item.dueSk as string) > now || isExpired(item)) continue;
      yield toOverdueItem(table, item);
    }
  }
  return [stateTable, logTable].flatMap((table) =>
    shardsOf(DUE_PARTITION).map((partition) => stream(table, partition)),
  );
}

/** A time range within one clock hour. `from` is inclusive. */
export interface Span {
  from: number;
  before: number;
}

/** The part of the logs that one marker covers. */
export interface MarkedRange {
  /** Pass this to `markedRanges` to continue from the next marker. */
  cursor: string;
  /** One for each partition: the entries that are unfinished and not in the `due` index. */
  streams: OverdueStream[];
}

async function* unindexedEntries(range: Pick<Query, 'partition' | 'from' | 'to'>): OverdueStream {
  const filter = { text: 'attribute_exists(#job) AND attribute_not_exists(#duePk)' };
  for await (const item of logTable.query({ ...range, filter })) yield toOverdueItem(logTable, item);
}

/** Yields the log ranges that have a sweep marker in `span`, in cursor order, starting after `cursor`. */
export async function* markedRanges(span: Span, cursor = ''): AsyncGenerator<MarkedRange> {
  const [from, to, hour] = [timeCode(span.from), timeCode(span.before), timeCode(startOfHour(span.from))];
  for await (const { sk } of logTable.query({ partition: ENTRY_MARKERS, from, to })) {
    if (`entry#${sk}` <= cursor) continue;
    const [position, ...partition] = sk.split('#');
    const entries = unindexedEntries({ partition: partition.join('#'), from: position, to: position + KEY_MAX });
    yield { cursor: `entry#${sk}`, streams: [entries] };
  }
  for await (const { sk } of logTable.query({ partition: HOUR_MARKERS, from: hour, to: hour + KEY_MAX })) {
    if (`hour#${sk}` <= cursor) continue;
    const appId = Number(sk.split('#')[1]);
    const partitions = [callbackLog(appId), deliveryLog(appId)].flatMap(shardsOf);
    yield { cursor: `hour#${sk}`, streams: partitions.map((partition) => unindexedEntries({ partition, from, to })) };
  }
}

/** The first moment from `time` on that any marker covers, or infinity. */
export async function nextMarkedTime(time: number): Promise<number> {
  const firstFrom = async (partition: string, from: number): Promise<number> => {
    const { value: marker } = await logTable.query({ partition, from: timeCode(from), pageSize: 1 }).next();
    return marker ? timeOf(marker.sk) : Number.POSITIVE_INFINITY;
  };
  const firsts = await awaitAll([firstFrom(ENTRY_MARKERS, time), firstFrom(HOUR_MARKERS, startOfHour(time))]);
  return Math.max(time, Math.min(...firsts));
}
