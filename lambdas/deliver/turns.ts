import { pauseLimiter, type Turn, takeTurn } from '../domain/rate-limit.ts';
import { SECOND } from '../domain/time.ts';
import { coalesce } from '../platform/async.ts';
import { logWarning } from '../platform/logger.ts';
import { changeRateLimiter } from '../store/rate-limiters.ts';

interface TurnRequest {
  hasQueued: boolean;
  /** Starts as a refusal, which is the result if the limiter cannot be written. */
  turn: Turn;
}

export type RequestTurn = (endpoint: string, requestsPerSecond: number, hasQueued: boolean) => Promise<Turn>;

/** Takes turns from endpoints' rate limiters. A worker's concurrent requests for one endpoint share a write. */
export function turnRequester(): RequestTurn {
  const writers = new Map<string, (request: TurnRequest) => Promise<void>>();
  return async (endpoint, requestsPerSecond, hasQueued) => {
    const key = `${endpoint} ${requestsPerSecond}`;
    const writer =
      writers.get(key) ?? coalesce<TurnRequest>((batch) => assignTurns(endpoint, requestsPerSecond, batch));
    writers.set(key, writer);
    const request = { hasQueued, turn: { granted: false, at: Date.now() + Math.ceil(Math.random() * 10 * SECOND) } };
    await writer(request);
    return request.turn;
  };
}

async function assignTurns(endpoint: string, requestsPerSecond: number, requests: TurnRequest[]): Promise<void> {
  const turns = new Map<TurnRequest, Turn>();
  try {
    await changeRateLimiter(endpoint, requestsPerSecond, (stored) =>
      requests.reduce((limiter, request) => {
        const [next, turn] = takeTurn(limiter, request.hasQueued, Date.now());
        turns.set(request, turn);
        return next;
      }, stored),
    );
    for (const [request, turn] of turns) request.turn = turn;
  } catch (error) {
    // In a flood, many workers compete for the one item. Asking again in a few seconds thins them out.
    logWarning('A rate limiter could not be updated', error);
  }
}

/** Stops requests to an endpoint until a time. It never throws, since the next 429 would pause the endpoint again. */
export async function pauseEndpoint(endpoint: string, requestsPerSecond: number, until: number): Promise<void> {
  try {
    await changeRateLimiter(endpoint, requestsPerSecond, (limiter) => pauseLimiter(limiter, until));
  } catch (error) {
    logWarning('A rate limiter could not be paused', error);
  }
}
