import { createServer } from 'node:http';
import type { StandIn } from '../../lambdas/providers/simulator.ts';
import { closeServer, listenOnLoopback, readBody } from '../../local/http.ts';
import { ApiError } from '../api/client.ts';
import { isLoopback } from '../api/http.ts';
import type { App } from '../api/resources.ts';
import { CommandError } from '../errors.ts';
import type { PreparedRequest } from './send.ts';
import type { Target } from './target.ts';

const PATH = '/tarishi-simulate';

/** A URL that a killed run left in the setting is not the user's own. */
function hasOwnStandIn({ settings }: App, { setting }: StandIn): boolean {
  const url = settings[setting];
  return typeof url === 'string' && !url.endsWith(PATH);
}

/**
 * Runs `work` with the app pointed at a local server that answers in the provider's place, if the provider needs one.
 * `work` calls `onSend` before each callback, because the server answers only about that callback.
 */
export async function withStandIn<Result>(
  standIn: StandIn | undefined,
  { api, callbackUrl }: Target,
  { wait }: { wait: boolean },
  work: (onSend: (prepared: PreparedRequest) => void) => Promise<Result>,
): Promise<Result> {
  if (!standIn || (api && hasOwnStandIn(api.app, standIn))) return work(() => {});
  const unavailable = new CommandError(
    `${standIn.whyNeeded}. Use an app on a local gateway, without --to, --no-wait or --strict-urls, ` +
      "or pay in the provider's sandbox",
  );
  if (!api || !wait || !isLoopback(callbackUrl)) throw unavailable;

  let current: PreparedRequest | undefined;
  const server = createServer(async (request, response) => {
    const body = (await readBody(request).catch(() => '')).toString();
    const url = URL.parse(request.url ?? '', 'http://127.0.0.1');
    const answer = current && url ? standIn.answer({ url, body }, current) : undefined;
    // Any other callback may be real. A 503 makes the gateway ask again later, where a refusal would reject it.
    response.writeHead(answer === undefined ? 503 : 200).end(answer);
  });
  const pointAppAt = (url: string | null): Promise<App> =>
    api.gateway.call('PATCH', `/apps/${api.app.id}`, { settings: { [standIn.setting]: url } });
  try {
    await pointAppAt((await listenOnLoopback(server)) + PATH).catch((error) => {
      throw error instanceof ApiError && error.status === 422 ? unavailable : error;
    });
    return await work((prepared) => {
      current = prepared;
    }).finally(() => pointAppAt(null));
  } finally {
    await closeServer(server);
  }
}
