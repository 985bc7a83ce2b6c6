import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { newMerchant, post, type TestApp } from '../../harness/merchant.ts';
import { c2b } from '../../harness/mpesa.ts';
import { closeReceivers } from '../../harness/receiver.ts';
import { startRuntime } from '../../local/runtime.ts';

const HANGING_PER_SECOND = 50;
const HEALTHY_PER_SECOND = 10;
/** After the last hanging delivery is made: long enough for the first requests to time out and be tried again. */
const AFTERMATH_SECONDS = 40;
const WARM_UP_CALLBACKS = 100;
const STRAGGLERS_MS = 35_000;

export interface Times {
  count: number;
  p50: number;
  p99: number;
}

export interface Isolation {
  /** From sending a healthy merchant's callback to its webhook's arrival. */
  delivery: Times;
  /** From sending anybody's callback to its 200. */
  answer: Times;
  lost: number;
  refused: number;
  mostOpen: number;
}

function summarize(milliseconds: number[]): Times {
  const sorted = milliseconds.toSorted((a, b) => a - b);
  const at = (share: number): number => Math.round(sorted[Math.ceil(share * sorted.length) - 1] ?? Number.NaN);
  return { count: sorted.length, p50: at(0.5), p99: at(0.99) };
}

/** Sends on time whether or not earlier callbacks have been answered, so that a stall shows in every one it delays. */
class Provider {
  readonly sentAt = new Map<string, number>();
  readonly answerTimes: number[] = [];
  refused = 0;

  async send(app: TestApp, count: number, perSecond: number, signal: AbortSignal): Promise<void> {
    const startedAt = performance.now();
    const answers: Promise<void>[] = [];
    for (let index = 0; index < count; index++) {
      await sleep(Math.max(0, startedAt + (index * 1000) / perSecond - performance.now()), undefined, { signal });
      answers.push(this.#sendOne(app));
    }
    await Promise.all(answers);
  }

  async #sendOne(app: TestApp): Promise<void> {
    const receipt = `IS${String(this.sentAt.size).padStart(9, '0')}`;
    const sentAt = performance.now();
    this.sentAt.set(receipt, sentAt);
    const reply = await post(app.callback_url, c2b({ TransID: receipt })).catch(() => undefined);
    if (reply?.status === 200) this.answerTimes.push(performance.now() - sentAt);
    else this.refused++;
  }
}

/** Times one merchant's deliveries while another's endpoint takes requests and never answers. No faults, no proxy. */
export async function measureIsolation(
  history: 'new' | 'healthy until now',
  hanging: number,
  signal: AbortSignal,
): Promise<Isolation> {
  await using cleanup = new AsyncDisposableStack();
  const dataFolder = await mkdtemp(join(tmpdir(), 'tarishi-soak-'));
  cleanup.defer(() => rm(dataFolder, { recursive: true, force: true }));
  const runtime = cleanup.adopt(await startRuntime({ dataFolder }), ({ stop }) => stop());
  cleanup.defer(async () => void (await closeReceivers()));

  const provider = new Provider();
  const [healthy, troubled] = [await (await newMerchant(runtime)).app(), await (await newMerchant(runtime)).app()];
  const deliveryTimes = new Map<string, number>();
  await healthy.hook({}, ({ json: { data } }) => {
    deliveryTimes.set(data.transaction_id, performance.now() - (provider.sentAt.get(data.transaction_id) ?? 0));
    return 200;
  });
  const requests = { hangs: false, open: 0, mostOpen: 0 };
  await troubled.hook({}, (_request, _count, response) => {
    if (!requests.hangs) return 200;
    requests.mostOpen = Math.max(requests.mostOpen, ++requests.open);
    response.on('close', () => requests.open--);
    return 'hang';
  });

  for (const app of history === 'new' ? [healthy] : [healthy, troubled]) {
    await provider.send(app, WARM_UP_CALLBACKS, HANGING_PER_SECOND, signal);
    await app.settled();
  }
  deliveryTimes.clear();
  provider.answerTimes.length = 0;

  requests.hangs = true;
  const count = Math.ceil(hanging / HANGING_PER_SECOND + AFTERMATH_SECONDS) * HEALTHY_PER_SECOND;
  await Promise.all([
    provider.send(troubled, hanging, HANGING_PER_SECOND, signal),
    provider.send(healthy, count, HEALTHY_PER_SECOND, signal),
  ]);
  const deadline = performance.now() + STRAGGLERS_MS;
  while (deliveryTimes.size < count && performance.now() < deadline) await sleep(100, undefined, { signal });
  return {
    delivery: summarize([...deliveryTimes.values()]),
    answer: summarize(provider.answerTimes),
    lost: count - deliveryTimes.size,
    refused: provider.refused,
    mostOpen: requests.mostOpen,
  };
}
