import { setTimeout as sleep } from 'node:timers/promises';
import {
  CreateTableCommand,
  type DynamoDBClient,
  type KeySchemaElement,
  UpdateContinuousBackupsCommand,
  UpdateTimeToLiveCommand,
  waitUntilTableExists,
} from '@aws-sdk/client-dynamodb';
import {
  INDEXES,
  type IndexSchema,
  PARTITION_KEY,
  SORT_KEY,
  type TableName,
  TTL_ATTRIBUTE,
} from '../../lambdas/store/schema.ts';
import { messageOf } from '../../local/errors.ts';
import { CommandError } from '../errors.ts';
import { describeTable, RestoreTable } from './table.ts';

export interface TableNames {
  readonly stateTable: string;
  readonly logTable: string;
  readonly stateBackup?: string;
  readonly logBackup?: string;
}

export interface Tables {
  readonly live: Readonly<Record<TableName, RestoreTable>>;
  readonly backup: Readonly<Partial<Record<TableName, RestoreTable>>>;
}

const CREATION_SECONDS = 300;
const BACKUP_SETTING_TRIES = 12;

/** Checks that each name is the table that it should be. Only a live table that has a backup may be missing. */
export async function openTables(client: DynamoDBClient, names: TableNames, dryRun: boolean): Promise<Tables> {
  const given = [names.stateTable, names.logTable, names.stateBackup, names.logBackup].filter(Boolean);
  if (new Set(given).size < given.length) throw new CommandError('The same table was named twice');

  async function open(kind: TableName, role: 'table' | 'backup', name: string): Promise<RestoreTable> {
    const table = await describeTable(client, name);
    const flag = `--${kind}-${role}`;
    if (!table && (role === 'backup' || !names[`${kind}Backup`])) {
      const hint = role === 'table' ? `. If it was lost, give --${kind}-backup, and it is created again` : '';
      throw new CommandError(`${flag}: there is no table ${name} in this account and region${hint}`);
    }
    if (table && !['ACTIVE', 'UPDATING'].includes(table.TableStatus ?? '')) {
      throw new CommandError(`${flag}: ${name} is still ${table.TableStatus}. Wait until it is ACTIVE`);
    }
    // A backup may have been restored without its indexes, which is quicker.
    const indexes = table?.GlobalSecondaryIndexes?.map(({ IndexName = '' }) => IndexName) ?? [];
    const lacksIndexes = table && role === 'table' && indexes.length === 0;
    if (lacksIndexes || indexes.some((index) => !(index in INDEXES[kind]))) {
      throw new CommandError(`${flag}: ${name} does not have the indexes of a Tarishi ${kind} table`);
    }
    return new RestoreTable(client, name, { exists: table !== undefined, readOnly: dryRun || role === 'backup' });
  }

  return {
    live: { state: await open('state', 'table', names.stateTable), log: await open('log', 'table', names.logTable) },
    backup: {
      state: names.stateBackup ? await open('state', 'backup', names.stateBackup) : undefined,
      log: names.logBackup ? await open('log', 'backup', names.logBackup) : undefined,
    },
  };
}

const keySchemaOf = ({ partitionKey, sortKey }: IndexSchema): KeySchemaElement[] => [
  { AttributeName: partitionKey, KeyType: 'HASH' },
  { AttributeName: sortKey, KeyType: 'RANGE' },
];

/** Creates a lost table under its old name, which the stack's functions and roles still have. Returns warnings. */
export async function createTable(client: DynamoDBClient, kind: TableName, table: RestoreTable): Promise<string[]> {
  const TableName = table.name;
  const primary = { partitionKey: PARTITION_KEY, sortKey: SORT_KEY };
  const indexes = Object.entries<IndexSchema>(INDEXES[kind]);
  const keyNames = new Set([primary, ...indexes.map(([, index]) => index)].flatMap(Object.values));
  await client.send(
    new CreateTableCommand({
      TableName,
      BillingMode: 'PAY_PER_REQUEST',
      AttributeDefinitions: [...keyNames].map((AttributeName) => ({ AttributeName, AttributeType: 'S' })),
      KeySchema: keySchemaOf(primary),
      GlobalSecondaryIndexes: indexes.map(([IndexName, index]) => ({
        IndexName,
        KeySchema: keySchemaOf(index),
        Projection: { ProjectionType: 'KEYS_ONLY' },
      })),
    }),
  );
  await waitUntilTableExists({ client, minDelay: 1, maxDelay: 5, maxWaitTime: CREATION_SECONDS }, { TableName });
  table.exists = true;

  const warnings: string[] = [];
  const warnAbout = (setting: string) => (error: unknown) =>
    warnings.push(`Turn on ${setting} for ${TableName} yourself. It failed with: ${messageOf(error)}`);
  await enableBackups(client, TableName).catch(warnAbout('point-in-time recovery'));
  if (kind === 'log') {
    const TimeToLiveSpecification = { Enabled: true, AttributeName: TTL_ATTRIBUTE };
    await client
      .send(new UpdateTimeToLiveCommand({ TableName, TimeToLiveSpecification }))
      .catch(warnAbout(`time to live, by the attribute "${TTL_ATTRIBUTE}",`));
  }
  return warnings;
}

/** DynamoDB refuses this for a short while after a table is created. */
async function enableBackups(client: DynamoDBClient, TableName: string, tries = BACKUP_SETTING_TRIES): Promise<void> {
  const PointInTimeRecoverySpecification = { PointInTimeRecoveryEnabled: true };
  try {
    await client.send(new UpdateContinuousBackupsCommand({ TableName, PointInTimeRecoverySpecification }));
  } catch (error) {
    if ((error as Error).name !== 'ContinuousBackupsUnavailableException' || tries === 1) throw error;
    await sleep(5000);
    await enableBackups(client, TableName, tries - 1);
  }
}
