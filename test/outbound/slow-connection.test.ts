import { once } from 'node:events';
import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { expect, it, jest } from '@jest/globals';

jest.unstable_mockModule('node:dns/promises', () => ({
  lookup: async () => ['127.0.0.1', '127.0.0.2'].map((address) => ({ address, family: 4 })),
}));
Object.assign(process.env, { OUTBOUND_ALLOW_HTTP: 'true', OUTBOUND_ALLOWED_CIDRS: '127.0.0.0/8' });
const { sendRequest } = await import('../../lambdas/outbound/client.ts');

/** Two servers on one port. The thread accepts no connection until it is released. */
const SERVERS = `
  const { createServer } = require('node:http');
  const { parentPort, workerData: released } = require('node:worker_threads');
  const serve = (name) => createServer((_, response) => response.writeHead(200, { connection: 'close' }).end(name));
  const first = serve('first').listen({ host: '127.0.0.1', port: 0, backlog: 1 }, () => {
    const { port } = first.address();
    serve('last').listen({ host: '127.0.0.2', port }, () => {
      parentPort.postMessage(port);
      Atomics.wait(released, 0, 0);
    });
  });`;

// Linux drops a connection request that finds the backlog full, and the client repeats it a second later.
const onLinux = process.platform === 'linux' ? it : it.skip;

onLinux("waits more than 250 ms for a host's first address to connect", async () => {
  const released = new Int32Array(new SharedArrayBuffer(4));
  const thread = new Worker(SERVERS, { eval: true, workerData: released });
  const [port] = await once(thread, 'message');
  const backlog = [1, 2].map(() => connect(port, '127.0.0.1'));
  try {
    await Promise.all(backlog.map((socket) => once(socket, 'connect')));
    const outcome = sendRequest({ method: 'GET', url: `http://shop.example:${port}/`, headers: {} }, 30_000);
    await sleep(400);
    Atomics.store(released, 0, 1);
    Atomics.notify(released, 0);
    expect(await outcome).toMatchObject({ status: 200, body: 'first' });
  } finally {
    for (const socket of backlog) socket.destroy();
    await thread.terminate();
  }
});
