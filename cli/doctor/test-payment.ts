import { randomHex } from '../../lambdas/domain/ids.ts';
import { LISTENER_URL } from '../../lambdas/domain/listener.ts';
import { SECOND } from '../../lambdas/domain/time.ts';
import { constructEvent } from '../../verify/index.ts';
import { ApiError, type Gateway } from '../api/client.ts';
import { type HttpResponse, sendRequest } from '../api/http.ts';
import type { Callback, Delivery, DeliveryDetail, Webhook } from '../api/resources.ts';
import { collectHeld } from '../relay.ts';
import { WaitTimeoutError, waitFor } from '../waiting.ts';
import { watchGateway } from './background.ts';
import { failed, type Outcome, ok, skipped } from './findings.ts';
import { type DoctorApp, MIN_AMOUNT } from './throwaway-app.ts';

/** A delay under a minute would go through SQS instead of Scheduler. */
const RETRY_DELAY_SECONDS = 62;
/**
 * Scheduler fires within a minute. Any later, and the retry was the work of a fallback: SQS redelivering the first
 * job, 73 s after the retry was due, or the sweeper, from 90 s.
 */
const LATEST_SCHEDULED_RETRY = 70 * SECOND;
/** M-Pesa waits about eight seconds for a validation. */
const SLOWEST_VALIDATION = 7 * SECOND;

const workerFix = (name: string, queue: string): string =>
  `Read the ${name} function's log, and check that its trigger from the ${queue} queue is enabled`;
const intakeFix = (name: string): string =>
  `Read the ${name} function's log. If it is empty, check the account's Lambda concurrency quota`;
const SCHEDULER_FIX =
  "Look for a failed CreateSchedule in the delivery function's log, and for messages in the SchedulerDeadLetters queue. " +
  'Then check that the trigger from the retry queue is enabled';

export interface TestPaymentOptions {
  /** An origin of the gateway that is known to work. */
  readonly origin: string;
  readonly timeout: number;
  readonly signal: AbortSignal;
}

/** One invented payment to the throwaway app. Each method checks the next stage on its way. */
export class TestPayment {
  readonly #gateway: Gateway;
  readonly #app: DoctorApp;
  readonly #options: TestPaymentOptions;
  readonly #receipt = `DOCTOR${randomHex(4).toUpperCase()}`;
  #listener: Webhook | undefined;
  /** A webhook to a page of the gateway that does not exist, or why it could not be made. */
  #failingWebhook: Webhook | string = '';
  #failingDeliveryId = '';

  constructor(gateway: Gateway, app: DoctorApp, options: TestPaymentOptions) {
    this.#gateway = gateway;
    this.#app = app;
    this.#options = options;
  }

  async checkValidation(): Promise<Outcome> {
    const startedAt = performance.now();
    const accepted = await this.#post(this.#app.validation_url, MIN_AMOUNT);
    const took = Math.round(performance.now() - startedAt);
    const rejected = await this.#post(this.#app.validation_url, MIN_AMOUNT - 1);
    const broken = [accepted, rejected].find(({ status }) => status !== 200);
    if (broken) return failed(`A validation request got ${broken.status}`, intakeFix('validation'));
    if (!accepted.text.includes('Accepted') || !rejected.text.includes('Rejected')) {
      const fix = "Read the validation function's log: it accepts every payment while it cannot read the state table";
      return failed("Validation did not apply the app's minimum amount", fix);
    }
    if (took > SLOWEST_VALIDATION) {
      return failed(`A validation took ${took} ms, and M-Pesa waits 8 s`, intakeFix('validation'));
    }
    return ok(`Accepted one payment in ${took} ms, and rejected one below the minimum`);
  }

