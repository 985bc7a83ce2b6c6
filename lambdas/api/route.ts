import type { GenericSchema, InferOutput } from 'valibot';

export interface Caller {
  scope: 'operator' | 'write' | 'read';
  /** Meaningless for the operator, who has no account and cannot call the routes that read this. */
  accountId: number;
}

export interface Request<Query, Body> {
  caller: Caller;
  params: Readonly<Record<string, string>>;
  query: Query;
  body: Body;
  idempotencyKey: string | undefined;
}

/** One operation of the API. It drives both request validation and the OpenAPI document. */
export interface Route<
  Query extends GenericSchema = GenericSchema,
  Body extends GenericSchema = GenericSchema,
  Reply extends GenericSchema = GenericSchema,
> {
  /** The operation's id in the OpenAPI document. */
  name: string;
  summary: string;
  method: 'GET' | 'POST' | 'PATCH' | 'DELETE';
  /** Below `/api/v1`, with parameters in braces. */
  path: string;
  /** @default 'read' for GET, else 'write' */
  access?: Caller['scope'] | 'any key';
  query?: Query;
  body?: Body;
  idempotent?: boolean;
  /** @default 200, or 204 without a reply */
  status?: 201 | 202;
  reply?: Reply;
  handle(request: Request<InferOutput<Query>, InferOutput<Body>>): Promise<InferOutput<Reply>>;
}

/** Returns its argument. It exists so that TypeScript infers the handler's types from the schemas. */
export function route<Query extends GenericSchema, Body extends GenericSchema, Reply extends GenericSchema>(
  definition: Route<Query, Body, Reply>,
): Route {
  return definition as unknown as Route;
}

export const requiredAccess = (definition: Route): NonNullable<Route['access']> =>
  definition.access ?? (definition.method === 'GET' ? 'read' : 'write');
export const successStatus = (definition: Route): number => definition.status ?? (definition.reply ? 200 : 204);
