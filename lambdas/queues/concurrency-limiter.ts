import { setTimeout as sleep } from 'node:timers/promises';
import { SLOW_AFTER } from '../domain/health.ts';

/** The size of a batch, so that a healthy endpoint is never held back. Each worker has this many. */
const SLOTS_PER_ENDPOINT = 10;
/** Past this, each endpoint of an account gets one slot, so that all of an app's webhooks cannot fill a worker. */
const SLOTS_PER_ACCOUNT = 30;
/** An endpoint whose requests are all younger than this will probably free a slot in a moment. */
const MAX_WAIT_FOR_SLOT_MS = 250;

interface Request {
  endpoint: string;
  accountId: number;
  startedAt: number;
}

/** Limits what one worker has in flight to each endpoint. */
export class ConcurrencyLimiter {
  /** Oldest first. */
  #open: Request[] = [];
  readonly #slow = new Set<string>();

  /** Returns a function that frees the slot, or undefined if no slot is free. */
  async acquire(endpoint: string, accountId: number): Promise<(() => void) | undefined> {
    while (this.#isFull(endpoint, accountId)) {
      if (this.#longestWait(endpoint) >= MAX_WAIT_FOR_SLOT_MS) return undefined;
      await sleep(10);
    }
    const request = { endpoint, accountId, startedAt: performance.now() };
    this.#open.push(request);
    return () => {
      if (performance.now() - request.startedAt >= SLOW_AFTER) this.#slow.add(endpoint);
      this.#open = this.#open.filter((other) => other !== request);
    };
  }

  /** Whether this worker has found the endpoint slow. Unlike a webhook's stored health, it covers every endpoint. */
  isSlow(endpoint: string): boolean {
    return this.#slow.has(endpoint) || this.#longestWait(endpoint) >= SLOW_AFTER;
  }

  #isFull(endpoint: string, accountId: number): boolean {
    const ofAccount = this.#open.filter((request) => request.accountId === accountId);
    const limit = ofAccount.length < SLOTS_PER_ACCOUNT ? SLOTS_PER_ENDPOINT : 1;
    return ofAccount.filter((request) => request.endpoint === endpoint).length >= limit;
  }

  #longestWait(endpoint: string): number {
    const oldest = this.#open.find((request) => request.endpoint === endpoint);
    return oldest ? performance.now() - oldest.startedAt : 0;
  }
}
