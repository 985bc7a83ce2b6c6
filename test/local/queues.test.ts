import { SendMessageBatchCommand } from '@aws-sdk/client-sqs';
import { afterAll, beforeAll, beforeEach, describe, expect, test } from '@jest/globals';
import { type Gateway, startGateway } from '../../harness/gateway.ts';
import { eventually } from '../../harness/wait.ts';
import { batchesIn, callAws, probeBundles, scheduleInput, variablesOf } from '../support/probe.ts';

const EMPTY = { waiting: 0, inFlight: 0, delayed: 0 };

let gateway: Gateway;
beforeAll(async () => {
  gateway = await startGateway({ bundlesFolder: await probeBundles() });
});
afterAll(() => gateway.stop());
beforeEach(async () => {
  for (const queue of Object.keys(gateway.queueUrls)) await gateway.purge(queue);
  gateway.logs.length = 0;
});

function send(queue, ...bodies) {
  const Entries = bodies.map((MessageBody, index) => ({ Id: String(index), MessageBody }));
  return gateway.clients.sqs.send(new SendMessageBatchCommand({ QueueUrl: gateway.queueUrls[queue], Entries }));
}
const received = () => batchesIn(gateway.logs).flat();
const depthBecomes = (queue, depth) =>
  eventually(async () => expect(await gateway.queueDepth(queue)).toEqual({ ...EMPTY, ...depth }));

describe('polling', () => {
  test.each([
    ['match', 'matcher'],
    ['delivery', 'delivery'],
    ['retry', 'delivery'],
  ])('a message on %s, emoji and all, reaches %s and is deleted', async (queue, source) => {
    await send(queue, 'asante 🙏');
    await eventually(() => expect(gateway.logs).toMatchObject([{ source, text: '{"bodies":["asante 🙏"]}' }]));
    await depthBecomes(queue, {});
  });

  test('only the failed record comes back, until it is a dead letter', async () => {
    await send('match', 'good', 'fail');
    for (let receives = 1; receives <= 5; receives++) {
      await eventually(() => expect(received().filter((body) => body === 'fail')).toHaveLength(receives));
      await depthBecomes('match', { inFlight: 1 });
      gateway.clock.advance(75_000);
    }
    await depthBecomes('matchDeadLetters', { waiting: 1 });
    expect(received().sort()).toEqual([...Array(5).fill('fail'), 'good']);
  });

  test.each(['throw', 'unknown id'])('"%s" fails the whole batch', async (fault) => {
    await send('match', 'good', fault);
    await eventually(() => expect(received()).toHaveLength(2));
    gateway.clock.advance(75_000);
    await eventually(() => expect(received().filter((body) => body === 'good')).toHaveLength(2));
  });

  test("a mapping's cap holds messages back, where a worker can receive them itself", async () => {
    for (const workers of [1, 2]) {
      await send('retry', 'hang');
      await eventually(() => expect(received()).toHaveLength(workers));
    }
    await send('retry', 'third');
    const { Messages } = await callAws(gateway, 'delivery', 'sqs.receiveMessage', {
      QueueUrl: gateway.queueUrls.retry,
    });
    expect(Messages).toMatchObject([{ Body: 'third' }]);

    await send('retry', 'fourth');
    await gateway.kill('delivery');
    await eventually(() => expect(received()).toEqual(['hang', 'hang', 'fourth']));
  });

  test('a paused queue keeps its messages while the others run', async () => {
    await gateway.pause('match');
    await send('match', 'held');
    await send('delivery', 'passed');
    await eventually(() => expect(received()).toEqual(['passed']));
    expect(await gateway.queueDepth('match')).toEqual({ ...EMPTY, waiting: 1 });
    gateway.resume('match');
    await eventually(() => expect(received()).toEqual(['passed', 'held']));
  });

  test('a delay follows the clock, and is at most 900 seconds', async () => {
    const message = { QueueUrl: gateway.queueUrls.match, MessageBody: 'later' };
    const tooLong = { ...message, Id: '1', DelaySeconds: 901 };
    const refused = { error: 'InvalidParameterValue' };
    expect(await callAws(gateway, 'ipn', 'sqs.sendMessage', tooLong)).toMatchObject(refused);
    expect(await callAws(gateway, 'ipn', 'sqs.sendMessageBatch', { ...message, Entries: [tooLong] })).toMatchObject(
      refused,
    );

    await callAws(gateway, 'ipn', 'sqs.sendMessage', { ...message, DelaySeconds: 900 });
    await depthBecomes('match', { delayed: 1 });
    gateway.clock.advance(900_000);
    await eventually(() => expect(received()).toEqual(['later']));
  });
});

describe('schedules', () => {
  const create = (input) => callAws(gateway, 'delivery', 'scheduler.createSchedule', input);

  test('one fires when it is due, and its name is taken until then', async () => {
    const input = scheduleInput(gateway, 'in-an-hour', 3600);
    expect(await create(input)).toMatchObject({ ScheduleArn: expect.stringContaining('/in-an-hour') });
    expect(await create(input)).toMatchObject({ error: 'ConflictException' });
    await create(scheduleInput(gateway, 'in-a-minute', 60));

    gateway.clock.advance(60_000);
    await eventually(() => expect(received()).toEqual(['in-a-minute']));
    await eventually(() => expect(gateway.schedules.list()).toMatchObject([{ request: { Name: 'in-an-hour' } }]));
    gateway.clock.advance(3540_000);
    await eventually(() => expect(received()).toEqual(['in-a-minute', 'in-an-hour']));
    await eventually(() => expect(gateway.schedules.list()).toEqual([]));
  });

  test('one that does not ask to be deleted stays', async () => {
    await create({ ...scheduleInput(gateway, 'kept', 0), ActionAfterCompletion: undefined });
    await eventually(() => expect(gateway.schedules.list()).toMatchObject([{ dueAt: null }]));
    gateway.schedules.delete(gateway.schedules.list()[0]);
    await eventually(() => expect(received()).toEqual(['kept']));
  });

  test("one for a queue outside its role's reach becomes a dead letter", async () => {
    const input = scheduleInput(gateway, 'astray', 0);
    input.Target.Arn = variablesOf(gateway, 'delivery').RETRY_QUEUE_ARN.replace('retry', 'delivery');
    await create(input);
    await depthBecomes('schedulerDeadLetters', { waiting: 1 });
    expect(received()).toEqual([]);
  });

  test.each([
    [{ ScheduleExpression: 'at(2030-01-01T00:00:00Z)' }],
    [{ ScheduleExpression: 'at(2030-01-01T00:00:00.000)' }],
    [{ ScheduleExpression: 'at(2030-02-30T00:00:00)' }],
    [{ Name: 'a:b' }],
    [{ Name: 'n'.repeat(65) }],
    [{ ClientToken: 'a.b' }],
    [{ FlexibleTimeWindow: undefined }],
  ])('%j is refused', async (fault) => {
    expect(await create({ ...scheduleInput(gateway, 'bad', 60), ...fault })).toMatchObject({
      error: 'ValidationException',
    });
  });
});
