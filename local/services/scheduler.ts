import { DatabaseSync } from 'node:sqlite';
import { arn } from '../account.ts';
import type { Clock } from '../clock.ts';
import type { Blueprint } from '../template/blueprint.ts';
import { type AwsAnswer, type AwsCall, awsError, type WireJson } from './aws-call.ts';
import { unsupported } from './aws-endpoint.ts';
import { assumableRole, dueTime, scheduleProblem } from './schedule-request.ts';

export interface Schedule {
  /** `<group>/<name>`. */
  readonly id: string;
  /** Epoch milliseconds, or null once it has fired without deleting itself. */
  readonly dueAt: number | null;
  /** What CreateSchedule was given. */
  readonly request: WireJson;
}

export interface SchedulerOptions {
  readonly file: string;
  readonly clock: Clock;
  readonly blueprint: Blueprint;
  readonly sendMessage: (queueArn: string, body: string) => Promise<unknown>;
}

const SCHEMA = `
  PRAGMA journal_mode = WAL;
  PRAGMA synchronous = NORMAL;
  CREATE TABLE IF NOT EXISTS schedules (id TEXT PRIMARY KEY, dueAt INTEGER, request TEXT NOT NULL);
  CREATE INDEX IF NOT EXISTS byDueTime ON schedules (dueAt);`;

/** Stands in for EventBridge Scheduler: one-time schedules that send a message to a queue, at least once. */
export class Scheduler {
  private readonly options: SchedulerOptions;
  private readonly database: DatabaseSync;

  constructor(options: SchedulerOptions) {
    this.options = options;
    this.database = new DatabaseSync(options.file);
    this.database.exec(SCHEMA);
  }

  answer(call: AwsCall): AwsAnswer {
    if (call.operation !== 'CreateSchedule') return unsupported(call);
    const { roles, scheduleGroups } = this.options.blueprint;
    const { Name, GroupName = 'default', ScheduleExpression } = call.input;
    const problem = scheduleProblem(call.input, roles);
    if (problem) return awsError('ValidationException', 400, problem);
    if (!scheduleGroups.includes(GroupName)) {
      return awsError('ResourceNotFoundException', 404, `There is no schedule group called ${GroupName}`);
    }
    const id = `${GroupName}/${Name}`;
    const { changes } = this.database
      .prepare('INSERT OR IGNORE INTO schedules VALUES (?, ?, ?)')
      .run(id, dueTime(ScheduleExpression), JSON.stringify(call.input));
    if (changes === 0) return awsError('ConflictException', 409, `The schedule ${Name} already exists`);
    return { status: 200, body: { ScheduleArn: arn('scheduler', `schedule/${id}`) } };
  }

  /** Soonest first. */
  list(): Schedule[] {
    return this.select('ORDER BY dueAt');
  }

  delete({ id }: Schedule): void {
    this.database.prepare('DELETE FROM schedules WHERE id = ?').run(id);
  }

  /** Sends a schedule's message without deleting the schedule. If its role may not, the message is dead-lettered. */
  async fire({ request }: Schedule): Promise<void> {
    const { Arn, RoleArn, Input, DeadLetterConfig } = request.Target;
    const { statements = [] } = assumableRole(this.options.blueprint.roles, RoleArn) ?? {};
    const maySendTo = (queueArn: string): boolean =>
      statements.some(
        ({ Action, Resource }) => [Action].flat().includes('sqs:SendMessage') && [Resource].flat().includes(queueArn),
      );

    if (maySendTo(Arn)) await this.options.sendMessage(Arn, Input);
    else if (maySendTo(DeadLetterConfig?.Arn)) {
      await this.options.sendMessage(DeadLetterConfig.Arn, JSON.stringify({ MessageBody: Input, QueueArn: Arn }));
    }
  }

  async fireDue(): Promise<void> {
    for (const schedule of this.select('WHERE dueAt <= ? ORDER BY dueAt LIMIT 500', this.options.clock.now())) {
      await this.fire(schedule);
      if (schedule.request.ActionAfterCompletion === 'DELETE') this.delete(schedule);
      else this.database.prepare('UPDATE schedules SET dueAt = NULL WHERE id = ?').run(schedule.id);
    }
  }

  close(): void {
    this.database.close();
  }

  private select(clause: string, ...values: number[]): Schedule[] {
    return this.database
      .prepare(`SELECT * FROM schedules ${clause}`)
      .all(...values)
      .map((row) => ({
        id: String(row.id),
        dueAt: row.dueAt as number | null,
        request: JSON.parse(String(row.request)),
      }));
  }
}
