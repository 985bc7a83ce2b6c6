import type { Gateway } from './api/client.ts';
import { isSuccess, NoAnswer, request } from './api/http.ts';
import type { Delivery } from './api/resources.ts';
import { CommandError } from './errors.ts';
import { note, printJsonLine, printRow } from './output.ts';

const IDLE_MS = 1000;
/** Requests that have waited this long are collected again, so that their signatures are fresh. */
const FRESH_MS = 15_000;
/** Of each answer. A whole batch of them, escaped, must fit in one request to the API. */
const KEPT_BYTES = 1024;

interface Held {
  delivery: Delivery;
  number: number;
  signed_at: string;
  headers: Record<string, string>;
  body: string;
}

interface Outcome {
  status_code: number | null;
  response_body?: string;
  error?: string;
}

type Result = Outcome & Pick<Held, 'number' | 'signed_at'> & { delivery_id: string; duration_ms: number };

/** Reports a listener's results, and returns the signed requests that are waiting for it. */
export async function collectHeld(
  gateway: Gateway,
  webhookId: number,
  results: Result[],
  signal: AbortSignal,
): Promise<Held[]> {
  type Reply = { listening_until: string | null; held: Held[] };
  const reply = await gateway.call<Reply>('POST', `/webhooks/${webhookId}/listen`, { results }, signal);
  if (reply.listening_until === null) throw new CommandError('The listener has been given a URL of its own');
  return reply.held;
}

/**
 * Carries a listener's requests to a local server. The gateway offers each until it has its result, and takes
 * results before it offers anything, so a call that fails at any point loses nothing and doubles nothing.
 */
export class Relay {
  readonly #gateway: Gateway;
  readonly #webhookId: number;
  readonly #target: URL;
  readonly #json: boolean;
  #unreported: Result[] = [];
  #isTargetDown = false;

  constructor(gateway: Gateway, webhookId: number, target: URL, json: boolean) {
    this.#gateway = gateway;
    this.#webhookId = webhookId;
    this.#target = target;
    this.#json = json;
  }

  /** Reports what has been sent, and gives what is waiting. */
  async exchange(signal: AbortSignal): Promise<Held[]> {
    const held = await collectHeld(this.#gateway, this.#webhookId, this.#unreported, signal);
    this.#unreported = [];
    return held;
  }

  /** Gives the pause before the next step. */
  async step(signal: AbortSignal): Promise<number> {
    const held = await this.exchange(signal);
    const collectedAt = Date.now();
    for (const one of held) {
      if (signal.aborted || Date.now() - collectedAt > FRESH_MS) break;
      const startedAt = performance.now();
      const outcome = await this.#send(one, signal);
      if (!outcome) return IDLE_MS;
      this.#finish(one, outcome, Math.min(3_600_000, Math.round(performance.now() - startedAt)));
    }
    return held.length > 0 ? 0 : IDLE_MS;
  }

  /** Undefined if the server took no connection. One that is restarting then costs the event no attempt. */
  async #send({ headers, body }: Held, signal: AbortSignal): Promise<Outcome | undefined> {
    try {
      const { status, text } = await request(this.#target, {
        method: 'POST',
        headers,
        body,
        signal,
        maxBytes: KEPT_BYTES,
      });
      return { status_code: status, response_body: text };
    } catch (error) {
      if (!(error instanceof NoAnswer)) throw error;
      if (error.mayHaveArrived) return { status_code: null, error: error.message.slice(0, 500) };
      if (!this.#isTargetDown && !signal.aborted) note(`${error.message}. Events wait until it answers.`);
      this.#isTargetDown = true;
      return undefined;
    }
  }

  #finish({ delivery, number, signed_at }: Held, outcome: Outcome, duration_ms: number): void {
    const result = { delivery_id: delivery.id, number, signed_at, duration_ms, ...outcome };
    this.#unreported.push(result);
    this.#isTargetDown = false;
    const { event_type, transaction_id } = delivery;
    const { status_code, response_body, error } = outcome;
    const complaint = isSuccess(status_code) ? [] : [error ?? response_body?.slice(0, 200)];
    const row = [signed_at.slice(11, 19), status_code, event_type, transaction_id, `${duration_ms} ms`, delivery.id];
    if (this.#json) printJsonLine({ event_type, transaction_id, ...result });
    else printRow([...row, ...complaint]);
  }
}
