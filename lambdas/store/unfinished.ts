import { digest, timeCode, timeOf } from '../domain/ids.ts';
import { DAY, SECOND } from '../domain/time.ts';
import { environment } from '../platform/environment.ts';
import type { Job } from '../queues/jobs.ts';
import { shardOf } from './shards.ts';
import type { Attributes } from './table.ts';

/*
 * How the sweeper finds unfinished work. An unfinished item holds the job that would finish it. It is either in the
 * `due` index, or is a log entry so fresh that the sweeper has yet to re-read it. Work that succeeds at once therefore
 * never pays for an index entry.
 */

/** A write that starts this soon after the time in its key lands before the re-read, even with the SDK's retries. */
const FRESH_FOR = 30 * SECOND;
/** Work counts as overdue this long after its time. Scheduler alone can be a minute late. */
const OVERDUE_AFTER = 90 * SECOND;

/** The partition key of the `due` index, without its shard. */
export const DUE = 'due';

export const logRetention = (): number => Number(environment('LOG_RETENTION_DAYS')) * DAY;

/** Whether a log entry that is written now is sure to be seen by the sweeper's re-read. */
export const isFresh = (position: string): boolean => Date.now() - timeOf(position) < FRESH_FOR;

/** The keys that put an item in the `due` index. `job` is the item's attribute of that name. */
export function dueKeys(job: string, overdueAt: number): Attributes {
  const dueSk = timeCode(overdueAt) + digest(job).slice(0, 1);
  return { duePk: shardOf(DUE, dueSk), dueSk };
}

/** The attributes of an item whose job should run at `time`. Null means that the item is finished. */
export function dueAttributes(job: Job, time: number | null): Attributes {
  if (time === null) return {};
  const text = JSON.stringify(job);
  return { job: text, ...dueKeys(text, time + OVERDUE_AFTER) };
}

/** The attributes of a new log entry. A fresh one needs no index entry, but does need `markForSweep`. */
export function firstRunAttributes(job: Job, position: string, time: number): Attributes {
  return isFresh(position) ? { job: JSON.stringify(job) } : dueAttributes(job, time);
}
