import { Collection } from './collection.ts';
import { stateTable } from './table.ts';

/** The sweeper's visit to each app that had traffic in some past hours. */
export interface RollupPass {
  /** Null in the first pass, which visits every app, and so covers what was stored before there were rollups. */
  from: number | null;
  before: number;
  /** Apps are visited in the order of their ids. Null once all have been. */
  nextAppId: number | null;
}

export const ROLLUP_PASS_KEY = { pk: 'sweeper', sk: 'rollup' };
const passes = new Collection<RollupPass>({ table: stateTable, key: () => ROLLUP_PASS_KEY });

export const readRollupPass = (): Promise<RollupPass | undefined> => passes.get(ROLLUP_PASS_KEY);

/** If two sweeps overlap, the slower one may set the pass back. That only repeats some visits. */
export async function saveRollupPass(pass: RollupPass): Promise<void> {
  await passes.change(ROLLUP_PASS_KEY, () => pass);
}
