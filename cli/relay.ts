import type { Gateway } from './api/client.ts';
import { isSuccess, NoResponseError, sendRequest } from './api/http.ts';
import type { Delivery } from './api/resources.ts';
import { CommandError } from './errors.ts';
import { printJsonLine, printNote, printRow } from './output.ts';

const POLL_INTERVAL_MS = 1000;
/** Requests that have waited this long are collected again, so that their signatures are fresh. */
const MAX_SIGNATURE_AGE_MS = 15_000;
/** How much of each response is reported. A whole batch of them, escaped, must fit in one request to the API. */
const MAX_RESPONSE_BYTES = 1024;

interface HeldRequest {
  delivery: Delivery;
  number: number;
  signed_at: string;
  headers: Record<string, string>;
  body: string;
}

interface AttemptOutcome {
  status_code: number | null;
  response_body?: string;
  error?: string;
}

type AttemptResult = AttemptOutcome &
  Pick<HeldRequest, 'number' | 'signed_at'> & { delivery_id: string; duration_ms: number };

/** Reports a listener's results, and returns the signed requests that are waiting for it. */
export async function collectHeld(
  gateway: Gateway,
  webhookId: number,
  results: AttemptResult[],
  signal: AbortSignal,
): Promise<HeldRequest[]> {
  type Reply = { listening_until: string | null; held: HeldRequest[] };
  const reply = await gateway.call<Reply>('POST', `/webhooks/${webhookId}/listen`, { results }, signal);
  if (reply.listening_until === null) throw new CommandError('The listener has been given a URL of its own');
  return reply.held;
}

/**
 * Forwards a listener's requests to a local server. The gateway offers a request again until it gets the result, and it
 * stores results before it offers more. So a call that fails at any point neither loses nor repeats an event.
 */
export class Relay {
  readonly #gateway: Gateway;
  readonly #webhookId: number;
  readonly #target: URL;
  readonly #json: boolean;
  #unreported: AttemptResult[] = [];
  #isTargetDown = false;

  constructor(gateway: Gateway, webhookId: number, target: URL, json: boolean) {
    this.#gateway = gateway;
    this.#webhookId = webhookId;
    this.#target = target;
    this.#json = json;
  }

  /** Reports what has been sent, and returns the requests that are waiting. */
  async exchange(signal: AbortSignal): Promise<HeldRequest[]> {
    const held = await collectHeld(this.#gateway, this.#webhookId, this.#unreported, signal);
    this.#unreported = [];
    return held;
  }

  /** Forwards one batch. Returns the milliseconds to wait before the next. */
  async step(signal: AbortSignal): Promise<number> {
    const held = await this.exchange(signal);
    const collectedAt = Date.now();
    for (const one of held) {
      if (signal.aborted || Date.now() - collectedAt > MAX_SIGNATURE_AGE_MS) break;
      const startedAt = performance.now();
      const outcome = await this.#send(one, signal);
      if (!outcome) return POLL_INTERVAL_MS;
      this.#finish(one, outcome, Math.min(3_600_000, Math.round(performance.now() - startedAt)));
    }
    return held.length > 0 ? 0 : POLL_INTERVAL_MS;
  }

  /** Returns undefined if no connection was made, so that a server that is restarting uses up none of the event's attempts. */
  async #send({ headers, body }: HeldRequest, signal: AbortSignal): Promise<AttemptOutcome | undefined> {
    try {
      const { status, text } = await sendRequest(this.#target, {
        method: 'POST',
        headers,
        body,
        signal,
        maxBytes: MAX_RESPONSE_BYTES,
      });
      return { status_code: status, response_body: text };
    } catch (error) {
      if (!(error instanceof NoResponseError)) throw error;
      if (error.mayHaveArrived) return { status_code: null, error: error.message.slice(0, 500) };
      if (!this.#isTargetDown && !signal.aborted) printNote(`${error.message}. Events wait until it answers.`);
      this.#isTargetDown = true;
      return undefined;
    }
  }

  #finish({ delivery, number, signed_at }: HeldRequest, outcome: AttemptOutcome, duration_ms: number): void {
    const result = { delivery_id: delivery.id, number, signed_at, duration_ms, ...outcome };
    this.#unreported.push(result);
    this.#isTargetDown = false;
    const { event_type, transaction_id } = delivery;
    const { status_code, response_body, error } = outcome;
    const failure = isSuccess(status_code) ? [] : [error ?? response_body?.slice(0, 200)];
    const row = [signed_at.slice(11, 19), status_code, event_type, transaction_id, `${duration_ms} ms`, delivery.id];
    if (this.#json) printJsonLine({ event_type, transaction_id, ...result });
    else printRow([...row, ...failure]);
  }
}
