import { whenSlotIsFree } from './request-queue.ts';
import type { App, List } from './types.ts';

export type Query = Record<string, string | number | null | undefined>;

const TIMEOUT_MS = 35_000;
/** What API Gateway answers when it, or the function behind it, is throttled. */
const BUSY_STATUSES = [429, 503];
const RETRY_DELAYS_MS = [300, 1000, 2500];

export class ApiError extends Error {
  /** 0 when no answer came. */
  readonly status: number;
  readonly field: string | undefined;

  constructor(status: number, message: string, field?: string) {
    super(message);
    this.status = status;
    this.field = field;
  }
}

let credentials = { key: '', onRefused: (): void => {} };

export function setKey(key: string, onRefused: () => void = () => {}): void {
  credentials = { key, onRefused };
}

export function withQuery(path: string, query: Query = {}): string {
  const given = Object.entries(query).flatMap(([name, value]) => ((value ?? '') === '' ? [] : [[name, `${value}`]]));
  return given.length > 0 ? `${path}?${new URLSearchParams(given)}` : path;
}

interface ApiRequest {
  method: string;
  path: string;
  body?: object;
  headers?: Record<string, string>;
}

interface RawReply {
  status: number;
  text: string;
}

async function sendOnce(key: string, { method, path, body, headers }: ApiRequest): Promise<RawReply> {
  try {
    const response = await fetch(`/api/v1${path}`, {
      method,
      headers: { ...headers, authorization: `Bearer ${key}`, ...(body && { 'content-type': 'application/json' }) },
      body: body && JSON.stringify(body),
      signal: AbortSignal.timeout(TIMEOUT_MS),
    });
    return { status: response.status, text: await response.text() };
  } catch {
    throw new ApiError(0, 'The gateway did not answer. Check your connection and try again');
  }
}

/** Only reads are retried: a write that got a 503 may have been applied. The slot is held meanwhile, to ease the load. */
async function sendWithRetries(key: string, asked: ApiRequest): Promise<RawReply> {
  for (const delay of asked.method === 'GET' ? RETRY_DELAYS_MS : []) {
    const reply = await sendOnce(key, asked);
    if (!BUSY_STATUSES.includes(reply.status)) return reply;
    await new Promise((resolve) => setTimeout(resolve, delay * (0.5 + Math.random())));
  }
  return sendOnce(key, asked);
}

async function request<Reply>(
  method: string,
  path: string,
  body?: object,
  headers?: ApiRequest['headers'],
): Promise<Reply> {
  const used = credentials;
  const { status, text } = await whenSlotIsFree(() => sendWithRetries(used.key, { method, path, body, headers }));
  if (status < 300) return text ? JSON.parse(text) : (undefined as Reply);
  if (status === 401 && used === credentials) used.onRefused();
  throw errorFrom(status, text);
}

function errorFrom(status: number, text: string): ApiError {
  try {
    const { message, field } = JSON.parse(text).error;
    return new ApiError(status, message, field);
  } catch {
    // API Gateway and proxies have error bodies of their own.
    return new ApiError(status, `The gateway answered with error ${status}. Try again in a moment`);
  }
}

export const get = <Reply>(path: string, query?: Query): Promise<Reply> => request('GET', withQuery(path, query));
export const post = <Reply>(path: string, body: object = {}): Promise<Reply> => request('POST', path, body);
export const postIdempotent = <Reply>(path: string, body: object, key: string): Promise<Reply> =>
  request('POST', path, body, { 'idempotency-key': key });
export const patch = <Reply>(path: string, body: object): Promise<Reply> => request('PATCH', path, body);
export const remove = (path: string): Promise<void> => request('DELETE', path);

export const getPage = async <Row>(path: string, query?: Query): Promise<Row[]> =>
  (await get<List<Row>>(path, query)).data;

export async function readAllPages<Row>(path: string, query: Query, onPage?: (rows: number) => void): Promise<Row[]> {
  const rows: Row[] = [];
  let cursor: string | null = null;
  do {
    const page: List<Row> = await get(path, { ...query, cursor });
    rows.push(...page.data);
    onPage?.(page.data.length);
    cursor = page.next_cursor;
  } while (cursor);
  return rows;
}

/** Every page, for lists that are known to be short. */
export const getAll = <Row>(path: string, query: Query = {}): Promise<Row[]> =>
  readAllPages(path, { ...query, limit: 100 });

/** Joins one list of several apps, since the API has no list for a whole account. */
export async function acrossApps<Row>(
  apps: Pick<App, 'id'>[],
  list: (appPath: string) => Promise<Row[]>,
): Promise<Row[]> {
  return (await Promise.all(apps.map(({ id }) => list(`/apps/${id}`)))).flat();
}

export function nullIfMissing(error: unknown): null {
  if (error instanceof ApiError && error.status === 404) return null;
  throw error;
}
