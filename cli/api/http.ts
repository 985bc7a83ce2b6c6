import { CommandError } from '../errors.ts';

const TIMEOUT_SECONDS = 30;

const CAUSES: Record<string, string> = {
  ECONNREFUSED: 'nothing is listening there',
  ENOTFOUND: 'the host name does not resolve',
  EAI_AGAIN: 'the host name could not be looked up',
  ECONNRESET: 'the connection was closed before an answer came',
  EPROTO: 'it does not speak HTTPS',
};

export interface HttpRequest {
  method: string;
  headers: Record<string, string>;
  body?: string;
  signal?: AbortSignal;
  /** Reads no more of the answer than this. */
  maxBytes?: number;
}

export interface HttpResponse {
  status: number;
  date: string | undefined;
  text: string;
}

export class NoResponseError extends CommandError {
  /** False when no connection was made, so that sending again cannot double anything. */
  readonly mayHaveArrived: boolean;

  constructor(url: URL, cause: string, mayHaveArrived: boolean) {
    super(`No answer from ${url.origin}: ${cause}`);
    this.mayHaveArrived = mayHaveArrived;
  }
}

export const isSuccess = (status: number | null): boolean => status !== null && status >= 200 && status < 300;

export const isLoopback = ({ hostname }: URL): boolean => /^(localhost|127\.\d+\.\d+\.\d+|\[::1\])$/.test(hostname);

/** Unlike fetch, this adds no browser headers, follows no redirect, and knows whether it connected. */
export async function sendRequest(url: URL, options: HttpRequest): Promise<HttpResponse> {
  const { method, headers, body, signal, maxBytes = Infinity } = options;
  const isTls = url.protocol === 'https:';
  const client = isTls ? await import('node:https') : await import('node:http');
  const timeout = AbortSignal.timeout(TIMEOUT_SECONDS * 1000);
  let isConnected = false;
  try {
    return await new Promise<HttpResponse>((resolve, reject) => {
      // No keep-alive: if the server had closed an idle connection, the error would look like a lost response.
      const settings = { method, headers, agent: false, signal: AbortSignal.any([timeout, signal ?? timeout]) };
      const outgoing = client.request(url, settings, (response) => {
        readUpTo(maxBytes, response).then(
          (text) => resolve({ status: response.statusCode ?? 0, date: response.headers.date, text }),
          reject,
        );
      });
      outgoing.on('socket', (socket) => socket.once(isTls ? 'secureConnect' : 'connect', () => (isConnected = true)));
      outgoing.on('error', reject).end(body);
    });
  } catch (error) {
    const { code = '', message } = error as NodeJS.ErrnoException;
    const cause = timeout.aborted ? `it took over ${TIMEOUT_SECONDS} s` : (CAUSES[code] ?? (message || code));
    throw new NoResponseError(url, cause, isConnected);
  }
}

async function readUpTo(maxBytes: number, response: AsyncIterable<Buffer>): Promise<string> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of response) {
    chunks.push(chunk);
    size += chunk.length;
    if (size >= maxBytes) break;
  }
  return Buffer.concat(chunks, Math.min(size, maxBytes)).toString();
}