  async checkCallback(): Promise<Outcome> {
    await this.#createWebhooks();
    const { status } = await this.#post(`${this.#app.callback_url}/confirmation`, MIN_AMOUNT);
    if (status !== 200) return failed(`The callback got ${status}`, intakeFix('ipn'));
    const callback = await this.#waitFor('the matcher', async () => {
      const callbacks = await this.#gateway.list<Callback>(`/apps/${this.#app.id}/callbacks`);
      return callbacks.find(({ action, status }) => action === 'confirmation' && status !== 'received');
    });
    if (callback?.status === 'processed') return ok(`Stored a callback, and recorded its payment ${this.#receipt}`);
    const detail = callback
      ? `The callback ended as ${callback.status}: ${callback.reason}`
      : `The callback got 200, but the matcher did not process it within ${this.#options.timeout} s`;
    return failed(detail, workerFix('matcher', 'match'));
  }

  async checkWebhook(): Promise<Outcome> {
    const { id, webhook_secret } = this.#listener as Webhook;
    const { signal, timeout } = this.#options;
    const held = await this.#waitFor('the webhook', async () => (await collectHeld(this.#gateway, id, [], signal))[0]);
    if (!held) {
      const detail = `The payment was recorded, but the delivery function did not take its webhook within ${timeout} s`;
      return failed(detail, workerFix('delivery', 'delivery'));
    }
    const { delivery, number, signed_at, body, headers } = held;
    const event = constructEvent(body, headers, webhook_secret ?? undefined, { now: new Date(signed_at) });
    const result = { delivery_id: delivery.id, number, signed_at, duration_ms: 0, status_code: 200 };
    await collectHeld(this.#gateway, id, [result], signal);
    return ok(`A listener got ${event.type}, and its signature is right`);
  }

  /** A listener's requests are collected, so this is the only one that the gateway sends itself. */
  async checkOutbound(): Promise<Outcome> {
    const webhook = this.#failingWebhook;
    if (typeof webhook === 'string') return skipped(`The gateway may not call its own URL: ${webhook}`);
    const path = `/apps/${this.#app.id}/deliveries`;
    const delivery = await this.#waitFor('a request from the gateway', async () => {
      const [first] = await this.#gateway.list<Delivery>(path, { webhook_id: webhook.id });
      return first?.last_status_code || first?.last_error ? first : undefined;
    });
    if (delivery?.last_status_code) {
      this.#failingDeliveryId = delivery.id;
      return ok(`The delivery function reached ${this.#options.origin}`);
    }
    const cause = delivery?.last_error ?? `no answer within ${this.#options.timeout} s`;
    return failed(
      `The delivery function could not reach ${this.#options.origin}: ${cause}`,
      "With fixedEgressIps or a vpc, check the NAT gateway and the private subnets' route to it",
    );
  }

  checkRetry(): Promise<Outcome> {
    return watchGateway(this.#gateway, 'a retry', this.#options.signal, async ({ time }) => {
      const { attempts } = await this.#gateway.get<DeliveryDetail>(`/deliveries/${this.#failingDeliveryId}`);
      const [first, second] = attempts;
      const failedAt = Date.parse(first?.started_at ?? '') + (first?.duration_ms ?? 0);
      const late = Date.parse(second?.started_at ?? time) - failedAt - RETRY_DELAY_SECONDS * SECOND;
      if (late > LATEST_SCHEDULED_RETRY) {
        return failed('Scheduler did not start a retry on time, so retries wait for the sweeper', SCHEDULER_FIX);
      }
      const seconds = Math.max(0, Math.round(late / SECOND));
      return second && ok(`Scheduler started a retry ${seconds} s after it was due`);
    });
  }

  async #createWebhooks(): Promise<void> {
    const create = (fields: object): Promise<Webhook> =>
      this.#gateway.call('POST', `/apps/${this.#app.id}/webhooks`, { events: ['payment.completed'], ...fields });
    this.#listener = await create({ callback_url: LISTENER_URL });
    const failing = { callback_url: `${this.#options.origin}/doctor/not-found`, retry_delays: [RETRY_DELAY_SECONDS] };
    this.#failingWebhook = await create(failing).catch((error) => {
      if (error instanceof ApiError && error.status === 422) return error.message;
      throw error;
    });
  }

  #post(url: string, amount: number): Promise<HttpResponse> {
    const body = {
      TransactionType: 'Pay Bill',
      TransID: this.#receipt,
      TransAmount: `${amount}.00`,
      BusinessShortCode: '600000',
      BillRefNumber: 'DOCTOR',
    };
    return sendRequest(new URL(new URL(url).pathname, this.#options.origin), {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify(body),
      signal: this.#options.signal,
    });
  }

  /** Undefined if the gateway kept answering, but the result never came. */
  async #waitFor<Result>(what: string, ask: () => Promise<Result | undefined>): Promise<Result | undefined> {
    try {
      return await waitFor(what, this.#options.timeout, ask, this.#options.signal);
    } catch (error) {
      if (error instanceof WaitTimeoutError && !error.wasUnreachable) return undefined;
      throw error;
    }
  }
}
