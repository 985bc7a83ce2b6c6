import { once } from 'node:events';
import { createServer, type IncomingHttpHeaders, type ServerResponse } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import type { AddressInfo } from 'node:net';
import { eventually } from './wait.ts';

export interface Received {
  method: string;
  url: string;
  headers: IncomingHttpHeaders & Record<string, string>;
  text: string;
  // biome-ignore lint/suspicious/noExplicitAny: tests look into whatever arrived
  readonly json: any;
}

/** `hang` sends nothing, and leaves the response for the test to finish if it wants to. */
export type Answer = number | { status: number; headers?: Record<string, string>; body?: string } | 'hang';
export type Answering = (request: Received, count: number, response: ServerResponse) => Answer | Promise<Answer>;
export type Receiver = Awaited<ReturnType<typeof receiver>>;

const open = new Set<() => Promise<void>>();

/** A merchant's or provider's server on loopback. `got` holds every request but GETs. */
export async function receiver(answer: Answering = () => 200, tls?: { key: string; cert: string }) {
  const got: Received[] = [];
  const server = tls ? createTlsServer(tls) : createServer();
  server.on('request', async (incoming, response) => {
    const chunks = await incoming.toArray().catch(() => null);
    if (!chunks) return;
    const text = Buffer.concat(chunks).toString();
    const request = {
      method: incoming.method,
      url: incoming.url,
      headers: incoming.headers,
      text,
      get json() {
        return JSON.parse(text);
      },
    } as Received;
    if (request.method !== 'GET') got.push(request);
    const reply = await answer(request, got.length, response);
    if (reply === 'hang') return;
    const { status, headers, body = 'ok' } = typeof reply === 'number' ? { status: reply } : reply;
    response.writeHead(status, headers).end(body);
  });
  server.keepAliveTimeout = 0;
  await once(server.listen(0, '127.0.0.1'), 'listening');

  const close = () => {
    open.delete(close);
    return new Promise<void>((done) => server.close(() => done()).closeAllConnections());
  };
  open.add(close);
  const origin = `${tls ? 'https' : 'http'}://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const receives = (count: number, seconds?: number) =>
    eventually(() => {
      if (got.length < count) throw new Error(`The receiver got ${got.length} of ${count} requests`);
      return got;
    }, seconds);
  const types = () => got.map((request) => request.json.type).sort();
  return { origin, url: `${origin}/hook`, got, receives, types, close };
}

export const closeReceivers = () => Promise.all([...open].map((close) => close()));
