import type { TableName } from '../lambdas/store/schema.ts';

export const FUNCTION_NAMES = ['ipn', 'validation', 'matcher', 'delivery', 'sweeper', 'query', 'manage'] as const;
export type FunctionName = (typeof FUNCTION_NAMES)[number];

export const WORK_QUEUE_NAMES = ['match', 'delivery', 'retry'] as const;
export type WorkQueueName = (typeof WORK_QUEUE_NAMES)[number];
export type QueueName = WorkQueueName | `${WorkQueueName | 'scheduler'}DeadLetters`;

export type SecretName = 'encryptionKey' | 'operatorToken';

/** DynamoDB actions, and `QueryIndexes` for a Query on any of the table's indexes. */
export type TableAccess =
  'GetItem' | 'BatchGetItem' | 'Query' | 'QueryIndexes' | 'PutItem' | 'UpdateItem' | 'DeleteItem';

export interface FunctionSpec {
  readonly description: string;
  readonly timeoutSeconds: number;
  readonly memoryMegabytes: number;
  readonly tables: Readonly<Record<TableName, readonly TableAccess[]>>;
  readonly sendsTo?: readonly WorkQueueName[];
  /** Queues that trigger the function. It may also receive from them itself. */
  readonly consumes?: readonly WorkQueueName[];
  /** Queues that the function receives from only by its own calls. */
  readonly drains?: readonly 'matchDeadLetters'[];
  readonly createsSchedules?: boolean;
  readonly secrets?: readonly SecretName[];
  /** Calls merchants or providers, and so runs in the VPC when there is one. */
  readonly callsOut?: boolean;
}

/** All that each function may do. Its role and its environment variables both follow from this table. */
export const FUNCTION_SPECS: Readonly<Record<FunctionName, FunctionSpec>> = {
  ipn: {
    description: "Checks a provider's callback, stores it and answers",
    timeoutSeconds: 15,
    memoryMegabytes: 256,
    tables: { state: ['GetItem', 'Query'], log: ['GetItem', 'PutItem'] },
    sendsTo: ['match'],
    secrets: ['encryptionKey'],
  },
  validation: {
    description: 'Accepts or rejects a payment before it happens',
    timeoutSeconds: 10,
    memoryMegabytes: 256,
    tables: { state: ['GetItem', 'BatchGetItem', 'Query'], log: ['GetItem', 'PutItem'] },
    secrets: ['encryptionKey'],
    callsOut: true,
  },
  matcher: {
    description: 'Turns callbacks into records, events and deliveries',
    timeoutSeconds: 60,
    memoryMegabytes: 256,
    tables: {
      state: ['GetItem', 'BatchGetItem', 'Query', 'QueryIndexes', 'PutItem', 'UpdateItem', 'DeleteItem'],
      log: ['GetItem', 'BatchGetItem', 'Query', 'QueryIndexes', 'PutItem'],
    },
    consumes: ['match'],
    sendsTo: ['match', 'delivery', 'retry'],
    createsSchedules: true,
    secrets: ['encryptionKey'],
    callsOut: true,
  },
  delivery: {
    description: 'Sends webhooks and schedules their retries',
    timeoutSeconds: 120,
    memoryMegabytes: 256,
    tables: { state: ['GetItem', 'Query', 'PutItem', 'UpdateItem'], log: ['GetItem', 'PutItem'] },
    consumes: ['delivery', 'retry'],
    sendsTo: ['match', 'retry'],
    createsSchedules: true,
    secrets: ['encryptionKey'],
    callsOut: true,
  },
  sweeper: {
    description: 'Queues overdue work again, every minute',
    timeoutSeconds: 55,
    memoryMegabytes: 256,
    tables: {
      state: ['GetItem', 'BatchGetItem', 'Query', 'QueryIndexes', 'PutItem', 'UpdateItem', 'DeleteItem'],
      log: ['GetItem', 'Query', 'QueryIndexes', 'PutItem', 'UpdateItem'],
    },
    sendsTo: ['match', 'retry'],
    drains: ['matchDeadLetters'],
  },
  query: {
    description: "Serves the API's read routes and the dashboard",
    timeoutSeconds: 15,
    memoryMegabytes: 256,
    tables: {
      state: ['GetItem', 'BatchGetItem', 'Query', 'QueryIndexes'],
      log: ['GetItem', 'BatchGetItem', 'Query', 'QueryIndexes'],
    },
    secrets: ['encryptionKey', 'operatorToken'],
  },
  manage: {
    description: "Serves the API's write routes",
    timeoutSeconds: 15,
    memoryMegabytes: 256,
    tables: {
      state: ['GetItem', 'BatchGetItem', 'Query', 'QueryIndexes', 'PutItem', 'UpdateItem', 'DeleteItem'],
      log: ['GetItem', 'BatchGetItem', 'QueryIndexes', 'PutItem'],
    },
    sendsTo: ['match', 'delivery', 'retry'],
    secrets: ['encryptionKey', 'operatorToken'],
    callsOut: true,
  },
};
