import { readdirSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { newMerchant } from '../../harness/merchant.ts';
import { SECOND } from '../../lambdas/domain/time.ts';
import { awaitAll } from '../../lambdas/platform/async.ts';
import { FUNCTION_NAMES } from '../../lib/function-specs.ts';
import { discover, FAULTS, type Fault, inject, type Point } from './injection.ts';
import type { Path, Stage } from './path.ts';
import { newId, type Rig, useRig } from './rig.ts';

/** Every file in paths/ exports its `PATHS`. */
const PATHS: Path[] = [];
for (const file of readdirSync(new URL('paths', import.meta.url)).sort()) {
  PATHS.push(...(await import(`./paths/${file}`)).PATHS);
}

// A gateway for each fault, so that the three run side by side and a kill has one victim.
const rigs = FAULTS.map(() => useRig({ record: false }));
/** A worker makes these calls on any path if the machine is slow enough, so they have a path of their own. */
const FETCHING = /^(matcher|delivery) (ReceiveMessage|DeleteMessageBatch)/;
const APP_CACHE_TIME = 5 * SECOND;
/** A read changes nothing, so every fault at one leaves the same state behind. By default it is only refused. */
const EXHAUSTIVE = Boolean(process.env.TARISHI_EVERY_FAULT);

/** What a worker calls only when it starts is the same on every path, so it is tried on the first. */
const triedCold = new Set<string>();

/** The trials of one path on one gateway. */
class Trials {
  readonly #pointOf = new Map<string, string>();

  constructor(
    readonly rig: Rig,
    readonly path: Path,
    readonly stage: Stage,
    readonly fault?: Fault,
  ) {}

  static async open(rig: Rig, path: Path, fault?: Fault) {
    const merchant = await newMerchant(rig.gateway);
    return new Trials(rig, path, await path.open({ ...rig, merchant }, fault), fault);
  }

  async run<Result>(point: string, cold: readonly string[], watch: (act: () => Promise<unknown>) => Promise<Result>) {
    const { gateway, pump } = this.rig;
    const id = newId();
    this.#pointOf.set(id, point);
    await this.stage.prepare?.(id);
    gateway.clock.advance(APP_CACHE_TIME);
    await Promise.all(cold.map(gateway.kill));
    const result = await watch(() => this.stage.act(id));
    await pump.runOut();
    return result;
  }

  async clean(cold: readonly string[]) {
    const points = await this.run('no fault', cold, (act) => discover(this.rig.gateway, act));
    const { calls, fetches } = this.path;
    return points.filter(({ name }) => calls.test(name) && (fetches || !FETCHING.test(name)));
  }

  async strike(point: Point, isCold: boolean) {
    const strikes = (cold) => this.run(point.name, cold, (act) => inject(this.rig.gateway, this.fault, point, act));
    if ((!isCold && (await strikes([]))) || (await strikes([point.function]))) return;
    // A slow moment can add a call to one clean run. Any call that another also makes had to be reached.
    expect(await this.clean([point.function])).not.toContainEqual(point);
  }

  /** Holds what the API and the merchant's servers show against what the path must end in. */
  async reconcile() {
    const { path, stage, fault = 'no fault' } = this;
    const [records, callbacks, deliveries] = await Promise.all(
      ['transactions', 'callbacks', 'deliveries'].map((log) => stage.app.log(log)),
    );
    for (const [id, point] of this.#pointOf) {
      const own = (rows) => rows.filter((row) => (row.transaction_id ?? row.body ?? '').includes(id));
      try {
        expect(own(records)).toMatchObject(path.records);
        expect(own(callbacks).filter(({ status }) => !['processed', 'ignored'].includes(status))).toEqual([]);
        expect(own(deliveries).filter(({ status }) => !['success', 'abandoned'].includes(status))).toEqual([]);
        for (const { accepted } of stage.endpoints) {
          const events = accepted.filter(({ text }) => text.includes(id)).map(({ json }) => json);
          const distinct = [...new Map(events.map((event) => [event.id, event.type])).values()];
          const owed = [...path.events, ...(path.perhaps ?? []).filter((type) => distinct.includes(type))];
          expect(distinct.sort()).toEqual(owed.sort());
          const mayRepeat = fault === 'killed after' && point.startsWith('delivery');
          expect(events.length).toBeLessThanOrEqual(distinct.length + Number(mayRepeat));
        }
        await stage.check?.(id, own(deliveries), point);
      } catch (error) {
        throw new Error(`${fault}: ${point}\n${error.message}`, { cause: error });
      }
    }
  }
}

/** The calls of a path, from a clean run on a new app and cold workers, and another on warm ones. */
async function pointsOf(path: Path) {
  const clean = await Trials.open(rigs[0], path);
  const whenCold = await clean.clean(FUNCTION_NAMES.filter((name) => path.calls.test(name)));
  const warm = await clean.clean([]);
  const cold = whenCold.filter(({ name }) => !triedCold.has(name) && !warm.some((point) => point.name === name));
  for (const { name } of cold) triedCold.add(name);
  return { clean, warm, cold };
}

test.each(PATHS)(
  '$name ends the same, whichever call fails',
  async (path) => {
    const { clean, warm, cold } = await pointsOf(path);
    expect(warm).not.toEqual([]);

    async function tryAll(fault: Fault, rig: Rig) {
      const isWorthIt = ({ isRead }: Point) => EXHAUSTIVE || !isRead || fault === 'refused';
      const shared = await Trials.open(rig, path, fault);
      for (const point of warm.filter(isWorthIt)) await shared.strike(point, false);
      const opened = rig === rigs[0] ? [clean, shared] : [shared];
      for (const point of cold.filter(isWorthIt)) {
        opened.push(await Trials.open(rig, path, fault));
        await opened.at(-1).strike(point, true);
      }
      await rig.pump.settle();
      for (const trials of opened) await trials.reconcile();
    }
    await awaitAll(FAULTS.map((fault, index) => tryAll(fault, rigs[index])));
  },
  300_000,
);
