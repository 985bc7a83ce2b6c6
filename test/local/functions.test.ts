import { PutItemCommand } from '@aws-sdk/client-dynamodb';
import { marshall } from '@aws-sdk/util-dynamodb';
import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { awsError, type Gateway, startGateway } from '../../harness/gateway.ts';
import { Clock } from '../../local/clock.ts';
import { LocalFunction } from '../../local/functions/local-function.ts';
import { callAws, probeBundles, scheduleInput, variablesOf } from '../support/probe.ts';

const DAY_MS = 86_400_000;

let gateway: Gateway;
beforeAll(async () => {
  gateway = await startGateway({
    bundlesFolder: await probeBundles(),
    operatorToken: 'chosen-token',
    environment: { EXTRA: 'given' },
    props: { logRetentionDays: 30 },
  });
});
afterAll(() => gateway.stop());

const report = (name = 'ipn') => gateway.invoke(name, { order: 'report' });
const put = (pk, caller = 'ipn') =>
  callAws(gateway, caller, 'dynamodb.putItem', { TableName: 'log', Item: marshall({ pk, sk: '-' }) });
const isStored = async (pk) => (await gateway.items('log')).some((item) => item.pk === pk);

describe('a function', () => {
  test("has the template's variables, only loopback endpoints and nothing from the shell", async () => {
    const { env } = await report();
    expect(env).toMatchObject({
      PUBLIC_ORIGIN: gateway.origin,
      STATE_TABLE: gateway.tableNames.state,
      MATCH_QUEUE_URL: gateway.queueUrls.match,
      LOG_RETENTION_DAYS: '30',
      OUTBOUND_ALLOW_HTTP: 'true',
      AWS_ENDPOINT_URL: expect.stringMatching(/^http:\/\/127\.0\.0\.1:/),
      EXTRA: 'given',
    });
    expect([env.PATH, env.HOME, env.OPERATOR_TOKEN_ARN]).toEqual([undefined, undefined, undefined]);
  });

  test('reads its secrets', async () => {
    const { OPERATOR_TOKEN_ARN, ENCRYPTION_KEY_ARN } = variablesOf(gateway, 'query');
    const read = (SecretId) => callAws(gateway, 'query', 'secretsmanager.getSecretValue', { SecretId });
    expect((await read(OPERATOR_TOKEN_ARN)).SecretString).toBe('chosen-token');
    expect((await read(ENCRYPTION_KEY_ARN)).SecretString).toMatch(/^\w{48}$/);
  });

  test('stays warm through a throw, and starts cold after a crash', async () => {
    const { instance } = await report();
    await expect(gateway.invoke('ipn', { order: 'throw' })).rejects.toThrow('Told to throw');
    expect((await report()).instance).toBe(instance);
    await expect(gateway.invoke('ipn', { order: 'crash' })).rejects.toThrow('Told to crash');
    expect((await report()).instance).not.toBe(instance);
  });

  test('times out, and starts cold afterwards', async () => {
    const plan = { ...gateway.blueprint.functions[0], timeoutSeconds: 3 };
    const local = new LocalFunction(plan, { ...gateway, clock: new Clock(), log: () => undefined });
    try {
      await local.load();
      const first = await local.invoke({ order: 'sleep', ms: 0 });
      await expect(local.invoke({ order: 'sleep', ms: 60_000 })).rejects.toThrow('Task timed out after 3 seconds');
      await local.load();
      expect(await local.invoke({ order: 'sleep', ms: 0 })).not.toBe(first);
    } finally {
      await local.stop();
    }
  });

  test('sees the clock move, and items expire by it', async () => {
    const ttl = Math.floor((gateway.clock.now() + DAY_MS) / 1000);
    for (const item of [
      { pk: 'short', ttl },
      { pk: 'long', ttl: ttl * 2 },
    ]) {
      await gateway.clients.dynamodb.send(
        new PutItemCommand({ TableName: 'log', Item: marshall({ ...item, sk: '-' }) }),
      );
    }
    const later = gateway.clock.now() + 5 * DAY_MS;
    gateway.clock.advance(5 * DAY_MS);
    const { now, date, epoch } = await report();
    expect(Math.min(now, Date.parse(date))).toBeGreaterThanOrEqual(later);
    expect(epoch).toBe('1970-01-01T00:00:00.000Z');

    await gateway.deleteExpiredItems();
    expect([await isStored('short'), await isStored('long')]).toEqual([false, true]);
  });
});

