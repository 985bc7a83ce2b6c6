import { digest, timeCode, timeOf } from '../domain/ids.ts';
import { DAY, HOUR, SECOND } from '../domain/time.ts';
import { memoize } from '../platform/async.ts';
import { environment } from '../platform/environment.ts';
import type { Job } from '../queues/jobs.ts';
import { ttlAt } from './collection.ts';
import { FORMAT } from './document.ts';
import { shardOf } from './shards.ts';
import { type Attributes, logTable } from './table.ts';

/*
 * How unfinished work stays findable. An unfinished item holds the job that would finish it, and is either in the
 * `due` index, or so fresh that the sweeper has yet to re-read its part of the log. Work that succeeds at once
 * therefore never pays for an index entry.
 */

/** A write that starts within this time of its key's lands, with all of the SDK's retries, before the re-read. */
const FRESH = 30 * SECOND;
/** How long after its time work counts as overdue. Scheduler alone may take a minute of it. */
export const GRACE = 90 * SECOND;

export const DUE = 'due';
export const ACTIVE = 'active';

export const logRetention = (): number => Number(environment('LOG_RETENTION_DAYS')) * DAY;

export function dueKeys(job: string, overdueAt: number): Attributes {
  const dueSk = timeCode(overdueAt) + digest(job).slice(0, 1);
  return { duePk: shardOf(DUE, dueSk), dueSk };
}

/** The attributes of an item whose job should run at a time. */
export function dueAttributes(job: Job, time: number | null): Attributes {
  if (time === null) return {};
  const text = JSON.stringify(job);
  return { job: text, ...dueKeys(text, time + GRACE) };
}

/** The same for an entry of a log that the sweeper re-reads, on its first run. */
export function firstRunAttributes(job: Job, position: string, time: number): Attributes {
  return Date.now() - timeOf(position) < FRESH ? { job: JSON.stringify(job) } : dueAttributes(job, time);
}

export const hourOf = (time: number): number => time - (time % HOUR);

const markOnce = memoize(async (sk: string) => {
  await logTable.put({ pk: ACTIVE, sk, v: FORMAT, ...ttlAt(timeOf(sk) + logRetention()) });
});

/** Tells the sweeper that an app's logs have entries in an hour, so that idle apps cost it nothing. */
export const markActive = (appId: number, position: string): Promise<void> =>
  markOnce(`${timeCode(hourOf(timeOf(position)))}#${appId}`);
