import { setTimeout as sleep } from 'node:timers/promises';
import { type Gateway, startGateway } from '../../harness/gateway.ts';
import { post } from '../../harness/merchant.ts';
import { OVERDUE, Pump } from '../../harness/pump.ts';
import { closeReceivers } from '../../harness/receiver.ts';
import { Chaos } from './chaos.ts';
import type { BooksTally } from './daraja-books.ts';
import { DarajaShop } from './daraja-shop.ts';
import { chance, pick } from './random.ts';
import { Shop, type Tally } from './shop.ts';
import { type Callback, traffic } from './traffic.ts';

const SHOPS = 3;
const SENDERS = 12;
/** A sale through the Daraja stand-in comes with every so many callbacks. */
const CALLBACKS_A_SALE = 5;
const MOST_PULL_ROUNDS = 20;
/** A short soak has its upsets closer together, so that it meets every kind. */
const MOST_CALLBACKS_BETWEEN_UPSETS = 200;
const FEWEST_UPSETS = 10;
/** The senders wait while the workers are this far behind, so that faults meet every stage at work. */
const MAX_BACKLOG = 60;

export interface SoakResult extends Tally {
  callbacks: number;
  faults: Map<string, number>;
  daraja: BooksTally[];
}

/** Sends callbacks while things go wrong, lets the gateway recover, and reconciles. */
export async function soak(count: number, seed: number, signal: AbortSignal): Promise<SoakResult> {
  await using cleanup = new AsyncDisposableStack();
  const gateway = cleanup.adopt(await startGateway({ record: false }), ({ stop }) => stop());
  cleanup.defer(async () => void (await closeReceivers()));
  // Whatever is waiting for the gateway then fails.
  signal.addEventListener('abort', () => void gateway.stop().catch(() => undefined));

  const shops = await Promise.all(Array.from({ length: SHOPS }, () => Shop.open(gateway, seed)));
  const darajaShops = [await DarajaShop.open(gateway, seed, 'paybill'), await DarajaShop.open(gateway, seed, 'till')];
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
      if (index % CALLBACKS_A_SALE === 0)
        await pick(darajaShops, chance(seed, 'sale', index)).sell(index / CALLBACKS_A_SALE, signal);
    }
  }
  await Promise.all(Array.from({ length: SENDERS }, sender));
  await upsets;
  calm();
  await Promise.all(darajaShops.map((shop) => shop.calmDown(signal)));

  await stopWorking(gateway, signal);
  await finishPulling(gateway, darajaShops);
  await new Pump(gateway).settle();
  const tallies = await Promise.all(shops.map((shop) => shop.reconcile()));
  const sum = (name: Exclude<keyof Tally, 'lost' | 'doubled'>): number =>
    tallies.reduce((all, one) => all + one[name], 0);
  const faults = new Map(chaos.counts);
  for (const [fault, times] of darajaShops.flatMap((shop) => [...shop.faults]))
    faults.set(fault, (faults.get(fault) ?? 0) + times);
  return {
    faults,
    daraja: await Promise.all(darajaShops.map((shop) => shop.reconcile())),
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

/** Lets the schedule check up to now, and then removes it, since the gateway would otherwise never come to rest. */
async function finishPulling(gateway: Gateway, shops: DarajaShop[]): Promise<void> {
  const pump = new Pump(gateway);
  const lastSale = gateway.clock.now();
  for (let round = 0; round < MOST_PULL_ROUNDS; round++) {
    await pump.pass(OVERDUE);
    await pump.sweep();
    await pump.drain();
    if ((await Promise.all(shops.map((shop) => shop.hasCheckedUntil(lastSale)))).every(Boolean)) break;
  }
  await Promise.all(shops.map((shop) => shop.stopPulling()));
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
