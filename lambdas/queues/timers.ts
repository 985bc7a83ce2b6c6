import { MINUTE, SECOND } from '../domain/time.ts';
import { type Job, requeueTarget } from './jobs.ts';
import type { Enqueue } from './send.ts';

/** Has a job run at a time. Scheduler is precise only to the minute, so shorter waits are SQS delays. */
export async function scheduleJob(time: number, job: Job, appId: number, enqueue: Enqueue): Promise<void> {
  const delaySeconds = Math.max(0, Math.ceil((time - Date.now()) / SECOND));
  if (delaySeconds < MINUTE / SECOND) return enqueue(requeueTarget(job), { job, appId, delaySeconds });
  const { createSchedule: schedule } = await import('./scheduler.ts');
  await schedule(time, job);
}

/** Clocks differ a little between machines, so a timer can seem to fire just early. */
export const isDue = (time: number, now: number): boolean => time <= now + SECOND / 2;
