import { setTimeout as sleep } from 'node:timers/promises';
import { type Gateway, startGateway } from '../../harness/gateway.ts';
import { post } from '../../harness/merchant.ts';
import { Pump } from '../../harness/pump.ts';
import { closeReceivers } from '../../harness/receiver.ts';
import { Chaos } from './chaos.ts';
import { chance, pick } from './random.ts';
import { Shop, type Tally } from './shop.ts';
import { type Callback, traffic } from './traffic.ts';

const SHOPS = 3;
const SENDERS = 12;
/** A short soak has its upsets closer together, so that it meets every kind. */
const MOST_CALLBACKS_BETWEEN_UPSETS = 200;
const FEWEST_UPSETS = 10;
/** The senders wait while the workers are this far behind, so that faults meet every stage at work. */
const MAX_BACKLOG = 60;

export interface SoakResult extends Tally {
  callbacks: number;
  faults: Map<string, number>;
}

/** Sends callbacks while things go wrong, lets the gateway recover, and reconciles. */
export async function soak(count: number, seed: number, signal: AbortSignal): Promise<SoakResult> {
  await using cleanup = new AsyncDisposableStack();
  const gateway = cleanup.adopt(await startGateway({ record: false }), ({ stop }) => stop());
  cleanup.defer(async () => void (await closeReceivers()));
  // Whatever is waiting for the gateway then fails.
  signal.addEventListener('abort', () => void gateway.stop().catch(() => undefined));

  const shops = await Promise.all(Array.from({ length: SHOPS }, () => Shop.open(gateway, seed)));
  const chaos = new Chaos(gateway, seed);
  const calm = gateway.intercept(chaos.interceptor);
  const waiting = traffic(count, seed).entries();
  const between = Math.min(MOST_CALLBACKS_BETWEEN_UPSETS, Math.ceil(count / FEWEST_UPSETS));
  let upsets = Promise.resolve();

  async function sender(): Promise<void> {
    for (const [index, callback] of waiting) {
      if (index % between === Math.floor(between / 2)) upsets = upsets.then(() => chaos.upset());
      if (index % 1000 === 0 && index > 0) console.error(`  ${index} sent`);
      while ((await backlog(gateway)) > MAX_BACKLOG) await sleep(100, undefined, { signal });
      await sendUntilAcknowledged(pick(shops, chance(seed, callback.receipt)), callback, signal);
    }
  }
  await Promise.all(Array.from({ length: SENDERS }, sender));
  await upsets;
  calm();

  await stopWorking(gateway, signal);
  await new Pump(gateway).settle();
  const tallies = await Promise.all(shops.map((shop) => shop.reconcile()));
  const sum = (name: Exclude<keyof Tally, 'lost' | 'doubled'>): number =>
    tallies.reduce((all, one) => all + one[name], 0);
  return {
    faults: chaos.counts,
    callbacks: shops.flatMap((shop) => shop.acknowledged).length,
    payments: sum('payments'),
    owed: sum('owed'),
    delivered: sum('delivered'),
    repeated: sum('repeated'),
    unexplained: sum('unexplained'),
    lost: tallies.flatMap(({ lost }) => lost),
    doubled: tallies.flatMap(({ doubled }) => doubled),
  };
}

async function backlog({ queueDepth }: Gateway): Promise<number> {
  return (await queueDepth('match')).waiting + (await queueDepth('delivery')).waiting;
}

async function sendUntilAcknowledged(shop: Shop, callback: Callback, signal: AbortSignal): Promise<void> {
  const url = `${shop.callbackUrl}/${callback.action}`;
  while ((await post(url, callback.body)).status !== 200) await sleep(100, undefined, { signal });
  shop.acknowledged.push(callback);
}

/** Waits until no function has called AWS for a while, since moving the clock under a worker would end its lease. */
async function stopWorking(gateway: Gateway, signal: AbortSignal): Promise<void> {
  await gateway.pause();
  let isBusy = true;
  const stopWatching = gateway.intercept((_call, proceed) => {
    isBusy = true;
    return proceed();
  });
  while (isBusy) {
    isBusy = false;
    await sleep(2000, undefined, { signal });
  }
  stopWatching();
}
