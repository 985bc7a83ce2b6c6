import { MINUTE } from '../domain/time.ts';
import { Collection } from './collection.ts';
import { stateTable } from './table.ts';

/** The sweeper stays this far behind. Newer entries are left to the queues, and their writes may not have landed. */
export const SWEEP_DELAY = 2 * MINUTE;

/** How far the sweeper has re-read the logs. */
export interface Watermark {
  /** Everything before this time has been re-read. */
  time: number;
  /**
   * Set if the span from `time` to `before` has been re-read only up to `cursor`. Absent, rather than null, if the
   * watermark was written by a release that knew only hour markers.
   */
  partial?: { before: number; cursor: string } | null;
}

export const WATERMARK_KEY = { pk: 'sweeper', sk: 'watermark' };
const watermarks = new Collection<Watermark>({ table: stateTable, key: () => WATERMARK_KEY });

/** Undefined until the first sweep. */
export const readWatermark = (): Promise<Watermark | undefined> => watermarks.get(WATERMARK_KEY);

/** False, and nothing is written, if the watermark is no longer `expected` because another sweep has moved it. */
export async function moveWatermark(expected: Watermark | undefined, next: Watermark): Promise<boolean> {
  const isSame = (first?: Watermark, second?: Watermark): boolean => JSON.stringify(first) === JSON.stringify(second);
  return isSame(
    await watermarks.change(WATERMARK_KEY, (current) => (isSame(current, expected) ? next : current)),
    next,
  );
}

/** How much further behind the sweeper is than it is meant to be. */
export const lagOf = ({ time }: Watermark, now: number): number => Math.max(0, now - SWEEP_DELAY - time);
