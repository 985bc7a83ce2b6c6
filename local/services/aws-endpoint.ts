import { createServer, type IncomingMessage, type Server } from 'node:http';
import type { FunctionName } from '../../lib/function-specs.ts';
import { messageOf } from '../errors.ts';
import { closeServer, listenOnLoopback, readBody } from '../http.ts';
import type { Log } from '../log.ts';
import { type AwsAnswer, type AwsCall, awsError, type Interceptor, operationOf, sendAwsAnswer } from './aws-call.ts';

export type Service = (call: AwsCall) => AwsAnswer | Promise<AwsAnswer>;

const SCHEDULE_OPERATIONS: Readonly<Record<string, string>> = {
  POST: 'CreateSchedule',
  GET: 'GetSchedule',
  PUT: 'UpdateSchedule',
  DELETE: 'DeleteSchedule',
};

/** The signature's scope names the caller and the service. Scheduler alone puts its operation in the method and path. */
function readCall(request: IncomingMessage, body: Buffer): AwsCall {
  const { headers, method = '', url = '' } = request;
  const [, caller, service = ''] = /Credential=([^/]+)\/\d+\/[^/]+\/([^/]+)\//.exec(headers.authorization ?? '') ?? [];
  const input = body.length > 0 ? JSON.parse(body.toString()) : {};
  const call = { function: caller as FunctionName, service, input };
  const scheduleName = /^\/schedules\/([^?]+)/.exec(url)?.[1];
  if (!scheduleName) return { ...call, operation: operationOf(request) };
  return {
    ...call,
    operation: SCHEDULE_OPERATIONS[method] ?? method,
    input: { ...input, Name: decodeURIComponent(scheduleName) },
  };
}

/** One loopback server for every service that has no engine, and for the engines too while calls are intercepted. */
export class AwsEndpoint {
  private readonly server: Server;
  private readonly services = new Map<string, Service>();
  private readonly interceptors = new Set<{ readonly run: Interceptor }>();

  constructor(log: Log) {
    this.server = createServer(async (request, response) => {
      const body = await readBody(request).catch(() => undefined);
      if (!body) return;
      let answer: AwsAnswer | 'drop';
      try {
        answer = await this.dispatch(readCall(request, body), [...this.interceptors]);
      } catch (error) {
        log({ source: 'runtime', stream: 'stderr', text: `An AWS call could not be answered: ${messageOf(error)}` });
        answer = awsError('InternalFailure', 500, messageOf(error));
      }
      if (answer === 'drop') response.destroy();
      else sendAwsAnswer(response, answer);
    });
  }

  listen(): Promise<string> {
    return listenOnLoopback(this.server);
  }

  serve(name: string, service: Service): void {
    this.services.set(name, service);
  }

  /** Interceptors run in the order they were added. Returns a function that removes this one. */
  intercept(interceptor: Interceptor): () => void {
    const entry = { run: interceptor };
    this.interceptors.add(entry);
    return () => void this.interceptors.delete(entry);
  }

  close(): Promise<void> {
    return closeServer(this.server);
  }

  private async dispatch(
    call: AwsCall,
    [first, ...rest]: { readonly run: Interceptor }[],
  ): Promise<AwsAnswer | 'drop'> {
    if (first) return first.run(call, (input = call.input) => this.dispatch({ ...call, input }, rest));
    return this.services.get(call.service)?.(call) ?? unsupported(call);
  }
}

export function unsupported({ service, operation }: AwsCall): AwsAnswer {
  return awsError('UnknownOperationException', 400, `The local runtime has no ${operation} for ${service}`);
}
