import { once } from 'node:events';
import type { IncomingMessage, Server } from 'node:http';
import type { AddressInfo } from 'node:net';

const LOOPBACK = '127.0.0.1';

/** Returns the server's origin once it is listening. */
export async function listenOnLoopback(server: Server, port = 0): Promise<string> {
  // A server that closes idle connections races with clients that are about to reuse them.
  server.keepAliveTimeout = 0;
  await once(server.listen({ port, host: LOOPBACK, backlog: 4096 }), 'listening');
  return `http://${LOOPBACK}:${(server.address() as AddressInfo).port}`;
}

export function closeServer(server: Server): Promise<void> {
  return new Promise((resolve) => {
    server.close(() => resolve());
    server.closeAllConnections();
  });
}

/** Discards the chunks after `limit`, but reads to the end so that the sender can still receive an error response. */
export function readBody(message: IncomingMessage, limit = Infinity): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let length = 0;
    message.on('data', (chunk: Buffer) => {
      if (length <= limit) chunks.push(chunk);
      length += chunk.length;
    });
    message.on('end', () => resolve(Buffer.concat(chunks))).on('error', reject);
  });
}
