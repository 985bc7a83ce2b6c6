import type { LogWatcher } from './log-watcher.ts';
import { type Answering, receiver } from './receiver.ts';
import { becomesTrue, eventually } from './wait.ts';

// biome-ignore lint/suspicious/noExplicitAny: tests look into whatever the API answers
type Any = any;
type Headers = Record<string, string>;

/** How long a wait relies on the log watcher before it asks the API. */
const WATCH_MS = 1000;

async function sendRequest(url: string, method: string, body: unknown, headers: Headers) {
  const raw =
    typeof body === 'string' || body instanceof Uint8Array || body === undefined ? body : JSON.stringify(body);
  const response = await fetch(url, { method, body: raw, headers: { 'content-type': 'application/json', ...headers } });
  const text = await response.text();
  return {
    status: response.status,
    headers: response.headers,
    text,
    get json(): Any {
      return JSON.parse(text);
    },
  };
}

/** Calls a provider route. */
export const post = (url: string, body: unknown, headers: Headers = {}) => sendRequest(url, 'POST', body, headers);

export type Client = ReturnType<typeof client>;
export type Merchant = Awaited<ReturnType<typeof newMerchant>>;
export type TestApp = Awaited<ReturnType<Client['app']>>;

/** A client of the merchant API, with one key. */
export function client(origin: string, key: string, logWatcher?: LogWatcher) {
  const call = (method: string, path: string, body?: unknown, headers: Headers = {}) =>
    sendRequest(`${origin}/api/v1${path}`, method, body, { authorization: `Bearer ${key}`, ...headers });

  /** Returns the response's JSON, and throws unless the status is 2xx. */
  async function ok(...request: Parameters<typeof call>): Promise<Any> {
    const { status, text } = await call(...request);
    if (status >= 300) throw new Error(`${request[0]} ${request[1]} gave ${status}: ${text}`);
    return text ? JSON.parse(text) : null;
  }

  /** Returns the rows of every page. */
  async function list(path: string, limit = 100): Promise<Any[]> {
    const rows = [];
    let cursor = '';
    do {
      const page = await ok('GET', `${path}${path.includes('?') ? '&' : '?'}limit=${limit}&cursor=${cursor}`);
      rows.push(...page.data);
      cursor = page.next_cursor;
    } while (cursor);
    return rows;
  }

  async function app(provider = 'mpesa', settings = {}, fields = {}) {
    const created: { id: number; callback_url: string; validation_url: string } = await ok('POST', '/apps', {
      name: 'Duka',
      provider,
      settings,
      ...fields,
    });
    const log = (name: string, limit?: number) => list(`/apps/${created.id}/${name}`, limit);
    return {
      ...created,
      log,
      async send(body: unknown, action = '', headers?: Headers) {
        const reply = await post(created.callback_url + (action && `/${action}`), body, headers);
        if (reply.status !== 200) throw new Error(`The callback got ${reply.status}: ${reply.text}`);
        return reply;
      },
      /** Creates a webhook, and starts the server that it points at. */
      async hook(hookFields = {}, answer?: Answering) {
        const server = await receiver(answer);
        const webhook: { id: number; webhook_secret: string } = await ok('POST', `/apps/${created.id}/webhooks`, {
          callback_url: server.url,
          ...hookFields,
        });
        return { ...webhook, ...server };
      },
      /** Waits for the newest delivery to have these values, and returns it with its attempts. */
      delivery: (expected: Record<string, unknown>, seconds?: number): Promise<Any> =>
        eventually(async () => {
          if (logWatcher && typeof expected.status === 'string') {
            await becomesTrue(() => logWatcher.mayHaveDelivery(created.id, String(expected.status)), WATCH_MS);
          }
          const [row] = await log('deliveries');
          const detail = row && (await ok('GET', `/deliveries/${row.id}`));
          if (detail && Object.entries(expected).every(([name, value]) => detail[name] === value)) return detail;
          throw new Error(`Expected ${JSON.stringify(expected)} of ${JSON.stringify(row)}`);
        }, seconds),
      /** Waits until no callback or first attempt is left to do, so that a test can assert what did not happen. */
      settled: (seconds?: number): Promise<void> =>
        eventually(async () => {
          if (logWatcher && (await becomesTrue(() => logWatcher.isSettled(created.id), WATCH_MS))) return;
          const callbacks = await log('callbacks?status=received');
          const deliveries = await log('deliveries?status=pending');
          if (callbacks.length + deliveries.length === 0) return;
          throw new Error(`${callbacks.length} callbacks and ${deliveries.length} deliveries are still waiting`);
        }, seconds),
    };
  }

  return { key, call, ok, list, app };
}

/** Creates an account, and returns a client with its key. */
export async function newMerchant(gateway: { origin: string; operatorToken: string; logWatcher?: LogWatcher }) {
  const { origin, operatorToken, logWatcher } = gateway;
  const account = await client(origin, operatorToken).ok('POST', '/accounts', { name: 'Mwangaza Traders' });
  return { id: account.id as number, ...client(origin, account.api_key, logWatcher) };
}
