import { createHmac, randomBytes, timingSafeEqual } from 'node:crypto';
import { createServer, type IncomingHttpHeaders } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { TEST_PHONES } from './daraja/customers.ts';
import type { SimulatedMpesa } from './daraja/mpesa.ts';
import { STAND_IN_SETTINGS } from './daraja/stand-in.ts';
import { closeServer, listenOnLoopback, readBody } from './http.ts';

/** What the first start leaves for later ones. */
export interface DemoState {
  readonly apiKey: string;
  readonly appId: number;
  readonly webhookId: number;
  readonly webhookSecret: string;
  /** The `daraja.api_url` that the demo last gave the app. */
  readonly standInOrigin?: string;
}

type Payment = Record<'transaction_id' | 'amount' | 'reference' | 'payer_account' | 'found_by', string | null>;

export interface ReceivedWebhook {
  readonly isVerified: boolean;
  readonly body: string;
}

const RECEIVER_PATH = '/tarishi-demo';
const SAMPLE_REFERENCE = 'ORDER-1001';
const TOLERANCE_SECONDS = 300;
const WEBHOOK_TIMEOUT_MS = 20_000;
/** Short, so that a lost callback is found while somebody is watching. */
const DARAJA_SETTINGS = { ...STAND_IN_SETTINGS, query_after: 3, pull_every: 60 };

/** Checks a Standard Webhooks signature as a merchant would, with none of the gateway's code. */
export function isAuthentic(headers: IncomingHttpHeaders, body: string, secret: string): boolean {
  const { 'webhook-id': id, 'webhook-timestamp': timestamp, 'webhook-signature': signatures } = headers;
  const key = Buffer.from(secret.replace(/^whsec_/, ''), 'base64');
  const expected = Buffer.from(`v1,${createHmac('sha256', key).update(`${id}.${timestamp}.${body}`).digest('base64')}`);
  const isRecent = Math.abs(Date.now() / 1000 - Number(timestamp)) <= TOLERANCE_SECONDS;
  const offered = String(signatures)
    .split(' ')
    .map((signature) => Buffer.from(signature));
  return (
    isRecent &&
    offered.some((signature) => signature.length === expected.length && timingSafeEqual(signature, expected))
  );
}

/** An M-Pesa C2B confirmation with a new receipt, from an invented payer. */
export function samplePayment(): Record<string, string> {
  const nairobiTime = new Date(Date.now() + 3 * 60 * 60 * 1000).toISOString();
  return {
    TransactionType: 'Pay Bill',
    TransID: `DEMO${randomBytes(3).toString('hex').toUpperCase()}`,
    TransTime: nairobiTime.replace(/\D/g, '').slice(0, 14),
    TransAmount: '1500.00',
    BusinessShortCode: '600000',
    BillRefNumber: SAMPLE_REFERENCE,
    MSISDN: '254700000000',
    FirstName: 'DEMO',
  };
}

/** A merchant with one M-Pesa app and a receiver, who knows the gateway only through its public API. */
export class Demo {
  private readonly gatewayOrigin: string;
  /** The callbacks that wait for a `payment.completed`, by reference. */
  private readonly waiting = new Map<string, (payment: Payment) => void>();
  /** The references whose webhooks are not passed on, because the demo sums them up in a line. */
  private readonly summarised = new Set<string>();
  private secret = '';
  private readonly server;

  constructor(gatewayOrigin: string, onWebhook: (webhook: ReceivedWebhook) => void) {
    this.gatewayOrigin = gatewayOrigin;
    this.server = createServer(async (request, response) => {
      const body = (await readBody(request).catch(() => '')).toString();
      if (request.method !== 'POST') return void response.end();
      const webhook = { body, isVerified: isAuthentic(request.headers, body, this.secret) };
      response.writeHead(webhook.isVerified ? 200 : 401).end();
      const { type, data } = webhook.isVerified ? JSON.parse(body) : { type: null, data: null };
      if (!this.summarised.has(data?.reference)) onWebhook(webhook);
      if (type === 'payment.completed') this.waiting.get(data.reference)?.(data);
    });
  }

  async create(operatorToken: string): Promise<DemoState> {
    const callback_url = await this.listen();
    const account = await this.call<{ api_key: string }>(operatorToken, 'POST /accounts', { name: 'Demo merchant' });
    const apiKey = account.api_key;
    const app = await this.call<{ id: number }>(apiKey, 'POST /apps', {
      name: 'Demo paybill',
      provider: 'mpesa',
      settings: { daraja: { ...DARAJA_SETTINGS, api_url: this.gatewayOrigin } },
    });
    const webhook = await this.call<{ id: number; webhook_secret: string }>(apiKey, `POST /apps/${app.id}/webhooks`, {
      callback_url,
      description: "The local gateway's built-in receiver",
    });
    this.secret = webhook.webhook_secret;
    return {
      apiKey,
      appId: app.id,
      webhookId: webhook.id,
      webhookSecret: this.secret,
      standInOrigin: this.gatewayOrigin,
    };
  }

