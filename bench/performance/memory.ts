import { execFile } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { ReceiveMessageCommand } from '@aws-sdk/client-sqs';
import { newMerchant } from '../../harness/merchant.ts';
import { MAX_BODY_BYTES } from '../../lambdas/domain/callback.ts';
import type { FunctionName } from '../../lib/function-specs.ts';
import { environmentOf } from '../../local/functions/local-function.ts';
import type { Runtime } from '../../local/runtime.ts';
import { sqsRecordOf } from '../../local/services/queue-poller.ts';
import { newShop } from './rig.ts';
import { newPayment, type Traffic } from './traffic.ts';

const BATCHES = 10;
const PAYMENTS = 10 * BATCHES;

/** Reads one event at a time, so that the measure is of the function and not of its input. */
const RUN = `
  import { existsSync, readFileSync } from 'node:fs';
  const [bundle, ahead, ...files] = process.argv.slice(1);
  const now = Date.now;
  Date.now = () => now() + Number(ahead);
  const { handler } = await import(bundle);
  for (const file of files) {
    const result = await handler(JSON.parse(readFileSync(file, 'utf8')), { getRemainingTimeInMillis: () => 15000 });
    JSON.stringify(result);
    if (result?.statusCode >= 300 || result?.batchItemFailures?.length) throw new Error(JSON.stringify(result));
  }
  // On Linux, maxRSS starts from the parent's.
  const status = existsSync('/proc/self/status') ? readFileSync('/proc/self/status', 'utf8') : '';
  console.log((/VmHWM:\\s*(\\d+)/.exec(status)?.[1] ?? process.resourceUsage().maxRSS) / 1024);`;

function httpEvent(method: string, url: string, body?: string, key?: string): object {
  const { pathname: rawPath, search } = new URL(url);
  const headers = { 'content-type': 'application/json', authorization: `Bearer ${key}` };
  return {
    rawPath,
    rawQueryString: search.slice(1),
    headers,
    body,
    requestContext: { http: { method, sourceIp: '127.0.0.1' } },
  };
}

/** A payment with the longest texts that a record keeps, padded to the largest body with text that does not compress. */
function largestPayment(): string {
  const noise = (length: number): string => randomBytes(length).toString('base64').slice(0, length);
  const { body } = newPayment({ BillRefNumber: noise(1000), FirstName: noise(1000), Padding: '' });
  return body.replace('"Padding":""', `"Padding":"${noise(MAX_BODY_BYTES - body.length)}"`);
}

/** Each function's peak resident megabytes, in a process of its own. The runtime must have everything paused. */
export async function peakMemory(runtime: Runtime, traffic: Traffic): Promise<Record<FunctionName, number>> {
  const merchant = await newMerchant(runtime);
  const shop = await newShop(merchant, traffic);
  const api = `${runtime.origin}/api/v1/apps/${shop.id}`;
  const times = <Value>(count: number, make: () => Value): Value[] => Array.from({ length: count }, make);

  async function run(name: FunctionName, events: object[], aheadMs = 0): Promise<number> {
    const plan = runtime.blueprint.functions.find((one) => one.name === name);
    if (!plan) throw new Error(`There is no ${name} function`);
    const files = events.map((_, index) => join(runtime.dataFolder, `event-${index}.json`));
    for (const [index, file] of files.entries()) await writeFile(file, JSON.stringify(events[index]));
    const bundle = pathToFileURL(join(runtime.bundlesFolder, name, 'index.mjs')).href;
    // Lambda sizes the heap from the function's memory, and V8 collects by that size.
    const heap = [
      `--max-old-space-size=${Math.floor(plan.memoryMegabytes * 0.9)}`,
      `--max-semi-space-size=${Math.floor(plan.memoryMegabytes * 0.05)}`,
    ];
    const flags = [...heap, '--input-type=module', '-e', RUN, bundle, String(aheadMs), ...files];
    const { stdout } = await promisify(execFile)(process.execPath, flags, { env: environmentOf(plan, runtime) });
    return Number(stdout.trim().split('\n').at(-1));
  }

  async function batches(queue: 'match' | 'delivery'): Promise<object[]> {
    const receive = new ReceiveMessageCommand({
      QueueUrl: runtime.queueUrls[queue],
      MaxNumberOfMessages: 10,
      MessageSystemAttributeNames: ['All'],
    });
    const events: object[] = [];
    for (let taken = 0; taken < BATCHES; taken++) {
      const { Messages = [] } = await runtime.clients.sqs.send(receive);
      if (Messages.length < 10) throw new Error(`The ${queue} queue did not give a full batch`);
      events.push({ Records: Messages.map((message) => sqsRecordOf(message, queue)) });
    }
    return events;
  }

  const event = JSON.stringify({ type: 'payment.failed', data: { transaction_id: 'A' } }).padEnd(MAX_BODY_BYTES);
  return {
    ipn: await run(
      'ipn',
      times(PAYMENTS, () => httpEvent('POST', shop.url, largestPayment())),
    ),
    matcher: await run('matcher', await batches('match')),
    delivery: await run('delivery', await batches('delivery')),
    validation: await run(
      'validation',
      times(PAYMENTS, () => httpEvent('POST', `${shop.url}/../validation`, largestPayment())),
    ),
    query: await run(
      'query',
      times(BATCHES, () => httpEvent('GET', `${api}/callbacks?limit=100`, undefined, merchant.key)),
    ),
    sweeper: await run('sweeper', [{}], 130_000),
    manage: await run(
      'manage',
      times(PAYMENTS, () => httpEvent('POST', `${api}/events`, event, merchant.key)),
    ),
  };
}
