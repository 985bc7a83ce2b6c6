import { limiterFor, type RateLimiter } from '../domain/rate-limit.ts';
import { DAY } from '../domain/time.ts';
import { Collection, ttlAt } from './collection.ts';
import { type Key, logTable } from './table.ts';

const keyOf = (endpoint: string): Key => ({ pk: `rate#${endpoint}`, sk: 'rate' });

const limiters = new Collection<{ endpoint: string; limiter: RateLimiter }>({
  table: logTable,
  key: ({ endpoint }) => keyOf(endpoint),
  attributes: ({ limiter }) => ttlAt(Math.max(limiter.nextTurn, limiter.endOfLine) + DAY),
});

export async function changeRateLimiter(
  endpoint: string,
  requestsPerSecond: number,
  apply: (limiter: RateLimiter) => RateLimiter,
): Promise<void> {
  await limiters.change(keyOf(endpoint), (current) => {
    const limiter = apply(limiterFor(current?.limiter, requestsPerSecond));
    return limiter === current?.limiter ? current : { endpoint, limiter };
  });
}
