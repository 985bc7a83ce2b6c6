import type { IncomingMessage } from 'node:http';
import https from 'node:https';
import type { LookupFunction } from 'node:net';
import type { HttpClient, HttpOutcome, HttpResponse } from '../domain/http.ts';
import { credentialsOf } from '../domain/url.ts';
import { errorMessage } from '../platform/logger.ts';
import { BlockedUrlError, checkUrl, resolveChecked } from './guard.ts';

// An `import` of this module would also load undici, for its WebSocket export: a fifth of a cold start.
const http = process.getBuiltinModule('node:http');

const DEFAULT_RESPONSE_BYTES = 4096;
/** How long a slow response body is waited for when the status alone decides the outcome. */
const BODY_TIMEOUT = 2000;

const lookup: LookupFunction = (host, { all }, done) => {
  resolveChecked(host).then(
    (addresses) => (all ? done(null, addresses) : done(null, addresses[0]?.address ?? '', addresses[0]?.family)),
    (error) => done(error, []),
  );
};

// Idle connections close before the 5 s after which many servers close theirs, or a request could meet a reset.
const AGENT_OPTIONS = { keepAlive: true, timeout: 4000, lookup };
const TRANSPORTS = {
  http: { request: http.request, agent: new http.Agent(AGENT_OPTIONS), ready: 'connect' },
  https: { request: https.request, agent: new https.Agent(AGENT_OPTIONS), ready: 'secureConnect' },
};

/**
 * The gateway's only HTTP client. It checks the address that it connects to and follows no redirect. It limits both
 * the time that a response may take and how much of it is read.
 */
export const sendRequest: HttpClient = ({ method, url, headers, body, maxResponseBytes }, timeoutMs) => {
  const { promise, resolve } = Promise.withResolvers<HttpOutcome>();
  let connected = false;
  let answered = false;
  const fail = (error: unknown): void => {
    if (!answered) resolve({ error: describe(error), mayHaveArrived: connected });
  };

  try {
    const target = checkUrl(url);
    const { request: open, agent, ready } = TRANSPORTS[target.protocol === 'https:' ? 'https' : 'http'];
    const auth = credentialsOf(target);
    // By default Node gives each address but the last 250 ms to connect. A distant server needs longer, and its last
    // address is often IPv6, which Lambda cannot reach.
    const options = { method, headers, auth, agent, autoSelectFamilyAttemptTimeout: Math.ceil(timeoutMs / 3) };
    const request = open(Object.assign(target, { username: '', password: '' }), options);
    const deadline = setTimeout(() => request.destroy(new Error(`No answer within ${timeoutMs / 1000} s`)), timeoutMs);
    request.on('socket', (socket) => {
      connected = request.reusedSocket;
      if (!connected) socket.once(ready, () => (connected = true));
    });
    request.on('response', (response) => {
      answered = true;
      resolve(
        maxResponseBytes
          ? readResponse(response, maxResponseBytes, timeoutMs)
          : readResponse(response, DEFAULT_RESPONSE_BYTES, BODY_TIMEOUT),
      );
    });
    request.on('error', fail);
    request.on('close', () => {
      clearTimeout(deadline);
      fail(new Error('The connection closed without an answer'));
    });
    request.end(body);
  } catch (error) {
    fail(error);
  }
  return promise;
};

async function readResponse(response: IncomingMessage, maxBytes: number, timeoutMs: number): Promise<HttpResponse> {
  const chunks: Buffer[] = [];
  const bodyDeadline = setTimeout(() => response.destroy(), timeoutMs);
  try {
    let size = 0;
    for await (const chunk of response) {
      chunks.push(chunk);
      size += chunk.length;
      if (size > maxBytes) break;
    }
  } catch {
    // A body that breaks off still came with its status.
  }
  clearTimeout(bodyDeadline);
  const headers = Object.entries(response.headers).map(([name, value]) => [name, value?.toString()]);
  // Streaming drops a character that the limit cut in half.
  const body = new TextDecoder().decode(Buffer.concat(chunks).subarray(0, maxBytes), { stream: true });
  return { status: response.statusCode ?? 0, headers: Object.fromEntries(headers), body };
}

function describe(error: unknown): string {
  if (error instanceof BlockedUrlError) return `Not sent: the URL ${error.message}`;
  return errorMessage(error instanceof AggregateError ? error.errors[0] : error);
}
