import type { IncomingMessage } from 'node:http';
import { closeServer, listenOnLoopback } from '../http.ts';
import { createDynalite } from './dynalite.ts';
import { serveEngine } from './engine.ts';

await serveEngine(async (folder) => {
  const { server, call } = createDynalite(folder);
  server.on('request', (request: IncomingMessage) => {
    // dynalite rethrows a request's errors, so a function that died while sending would crash the engine.
    request.removeAllListeners('error');
    // It also allows every CORS origin, which would let any web page read the tables.
    if (request.headers.origin) request.destroy();
  });
  return { origin: await listenOnLoopback(server), call, stop: () => closeServer(server) };
});
