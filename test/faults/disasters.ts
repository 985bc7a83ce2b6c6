import {
  CreateTableCommand,
  DeleteItemCommand,
  DeleteTableCommand,
  ListTablesCommand,
  PutItemCommand,
} from '@aws-sdk/client-dynamodb';
import { marshall } from '@aws-sdk/util-dynamodb';
import { expect, jest } from '@jest/globals';
import { restore as restoreTables } from '../../cli/restore/restore.ts';
import type { Gateway } from '../../harness/gateway.ts';
import { eventually } from '../../harness/wait.ts';
import { createClients } from '../../local/engines/clients.ts';
import { run } from '../cli/command.ts';
import { seed } from './seeded-logs.ts';

let backups = 0;

const definitionOf = ({ blueprint }: Gateway, table: string) =>
  blueprint.tables.find(({ definition }) => definition.TableName === table).definition;

async function createLike(gateway: Gateway, table: string, TableName: string) {
  await gateway.clients.dynamodb.send(new CreateTableCommand({ ...definitionOf(gateway, table), TableName }));
}

/** Copies both tables, as point-in-time recovery would, and gives the flags that name the copies. */
export async function backUp(gateway: Gateway) {
  await gateway.invoke('sweeper');
  const flags = {};
  for (const table of ['state', 'log']) {
    const name = `${table}-backup-${++backups}`;
    await createLike(gateway, table, name);
    const items = await gateway.items(table);
    await eventually(() => seed(gateway, name, items));
    flags[table] = [`--${table}-backup`, name];
  }
  return { ...flags, both: [...flags.state, ...flags.log] };
}

export async function loseTable(gateway: Gateway, TableName: string, { leaveEmpty = false } = {}) {
  const { dynamodb } = gateway.clients;
  await dynamodb.send(new DeleteTableCommand({ TableName }));
  await eventually(async () =>
    expect((await dynamodb.send(new ListTablesCommand({}))).TableNames).not.toContain(TableName),
  );
  if (leaveEmpty) await createLike(gateway, TableName, TableName);
}

/** Replaces each item whose `<pk> <sk>` matches by what `change` gives, or deletes it. */
export async function damage({ clients, items }: Gateway, TableName: string, pattern: RegExp, change?) {
  const found = (await items(TableName)).filter(({ pk, sk }) => pattern.test(`${pk} ${sk}`));
  expect(found.length).toBeGreaterThan(0);
  for (const item of found) {
    const write = change
      ? new PutItemCommand({ TableName, Item: marshall(change(item), { removeUndefinedValues: true }) })
      : new DeleteItemCommand({ TableName, Key: marshall({ pk: item.pk, sk: item.sk }) });
    await clients.dynamodb.send(write);
  }
}

/** Runs `tarishi restore` against the gateway's own engine, at the gateway's time. */
export async function runRestore({ endpoints, clock }: Gateway, ...flags: string[]) {
  const env = {
    AWS_ENDPOINT_URL: endpoints.dynamodb,
    AWS_ENDPOINT_URL_DYNAMODB: endpoints.dynamodb,
    AWS_IGNORE_CONFIGURED_ENDPOINT_URLS: 'false',
    AWS_EC2_METADATA_DISABLED: 'true',
    AWS_DEFAULTS_MODE: 'legacy',
    AWS_PROFILE: '',
    AWS_REGION: 'us-east-1',
    AWS_ACCESS_KEY_ID: 'restore',
    AWS_SECRET_ACCESS_KEY: 'local',
  };
  const [realNow, { offsetMs }] = [Date.now, clock];
  const time = jest.spyOn(Date, 'now').mockImplementation(() => realNow() + offsetMs);
  try {
    return await run(['restore', '--state-table', 'state', '--log-table', 'log', ...flags], { env });
  } finally {
    time.mockRestore();
  }
}

/** Restores until a write fails, as one does when the connection drops. False if it needed no more writes than that. */
export async function restoreInterrupted({ endpoints }: Gateway, writes: number, options: object) {
  const { dynamodb, sqs } = createClients(endpoints);
  let left = writes;
  dynamodb.middlewareStack.add((next, { commandName }) => (request) => {
    if (commandName === 'PutItemCommand' && left-- <= 0) throw new Error('Interrupted');
    return next(request);
  });
  try {
    await restoreTables(dynamodb, { stateTable: 'state', logTable: 'log', ...options }, async () => undefined);
    return false;
  } catch (error) {
    expect(error.message).toBe('Interrupted');
    return true;
  } finally {
    for (const client of [dynamodb, sqs]) client.destroy();
  }
}

/** Must succeed. Gives the report. */
export async function restore(gateway: Gateway, ...flags: string[]) {
  const { code, stdout, stderr } = await runRestore(gateway, '--yes', '--json', ...flags);
  expect({ code, stderr, stdout: code && stdout }).toEqual({ code: 0, stderr: '', stdout: 0 });
  return JSON.parse(stdout);
}
