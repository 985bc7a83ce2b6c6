import { CreateScheduleCommand, SchedulerClient } from '@aws-sdk/client-scheduler';
import { digest } from '../domain/ids.ts';
import { iso, SECOND } from '../domain/time.ts';
import { CLIENT_OPTIONS } from '../platform/aws.ts';
import { environment } from '../platform/environment.ts';
import { type Job, requeueTarget, type ScheduledJob } from './jobs.ts';

const scheduler = new SchedulerClient(CLIENT_OPTIONS);

/** Named after the job and the time, so that asking twice makes one schedule. */
export async function createSchedule(time: number, job: Job): Promise<void> {
  const input = JSON.stringify({ ...job, scheduledFor: time } satisfies ScheduledJob);
  const command = new CreateScheduleCommand({
    Name: `${job.kind}-${digest(input)}`,
    GroupName: environment('SCHEDULE_GROUP'),
    ScheduleExpression: `at(${iso(Math.ceil(time / SECOND) * SECOND).slice(0, 19)})`,
    FlexibleTimeWindow: { Mode: 'OFF' },
    ActionAfterCompletion: 'DELETE',
    Target: {
      Arn: environment(requeueTarget(job) === 'retry' ? 'RETRY_QUEUE_ARN' : 'MATCH_QUEUE_ARN'),
      RoleArn: environment('SCHEDULER_ROLE_ARN'),
      DeadLetterConfig: { Arn: environment('SCHEDULER_DEAD_LETTERS_ARN') },
      Input: input,
    },
  });
  try {
    await scheduler.send(command);
  } catch (error) {
    if ((error as Error).name !== 'ConflictException') throw error;
  }
}
