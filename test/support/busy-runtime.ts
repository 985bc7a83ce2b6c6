// A runtime in a process of its own, to be killed. It writes without pause, and prints each write that was acknowledged.
import { PutItemCommand } from '@aws-sdk/client-dynamodb';
import { SendMessageCommand } from '@aws-sdk/client-sqs';
import { marshall } from '@aws-sdk/util-dynamodb';
import { eventually } from '../../harness/wait.ts';
import { startRuntime } from '../../local/runtime.ts';
import { batchesIn, callAws, probeBundles, scheduleInput } from './probe.ts';

const [dataFolder, round] = process.argv.slice(2);
const logs = [];
const runtime = await startRuntime({
  dataFolder,
  bundlesFolder: await probeBundles(),
  onLog: (line) => logs.push(line),
});
const { dynamodb, sqs } = runtime.clients;
const send = (MessageBody, DelaySeconds = 0) =>
  sqs.send(new SendMessageCommand({ QueueUrl: runtime.queueUrls.match, MessageBody, DelaySeconds }));

await callAws(runtime, 'delivery', 'scheduler.createSchedule', scheduleInput(runtime, `schedule-${round}`, 600));
console.log(`message schedule-${round}`);
if (round === '0') await send('hang');
// On later rounds this is the message that the killed process held.
await eventually(() => batchesIn(logs).flat().includes('hang') || Promise.reject(new Error('"hang" did not come')));

async function write(pk) {
  for (let version = 0; ; version++) {
    const Item = marshall({ pk, sk: '-', duePk: 'due', dueSk: String(version) });
    await dynamodb.send(new PutItemCommand({ TableName: runtime.tableNames.state, Item }));
    console.log(`item ${pk} ${version}`);
    if (version % 5 > 0) continue;
    await send(`${pk}-${version}`, 600);
    console.log(`message ${pk}-${version}`);
  }
}
await Promise.all(Array.from({ length: 40 }, (_, writer) => write(`${round}-${writer}`)));
