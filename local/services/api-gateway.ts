import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import type { APIGatewayProxyStructuredResultV2 } from 'aws-lambda';
import type { FunctionName } from '../../lib/function-specs.ts';
import type { Clock } from '../clock.ts';
import type { DarajaStandIn } from '../daraja/stand-in.ts';
import { StartupError } from '../errors.ts';
import { closeServer, listenOnLoopback, readBody } from '../http.ts';
import type { RoutePlan } from '../template/blueprint.ts';
import { httpEvent, splitTarget } from './http-event.ts';
import { createRouter, type Router } from './routing.ts';

export type Invoke = (name: FunctionName, event: unknown) => Promise<unknown>;
type Reply = APIGatewayProxyStructuredResultV2;

const MAX_BODY_BYTES = 10 * 1024 * 1024;
const MAX_HEAD_BYTES = 10_240;
const JSON_TYPE = { 'content-type': 'application/json' };

function errorReply(statusCode: number, message: string): Reply {
  return { statusCode, headers: JSON_TYPE, body: JSON.stringify({ message }) };
}

const TOO_LARGE = errorReply(413, 'Request Entity Too Large');
const SERVER_ERROR = errorReply(500, 'Internal Server Error');

/** As on AWS, a result without a status code becomes the body of a 200. */
function replyFrom(result: unknown): Reply {
  if ((result as Reply | null)?.statusCode !== undefined) return result as Reply;
  return { statusCode: 200, headers: JSON_TYPE, body: typeof result === 'string' ? result : JSON.stringify(result) };
}

function send(
  response: ServerResponse,
  { statusCode = 200, headers = {}, cookies, body, isBase64Encoded }: Reply,
): void {
  const bytes = Buffer.from(body ?? '', isBase64Encoded ? 'base64' : 'utf8');
  response.statusCode = statusCode;
  for (const [name, value] of Object.entries(headers)) response.setHeader(name, String(value));
  if (cookies) response.setHeader('set-cookie', cookies);
  response.end(bytes);
}

/** Stands in for an HTTP API. It answers 503 from `listen` until `serve` gives it its routes. */
export class ApiGateway {
  /** Shares the port, so that its address outlives a restart. */
  standIn?: DarajaStandIn;
  private readonly server: Server;
  private readonly clock: Clock;
  private backend?: { readonly router: Router; readonly invoke: Invoke };

  constructor(clock: Clock) {
    this.clock = clock;
    this.server = createServer({ maxHeaderSize: MAX_HEAD_BYTES }, async (request, response) => {
      try {
        send(response, await this.answer(request));
      } catch {
        // The function failed, which it has logged itself, or its result was no valid reply.
        send(response, SERVER_ERROR);
      }
    });
  }

  async listen(port: number): Promise<string> {
    return listenOnLoopback(this.server, port).catch((error: NodeJS.ErrnoException) => {
      const trouble = error.code === 'EADDRINUSE' ? 'is in use' : `cannot be used (${error.code})`;
      throw new StartupError(`Port ${port} ${trouble}. Pass another with --port.`);
    });
  }

  serve(routes: readonly RoutePlan[], invoke: Invoke): void {
    this.backend = { router: createRouter(routes), invoke };
  }

  close(): Promise<void> {
    return closeServer(this.server);
  }

  private async answer(request: IncomingMessage): Promise<Reply> {
    const body = await readBody(request, MAX_BODY_BYTES);
    if (body.length > MAX_BODY_BYTES) return TOO_LARGE;
    if (!this.backend) return errorReply(503, 'Service Unavailable');
    const path = splitTarget(request.url).rawPath;
    const answer = this.standIn?.answer({ path, authorization: request.headers.authorization, body });
    if (answer) return { statusCode: answer.status, headers: JSON_TYPE, body: answer.body };
    const match = this.backend.router(request.method ?? 'GET', path);
    if (!match) return errorReply(404, 'Not Found');
    try {
      return replyFrom(
        await this.backend.invoke(match.route.function, httpEvent(request, body, match, this.clock.now())),
      );
    } catch (error) {
      if (error instanceof RangeError) return TOO_LARGE;
      throw error;
    }
  }
}
