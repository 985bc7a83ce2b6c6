import { PolicyStatement } from 'aws-cdk-lib/aws-iam';
import type { Environment } from '../lambdas/platform/environment.ts';
import { INDEXES, type TableName } from '../lambdas/store/schema.ts';
import type { FunctionSpec, SecretName, TableAccess, WorkQueueName } from './function-specs.ts';
import type { Queues } from './queues.ts';
import type { Schedules } from './schedules.ts';
import type { Storage } from './storage.ts';

export interface Resources {
  readonly storage: Storage;
  readonly queues: Queues;
  readonly schedules: Schedules;
}

/** IAM statements, with the environment variables that name their resources. A function always gets both. */
export interface Access {
  readonly statements: readonly PolicyStatement[];
  readonly variables: Partial<Environment>;
}

type UsedQueue = WorkQueueName | 'matchDeadLetters';

const VARIABLES = {
  tables: { state: 'STATE_TABLE', log: 'LOG_TABLE' },
  queues: {
    match: 'MATCH_QUEUE_URL',
    delivery: 'DELIVERY_QUEUE_URL',
    retry: 'RETRY_QUEUE_URL',
    matchDeadLetters: 'MATCH_DEAD_LETTERS_URL',
  },
  secrets: { encryptionKey: 'ENCRYPTION_KEY_ARN', operatorToken: 'OPERATOR_TOKEN_ARN' },
} as const satisfies Record<string, Record<string, keyof Environment>>;

const SEND = ['sqs:SendMessage'];
const DRAIN = ['sqs:ReceiveMessage', 'sqs:DeleteMessage'];
const CONSUME = [...DRAIN, 'sqs:ChangeMessageVisibility', 'sqs:GetQueueAttributes'];

function allow(actions: string[], resources: string[]): PolicyStatement[] {
  return actions.length > 0 ? [new PolicyStatement({ actions, resources })] : [];
}

function tableAccess({ storage }: Resources, name: TableName, granted: readonly TableAccess[]): Access {
  const { tableArn, tableName } = storage.tables[name];
  const onTable = granted.filter((access) => access !== 'QueryIndexes').map((action) => `dynamodb:${action}`);
  const onIndexes = granted.includes('QueryIndexes') ? ['dynamodb:Query'] : [];
  const indexArns = Object.keys(INDEXES[name]).map((index) => `${tableArn}/index/${index}`);
  return {
    statements: [...allow(onTable, [tableArn]), ...allow(onIndexes, indexArns)],
    variables: { [VARIABLES.tables[name]]: tableName },
  };
}

function queueAccess({ queues }: Resources, name: UsedQueue, actions: string[]): Access {
  const { queueArn, queueUrl } = queues.all[name];
  return { statements: allow(actions, [queueArn]), variables: { [VARIABLES.queues[name]]: queueUrl } };
}

function secretAccess({ storage }: Resources, name: SecretName): Access {
  const { secretArn } = storage.secrets[name];
  return {
    statements: allow(['secretsmanager:GetSecretValue'], [secretArn]),
    variables: { [VARIABLES.secrets[name]]: secretArn },
  };
}

function scheduleAccess({ schedules, queues }: Resources): Access {
  return {
    statements: schedules.creatorStatements(),
    variables: {
      SCHEDULE_GROUP: schedules.groupName,
      SCHEDULER_ROLE_ARN: schedules.role.roleArn,
      SCHEDULER_DEAD_LETTERS_ARN: queues.all.schedulerDeadLetters.queueArn,
      MATCH_QUEUE_ARN: queues.all.match.queueArn,
      RETRY_QUEUE_ARN: queues.all.retry.queueArn,
    },
  };
}

/** Turns a function's row of `FUNCTION_SPECS` into policy statements and variables. */
export function accessFor(spec: FunctionSpec, resources: Resources): Access[] {
  const { tables, sendsTo = [], consumes = [], drains = [], secrets = [] } = spec;
  return [
    tableAccess(resources, 'state', tables.state),
    tableAccess(resources, 'log', tables.log),
    ...sendsTo.map((queue) => queueAccess(resources, queue, SEND)),
    ...consumes.map((queue) => queueAccess(resources, queue, CONSUME)),
    ...drains.map((queue) => queueAccess(resources, queue, DRAIN)),
    ...secrets.map((secret) => secretAccess(resources, secret)),
    ...(spec.createsSchedules ? [scheduleAccess(resources)] : []),
  ];
}
