import { setTimeout as sleep } from 'node:timers/promises';

const MIN_PAUSE_MS = 10;
const MAX_PAUSE_MS = 250;

/** Repeats a check until it stops throwing. After `seconds` it throws the check's last error. */
export async function eventually<Result>(check: () => Result | Promise<Result>, seconds = 30): Promise<Result> {
  const deadline = performance.now() + seconds * 1000;
  for (;;) {
    const checkStart = performance.now();
    try {
      return await check();
    } catch (error) {
      const now = performance.now();
      if (now > deadline) throw error;
      // A check that asks the gateway competes with the work that it waits for, so the slower it is the rarer it runs.
      await sleep(Math.min(MAX_PAUSE_MS, MIN_PAUSE_MS + 2 * (now - checkStart)));
    }
  }
}

/** Waits for a condition that is cheap to check. Returns false if it is still not met after `milliseconds`. */
export async function becomesTrue(condition: () => boolean, milliseconds: number): Promise<boolean> {
  const deadline = performance.now() + milliseconds;
  while (!condition()) {
    if (performance.now() >= deadline) return false;
    await sleep(MIN_PAUSE_MS);
  }
  return true;
}
