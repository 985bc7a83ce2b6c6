import { join } from 'node:path';
import { ALL_ACTIVITIES, startGateway } from '../../harness/gateway.ts';
import { type Client, client, newMerchant } from '../../harness/merchant.ts';
import { Pump } from '../../harness/pump.ts';
import { type AwsCall, type Runtime, type RuntimeOptions, startRuntime } from '../../local/runtime.ts';
import { bareLoop } from './bare-loop.ts';
import { startBaseline } from './baseline.ts';
import { cost } from './cost.ts';
import { bundlesWithFloor, timeAnswers, timeColdStarts } from './floors.ts';
import { type Store, timeLogPages } from './log-pages.ts';
import { peakMemory } from './memory.ts';
import { newShop, untilIdle } from './rig.ts';
import { alternate, median, spread } from './statistics.ts';
import { rollUp, timeSummaries } from './summaries.ts';
import { sweeper } from './sweeper.ts';
import { Traffic } from './traffic.ts';

/** Each stage takes a folder for its data, and gives its figures. What it starts, `cleanup` stops. */
type Stage = (folder: string, cleanup: AsyncDisposableStack) => Promise<object>;

const newTraffic = async (cleanup: AsyncDisposableStack): Promise<Traffic> =>
  cleanup.adopt(await Traffic.start(), (one) => one.close());

const started = <Started extends Runtime>(runtime: Started, cleanup: AsyncDisposableStack): Started =>
  cleanup.adopt(runtime, (one) => one.stop());

async function openShop(
  options: RuntimeOptions,
  cleanup: AsyncDisposableStack,
): Promise<{ runtime: Runtime; traffic: Traffic; merchant: Client; id: number; url: string }> {
  const runtime = started(await startRuntime({ paused: ['sweeper'], ...options }), cleanup);
  const [traffic, merchant] = [await newTraffic(cleanup), await newMerchant(runtime)];
  return { runtime, traffic, merchant, ...(await newShop(merchant, traffic)) };
}

const floors: Stage = async (folder, cleanup) => {
  const bundlesFolder = await bundlesWithFloor(join(folder, 'bundles'));
  const cold = await timeColdStarts(bundlesFolder, 25);
  const { runtime, traffic, url } = await openShop({ dataFolder: join(folder, 'data'), bundlesFolder }, cleanup);
  const ack = await timeAnswers(runtime, traffic, url, 600);
  return {
    ack_vs_floor: ack.ours.p50 / ack.floor.p50,
    ack_p99_vs_floor: ack.ours.p99 / ack.floor.p99,
    ack_ms: ack,
    cold_start_vs_floor: cold.ours / cold.floor,
    cold_start_ms: cold,
  };
};

/** Records one warm callback's calls. The runtime that is timed has no proxy to record through. */
async function recordCalls(
  dataFolder: string,
  traffic: Traffic,
): Promise<{ calls: AwsCall[]; key: string; appId: number; path: string }> {
  const gateway = await startGateway({ dataFolder, paused: ALL_ACTIVITIES });
  try {
    const merchant = await newMerchant(gateway);
    const { id, url } = await newShop(merchant, traffic);
    for (let sent = 0; sent < 2; sent++) {
      gateway.calls.length = 0;
      const payment = await traffic.send(url);
      await new Pump(gateway).drain();
      await traffic.arrivals([payment]);
    }
    return { calls: gateway.calls, key: merchant.key, appId: id, path: new URL(url).pathname };
  } finally {
    await gateway.stop();
  }
}

/** The payments that the throughput turns leave are the large store's. */
const load: Stage = async (folder, cleanup) => {
  const dataFolder = join(folder, 'large');
  const traffic = await newTraffic(cleanup);
  const { calls, key, appId, path } = await recordCalls(dataFolder, traffic);
  const runtime = started(await startRuntime({ dataFolder, paused: ['sweeper'] }), cleanup);
  const url = runtime.origin + path;
  const bare = bareLoop(runtime, calls, traffic.receiverUrl);
  const flood = (count: number): Promise<number> => traffic.flood(url, count).finally(() => untilIdle(runtime));
  // Rates climb for some thousands of callbacks, while V8 compiles the SDK again in every thread.
  const [ours, floor] = await alternate(
    7,
    6,
    () => flood(600),
    () => bare(600),
  );
  const { deliveries } = await traffic.paced(url, 500, 20);
  await flood(10_000 - traffic.receipts.length);

  const other = await openShop({ dataFolder: join(folder, 'small') }, cleanup);
  await other.traffic.flood(other.url, 1000);
  await untilIdle(other.runtime);
  const large: Store = { merchant: client(runtime.origin, key), appId, receipts: traffic.receipts };
  const small: Store = { merchant: other.merchant, appId: other.id, receipts: other.traffic.receipts };
  const pages = await timeLogPages(large, small, 60);
  await Promise.all([runtime, other.runtime].map(rollUp));
  return {
    throughput_vs_floor: median(ours) / median(floor),
    throughput_per_second: { ours: median(ours), floor: median(floor) },
    callback_to_webhook_ms: spread(deliveries),
    log_page_10x: Math.max(...Object.values(pages)),
    log_page_10x_by_query: pages,
    ...(await timeSummaries(large, small, 60)),
  };
};

const memory: Stage = async (dataFolder, cleanup) => {
  const runtime = started(await startRuntime({ dataFolder }), cleanup);
  await runtime.pause();
  return { peak_megabytes: await peakMemory(runtime, await newTraffic(cleanup)) };
};

const baseline: Stage = async (dataFolder, cleanup) => {
  const { runtime, traffic, url } = await openShop({ dataFolder }, cleanup);
  const theirs = await startBaseline(traffic.receiverUrl, cleanup);
  const rates = await alternate(
    3,
    1,
    () => traffic.flood(url, 1000).finally(() => untilIdle(runtime)),
    () => traffic.flood(theirs, 1000),
  );
  async function figures(target: string, perSecond: number[]): Promise<object> {
    const { answers, deliveries } = await traffic.paced(target, 300, 20);
    return { per_second: median(perSecond), ack_ms: spread(answers), callback_to_webhook_ms: spread(deliveries) };
  }
  return { baseline: { tarishi: await figures(url, rates[0]), pg_boss: await figures(theirs, rates[1]) } };
};

export const STAGES = { cost, sweeper, floors, load, memory, baseline };
