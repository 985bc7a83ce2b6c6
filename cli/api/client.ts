import { readFileSync } from 'node:fs';
import { CommandError } from '../errors.ts';
import { isLoopback, isSuccess, NoResponseError, sendRequest } from './http.ts';
import type { App, Page } from './resources.ts';

/** Where `tarishi dev` leaves the key of its demo account. */
const DEMO_STATE = '.tarishi/demo.json';

export type Query = Record<string, string | number | undefined>;

export interface GatewayOptions {
  readonly url: URL;
  readonly key?: string;
  readonly json?: boolean;
}

export class ApiError extends CommandError {
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}

/** Whether the same request may succeed later. */
export const isTemporaryError = (error: unknown): error is CommandError =>
  error instanceof NoResponseError || (error instanceof ApiError && (error.status >= 500 || error.status === 429));

function demoKey(): string | undefined {
  try {
    return JSON.parse(readFileSync(DEMO_STATE, 'utf8')).apiKey;
  } catch {
    return undefined;
  }
}

function parseReply(text: string): { error?: { message?: string } } | null | undefined {
  try {
    return text === '' ? null : JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** A gateway's public API, under one key. */
export class Gateway {
  readonly origin: string;
  readonly key: string;
  /** The gateway's clock at its last reply. This machine's may differ. */
  time = Date.now();

  constructor({ url, key }: GatewayOptions) {
    const found = key?.trim().replace(/^Bearer +/i, '') || (isLoopback(url) ? demoKey() : undefined);
    if (!found) throw new CommandError('An API key is needed: pass --key, or set TARISHI_API_KEY');
    if (/[^ -~]/.test(found)) throw new CommandError('The API key has a character that no key has');
    this.origin = url.origin;
    this.key = found;
  }

  call<Reply>(method: string, path: string, body?: object, signal?: AbortSignal): Promise<Reply> {
    return this.#send(method, path, body, {}, signal);
  }

  postIdempotent<Reply>(path: string, body: object, idempotencyKey: string): Promise<Reply> {
    if (/[^ -~]/.test(idempotencyKey)) throw new CommandError('An idempotency key must be printable ASCII');
    return this.#send('POST', path, body, { 'idempotency-key': idempotencyKey });
  }

  async #send<Reply>(
    method: string,
    path: string,
    body: object | undefined,
    headers: Record<string, string>,
    signal?: AbortSignal,
  ): Promise<Reply> {
    const { status, date, text } = await sendRequest(new URL(`${this.origin}/api/v1${path}`), {
      method,
      headers: { authorization: `Bearer ${this.key}`, 'content-type': 'application/json', ...headers },
      body: body && JSON.stringify(body),
      signal,
    });
    this.time = Date.parse(date ?? '') || Date.now();
    const reply = parseReply(text);
    if (isSuccess(status) && reply !== undefined) return reply as Reply;
    const isBusy = status === 429 || status === 503;
    const guess = isBusy ? 'so it is starting or busy. Try again' : 'and not as a Tarishi gateway would';
    throw new ApiError(status, reply?.error?.message ?? `${this.origin} answered ${status}, ${guess}`);
  }

  get<Reply>(path: string, query: Query = {}, signal?: AbortSignal): Promise<Reply> {
    const search = new URLSearchParams();
    for (const [name, value] of Object.entries(query)) if (value !== undefined) search.set(name, `${value}`);
    return this.call('GET', search.size > 0 ? `${path}?${search}` : path, undefined, signal);
  }

  /** Newest first. A filtered page can be short or empty, so only a missing cursor marks the end. */
  async list<Row>(path: string, query: Query = {}, most = Infinity): Promise<Row[]> {
    const rows: Row[] = [];
    let cursor: string | undefined;
    do {
      const page: Page<Row> = await this.get(path, { ...query, cursor, limit: Math.min(100, most - rows.length) });
      if (!Array.isArray(page?.data)) throw new CommandError(`${this.origin} does not answer as a Tarishi gateway`);
      rows.push(...page.data);
      cursor = page.next_cursor ?? undefined;
    } while (cursor && rows.length < most);
    return rows;
  }

  /** Returns the app with that id. Without an id, the account must have exactly one app, or one of `provider`. */
  async app(id: number | undefined, provider?: string): Promise<App> {
    if (id) return this.get(`/apps/${id}`);
    const apps = (await this.list<App>('/apps')).filter((app) => app.provider === (provider ?? app.provider));
    const kind = provider ? `${provider} app` : 'app';
    if (apps.length > 1) {
      const choices = apps.slice(0, 10).map((app) => `${app.id} (${app.name})`);
      throw new CommandError(`Say which ${kind} with --app: ${choices.join(', ')}${apps.length > 10 ? ', ...' : ''}`);
    }
    if (apps[0]) return apps[0];
    throw new CommandError(`This account has no ${kind}. Create one with "tarishi apps create"`);
  }
}
