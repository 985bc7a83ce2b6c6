import { DynamoDBClient } from '@aws-sdk/client-dynamodb';
import { SQSClient } from '@aws-sdk/client-sqs';
import { REGION } from '../account.ts';

export interface Clients {
  readonly dynamodb: DynamoDBClient;
  readonly sqs: SQSClient;
}

/** The SDK takes any setting left out here from the shell, where `AWS_DEFAULTS_MODE=auto` would make it call AWS. */
const SETTINGS = {
  region: REGION,
  credentials: { accessKeyId: 'runtime', secretAccessKey: 'local' },
  defaultsMode: 'legacy',
  retryMode: 'standard',
  maxAttempts: 3,
  useFipsEndpoint: false,
  useDualstackEndpoint: false,
} as const;

/** Clients that call the engines directly, bypassing interceptors. */
export function createClients(origins: Readonly<Record<keyof Clients, string>>, options = {}): Clients {
  const settings = { ...SETTINGS, ...options };
  return {
    dynamodb: new DynamoDBClient({ ...settings, endpoint: origins.dynamodb, accountIdEndpointMode: 'disabled' }),
    sqs: new SQSClient({ ...settings, endpoint: origins.sqs, useQueueUrlAsEndpoint: false }),
  };
}