describe('an interceptor', () => {
  async function under(interceptor, action) {
    const remove = gateway.intercept(interceptor);
    try {
      return await action();
    } finally {
      remove();
    }
  }

  test('sees who called what, and the answer', async () => {
    await put('seen', 'manage');
    expect(gateway.calls.at(-1)).toEqual({
      function: 'manage',
      service: 'dynamodb',
      operation: 'PutItem',
      input: { TableName: 'log', Item: { pk: { S: 'seen' }, sk: { S: '-' } } },
      answer: { status: 200, body: {} },
    });
  });

  test('fails a call before it takes effect', async () => {
    const result = await under(
      () => awsError('ThrottlingException'),
      () => put('refused'),
    );
    expect([result.error, await isStored('refused')]).toEqual(['ThrottlingException', false]);
  });

  test('loses the answer of a call that took effect', async () => {
    const result = await under(
      (_, proceed) => proceed().then(() => 'drop'),
      () => put('unanswered'),
    );
    expect([result.message, await isStored('unanswered')]).toEqual(['socket hang up', true]);
  });

  test('kills the caller right after a call', async () => {
    const killAfter = async (call, proceed) => {
      await proceed();
      await gateway.kill(call.function);
      return 'drop';
    };
    await expect(under(killAfter, () => put('last words'))).rejects.toThrow('stopped');
    expect(await isStored('last words')).toBe(true);
  });
});

test('stopping fails for each call that a role does not allow, and for no other', async () => {
  const watched = await startGateway({ bundlesFolder: gateway.bundlesFolder });
  const key = marshall({ pk: 'a', sk: 'b' });
  const dueQuery = {
    TableName: 'state',
    IndexName: 'due',
    KeyConditionExpression: 'duePk = :due',
    ExpressionAttributeValues: marshall({ ':due': 'a' }),
  };
  const schedule = scheduleInput(watched, 'allowed', 600);
  const ownRole = watched.blueprint.functions.find(({ name }) => name === 'matcher').roleArn;
  const calls = [
    ['sweeper', 'dynamodb.query', dueQuery],
    ['query', 'dynamodb.batchGetItem', { RequestItems: { state: { Keys: [key] }, log: { Keys: [key] } } }],
    ['ipn', 'sqs.sendMessageBatch', { QueueUrl: watched.queueUrls.match, Entries: [{ Id: '1', MessageBody: 'a' }] }],
    ['delivery', 'scheduler.createSchedule', schedule],

    ['query', 'dynamodb.putItem', { TableName: 'state', Item: key }],
    ['ipn', 'dynamodb.query', dueQuery],
    ['ipn', 'sqs.sendMessage', { QueueUrl: watched.queueUrls.retry, MessageBody: 'a' }],
    ['ipn', 'secretsmanager.getSecretValue', { SecretId: variablesOf(watched, 'query').OPERATOR_TOKEN_ARN }],
    ['matcher', 'scheduler.createSchedule', { ...schedule, Target: { ...schedule.Target, RoleArn: ownRole } }],
    ['delivery', 'scheduler.createSchedule', { ...schedule, GroupName: undefined }],
  ];
  for (const [caller, call, input] of calls) await callAws(watched, caller, call, input);

  const { message } = await watched.stop().catch((error) => error);
  expect(message.replace(/arn:aws:\w+:[\w-]*:\d+:/g, '').split('\n')).toEqual([
    'AWS would have denied these calls:',
    'query may not dynamodb:PutItem on table/state',
    'ipn may not dynamodb:Query on table/state/index/due',
    'ipn may not sqs:SendMessage on retry',
    'ipn may not secretsmanager:GetSecretValue on secret:operatorToken',
    'matcher may not iam:PassRole on role/matcherRole',
    'delivery may not scheduler:CreateSchedule on schedule/default/*',
  ]);
});