  /** Points the webhook and the app at this run's ports, unless the user has pointed them somewhere else. */
  async reconnect(state: DemoState): Promise<DemoState> {
    const { apiKey, appId, webhookId, webhookSecret, standInOrigin } = state;
    this.secret = webhookSecret;
    const webhook = await this.call<{ callback_url: string }>(apiKey, `GET /webhooks/${webhookId}`);
    if (webhook.callback_url.endsWith(RECEIVER_PATH))
      await this.call(apiKey, `PATCH /webhooks/${webhookId}`, { callback_url: await this.listen(), enabled: true });

    const { settings } = await this.call<{ settings: { daraja?: { api_url?: string } } }>(apiKey, `GET /apps/${appId}`);
    const usesStandIn = standInOrigin ? settings.daraja?.api_url === standInOrigin : !settings.daraja;
    if (usesStandIn && standInOrigin !== this.gatewayOrigin) {
      const daraja = { ...(!settings.daraja && DARAJA_SETTINGS), api_url: this.gatewayOrigin };
      await this.call(apiKey, `PATCH /apps/${appId}`, { settings: { daraja } });
    }
    return { ...state, standInOrigin: this.gatewayOrigin };
  }

  /** For a start without the receiver. */
  async disconnect({ apiKey, webhookId }: DemoState): Promise<void> {
    const webhook = await this.call<{ callback_url: string }>(apiKey, `GET /webhooks/${webhookId}`);
    if (webhook.callback_url.endsWith(RECEIVER_PATH))
      await this.call(apiKey, `PATCH /webhooks/${webhookId}`, { enabled: false });
  }

  async confirmationUrl({ apiKey, appId }: DemoState): Promise<string> {
    return `${(await this.call<{ callback_url: string }>(apiKey, `GET /apps/${appId}`)).callback_url}/confirmation`;
  }

  /** The stand-in takes a shortcode's URLs once, and an app from a start without the demo may have come first. */
  async registerUrls({ apiKey, appId }: DemoState, { books }: SimulatedMpesa): Promise<void> {
    if (!books.registeredUrls[STAND_IN_SETTINGS.shortcode])
      await this.call(apiKey, `POST /apps/${appId}/register-urls`, {});
  }

  /** Plays M-Pesa, and waits for the webhook. */
  pay(confirmationUrl: string): Promise<Payment> {
    const body = JSON.stringify(samplePayment());
    return this.awaitPayment(SAMPLE_REFERENCE, () =>
      this.request(confirmationUrl, 'The demo payment', { method: 'POST', body }),
    );
  }

  /** Prompts the test phone that pays. */
  push({ apiKey, appId }: DemoState): Promise<Payment> {
    const order = { amount: 800, currency: 'KES', reference: 'DEMO-PUSH', phone_number: TEST_PHONES.pays, push: true };
    this.summarised.add(order.reference);
    return this.awaitPayment(order.reference, () => this.call(apiKey, `POST /apps/${appId}/payments`, order));
  }

  /** Has a customer pay while M-Pesa sends no callback, and asks the gateway to look for lost payments. */
  findLostPayment({ apiKey, appId }: DemoState, mpesa: SimulatedMpesa): Promise<Payment> {
    const { shortcode } = STAND_IN_SETTINGS;
    const phone = TEST_PHONES.paysWithCallbacksLost;
    const { reference, paidAt } = mpesa.pay({ shortcode, isTill: false, phone, amount: 350, reference: 'DEMO-LOST' });
    this.summarised.add(reference);
    const since = new Date(paidAt).toISOString();
    return this.awaitPayment(reference, () => this.call(apiKey, `POST /apps/${appId}/reconcile`, { since }));
  }

  close(): Promise<void> {
    return closeServer(this.server);
  }

  private async awaitPayment(reference: string, start: () => Promise<unknown>): Promise<Payment> {
    const completed = new Promise<Payment>((resolve) => this.waiting.set(reference, resolve));
    await start();
    const payment = await Promise.race([completed, sleep(WEBHOOK_TIMEOUT_MS, undefined, { ref: false })]);
    if (!payment) throw new Error(`No webhook for ${reference} arrived within ${WEBHOOK_TIMEOUT_MS / 1000} seconds`);
    return payment;
  }

  private async listen(): Promise<string> {
    return (await listenOnLoopback(this.server)) + RECEIVER_PATH;
  }

  private async call<Reply>(key: string, route: string, body?: object): Promise<Reply> {
    const [method, path] = route.split(' ');
    const init = { method, body: body && JSON.stringify(body), headers: { authorization: `Bearer ${key}` } };
    return JSON.parse(await this.request(`${this.gatewayOrigin}/api/v1${path}`, route, init));
  }

  private async request(url: string, what: string, init: RequestInit): Promise<string> {
    const response = await fetch(url, { ...init, headers: { 'content-type': 'application/json', ...init.headers } });
    const text = await response.text();
    if (!response.ok) throw new Error(`${what} got ${response.status}: ${text}`);
    return text;
  }
}
