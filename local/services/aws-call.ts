import type { IncomingMessage, ServerResponse } from 'node:http';
import type { FunctionName } from '../../lib/function-specs.ts';

/** A request or response in AWS's JSON wire format. Each operation has its own shape. */
// biome-ignore lint/suspicious/noExplicitAny: interceptors reach into whichever operation they pick
export type WireJson = Record<string, any>;

export interface AwsCall {
  readonly function: FunctionName;
  /** `dynamodb`, `sqs`, `scheduler` or `secretsmanager`. */
  readonly service: string;
  /** Such as `PutItem` or `SendMessageBatch`. */
  readonly operation: string;
  readonly input: WireJson;
}

export interface AwsAnswer {
  readonly status: number;
  readonly body: WireJson;
}

/**
 * Middleware between the functions and AWS. `proceed` lets the call take effect, optionally with another input, and
 * returns its answer. Returning `'drop'` breaks the connection instead of answering.
 */
export type Interceptor = (
  call: AwsCall,
  proceed: (input?: WireJson) => Promise<AwsAnswer | 'drop'>,
) => Promise<AwsAnswer | 'drop'> | AwsAnswer | 'drop';

/** An answer that the SDK turns into an error with this name. */
export function awsError(name: string, status = 400, message = name): AwsAnswer {
  return { status, body: { __type: name, message } };
}

const AWS_JSON_TYPE = 'application/x-amz-json-1.0';

/** The operation that a request in AWS's JSON protocol names, such as `PutItem`. */
export function operationOf({ headers }: IncomingMessage): string {
  return String(headers['x-amz-target']).replace(/^.*\./, '');
}

export function sendAwsAnswer(response: ServerResponse, { status, body }: AwsAnswer): void {
  // Node's Date header shows real time. Once the clock has been advanced, the SDK would take that for clock skew.
  response.sendDate = false;
  response.statusCode = status;
  response.setHeader('content-type', AWS_JSON_TYPE).end(JSON.stringify(body));
}
