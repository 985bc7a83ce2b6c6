import { digest, timeCode, timeOf } from '../domain/ids.ts';
import { DAY, SECOND } from '../domain/time.ts';
import { environment } from '../platform/environment.ts';
import type { Job } from '../queues/jobs.ts';
import { shardOf } from './shards.ts';
import type { Attributes } from './table.ts';

/*
 * How the sweeper finds unfinished work. An unfinished item stores the job that would finish it. The item is either
 * in the `due` index, or is a new log entry that the sweeper will see when it re-reads the log. Work that succeeds at
 * the first try therefore never pays for an index entry.
 */

/** A write that starts within this long of the time in its key ends before the sweeper's re-read, retries included. */
const MAX_WRITE_LAG_MS = 30 * SECOND;
/** Work counts as overdue this long after it was due, since Scheduler alone can be a minute late. */
const OVERDUE_AFTER_MS = 90 * SECOND;

/** The partition key of the `due` index, without its shard. */
export const DUE_PARTITION = 'due';

export const logRetention = (): number => Number(environment('LOG_RETENTION_DAYS')) * DAY;

/** Whether a log entry that is written now is sure to be seen by the sweeper's re-read. */
export const isAheadOfSweep = (position: string): boolean => Date.now() - timeOf(position) < MAX_WRITE_LAG_MS;

/** The keys that put an item in the `due` index. `job` is the item's attribute of that name. */
export function dueKeys(job: string, overdueAt: number): Attributes {
  const dueSk = timeCode(overdueAt) + digest(job).slice(0, 1);
  return { duePk: shardOf(DUE_PARTITION, dueSk), dueSk };
}

/** The attributes of an item whose job should run at `time`. Null means that the item is finished. */
export function dueAttributes(job: Job, time: number | null): Attributes {
  if (time === null) return {};
  const text = JSON.stringify(job);
  return { job: text, ...dueKeys(text, time + OVERDUE_AFTER_MS) };
}

/** The attributes of a new log entry. One that the re-read will see needs no index entry, but needs `markForSweep`. */
export function firstRunAttributes(job: Job, position: string, time: number): Attributes {
  return isAheadOfSweep(position) ? { job: JSON.stringify(job) } : dueAttributes(job, time);
}
