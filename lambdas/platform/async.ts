import { setTimeout as sleep } from 'node:timers/promises';

/** Remembers a result for each key. A failure is forgotten, so that the next caller tries again. */
export function memoize<Key, Value>(load: (key: Key) => Promise<Value>): (key: Key) => Promise<Value> {
  const results = new Map<Key, Promise<Value>>();
  return (key) => {
    let result = results.get(key);
    if (!result) {
      result = load(key);
      results.set(key, result);
      result.catch(() => results.delete(key));
    }
    return result;
  };
}

/** Stops waiting after a time. The work itself goes on. */
export async function withTimeout<Value>(milliseconds: number, work: Promise<Value>): Promise<Value> {
  const timeout = Promise.withResolvers<never>();
  const timer = setTimeout(() => timeout.reject(new Error(`No answer within ${milliseconds} ms`)), milliseconds);
  try {
    return await Promise.race([work, timeout.promise]);
  } finally {
    clearTimeout(timer);
  }
}

/** Like `Promise.all`, but lets everything finish first: Lambda freezes whatever a handler leaves running. */
export async function awaitAll<Value>(work: Iterable<Promise<Value>>): Promise<Value[]> {
  return (await Promise.allSettled(work)).map((result) => {
    if (result.status === 'rejected') throw result.reason;
    return result.value;
  });
}

/** The longest that `coalesce` holds its first batch for the expected items. */
const LINGER_MS = 25;

/**
 * Batches the items that arrive at about the same time. The first batch starts once the `expected` number have arrived,
 * so by default there is no added wait. Items that arrive while a batch is being handled form the next one.
 */
export function coalesce<Item>(handle: (items: Item[]) => Promise<void>, expected = 1): (item: Item) => Promise<void> {
  let previousBatch: Promise<unknown> = Promise.resolve();
  let missing = expected;
  const allHere = Promise.withResolvers<void>();
  let waiting: { items: Item[]; done: Promise<void> } | undefined;
  return (item) => {
    if (--missing === 0) allHere.resolve();
    if (!waiting) {
      const items: Item[] = [];
      const ready =
        missing > 0 ? Promise.all([previousBatch, Promise.race([allHere.promise, sleep(LINGER_MS)])]) : previousBatch;
      const done = ready.then(() => {
        waiting = undefined;
        return handle(items);
      });
      waiting = { items, done };
      previousBatch = done.catch(() => undefined);
    }
    waiting.items.push(item);
    return waiting.done;
  };
}

/** Exponential backoff with jitter, so that competing writers stop colliding. */
export const backOff = (tries: number): Promise<void> => sleep(Math.random() * Math.min(5 * 2 ** tries, 500));

export function chunks<Item>(items: readonly Item[], size: number): Item[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, i) => items.slice(i * size, (i + 1) * size));
}

/** The first values of a stream, which is read no further. */
export async function takeAsync<Value>(stream: AsyncIterable<Value>, limit: number): Promise<Value[]> {
  const values: Value[] = [];
  for await (const value of stream) if (values.push(value) >= limit) break;
  return values;
}
