import { setTimeout as sleep } from 'node:timers/promises';

/** Repeats a check until it stops throwing. */
export async function eventually<Result>(check: () => Result | Promise<Result>, seconds = 30): Promise<Result> {
  const deadline = performance.now() + seconds * 1000;
  for (;;) {
    try {
      return await check();
    } catch (error) {
      if (performance.now() > deadline) throw error;
      await sleep(50);
    }
  }
}
