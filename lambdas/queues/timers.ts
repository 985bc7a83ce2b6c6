import { MINUTE, SECOND } from '../domain/time.ts';
import { type Job, requeueTarget, type ScheduledJob } from './jobs.ts';
import { type Enqueue, enqueue, MAX_DELAY_SECONDS } from './send.ts';

export const secondsUntil = (time: number): number => Math.max(0, Math.ceil((time - Date.now()) / SECOND));

/** Clocks differ a little between machines, so a timer can seem to fire just early. */
export const isDue = (time: number, now: number): boolean => time <= now + SECOND / 2;

/** Runs a job at a time. Scheduler is precise only to the minute, so shorter waits are SQS delays. */
export async function scheduleJob(time: number, job: Job, appId: number, send: Enqueue): Promise<void> {
  const delaySeconds = secondsUntil(time);
  if (delaySeconds < MINUTE / SECOND) return send(requeueTarget(job), { job, appId, delaySeconds });
  const { createSchedule } = await import('./scheduler.ts');
  await createSchedule(time, job);
}

/** Runs a job within a second of its time, however far off that is, by as many SQS delays as it takes. */
export function scheduleJobPrecisely(time: number, job: Job, appId: number | undefined, send: Enqueue): Promise<void> {
  const scheduled: ScheduledJob = { ...job, scheduledFor: time };
  const delaySeconds = Math.min(secondsUntil(time), MAX_DELAY_SECONDS);
  return send(requeueTarget(job), { job: scheduled, appId, delaySeconds });
}

/**
 * Queues a job again, with a delay, if it came before the time that it was scheduled for. Its consumer would drop it
 * as a duplicate, and the work would then wait for the sweeper.
 */
export async function requeueIfEarly(job: ScheduledJob): Promise<boolean> {
  if (job.scheduledFor === undefined || isDue(job.scheduledFor, Date.now())) return false;
  await scheduleJobPrecisely(job.scheduledFor, job, undefined, enqueue);
  return true;
}
