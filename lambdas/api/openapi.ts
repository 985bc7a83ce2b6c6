import { toJsonSchema } from '@valibot/to-json-schema';
import * as v from 'valibot';
import { DRIVERS } from '../providers/registry/drivers.ts';
import { type Route, requiredAccess, successStatus } from './route.ts';
import { API_PREFIX } from './router.ts';
import { accountSchema, keySchema } from './routes/accounts.ts';
import { autoResponseSchema } from './routes/auto-responses.ts';
import { ROUTES_BY_TOPIC } from './routes/index.ts';
import { appSchema } from './views/app.ts';
import { callbackSchema } from './views/callback.ts';
import { attemptSchema, deliverySchema } from './views/delivery.ts';
import { orderSchema } from './views/order.ts';
import { messageSchema, transactionSchema } from './views/records.ts';
import { webhookSchema } from './views/webhook.ts';

type Json = Record<string, unknown>;

const errorSchema = v.object({
  error: v.object({ code: v.string(), message: v.string(), field: v.optional(v.string()) }),
});

const NAMED: Record<string, v.GenericSchema> = {
  Account: accountSchema,
  ApiKey: keySchema,
  App: appSchema,
  Webhook: webhookSchema,
  Transaction: transactionSchema,
  Message: messageSchema,
  Callback: callbackSchema,
  Delivery: deliverySchema,
  Attempt: attemptSchema,
  ExpectedPayment: orderSchema,
  AutoResponse: autoResponseSchema,
  Error: errorSchema,
};

const ERRORS = {
  400: 'The body is not JSON',
  401: 'No valid key',
  403: 'The key has the wrong scope',
  404: "Missing, or another account's",
  422: 'A wrong value, in the field that the error names',
};

const NEEDS = {
  operator: 'Needs the operator token.',
  write: 'Needs a write key.',
  read: 'Needs a read or write key.',
  'any key': 'Needs any key, or the operator token.',
};

/** Checks that JSON Schema cannot express are left out. The gateway still makes them. */
function convert(schema: v.GenericSchema, self?: string): Json {
  const { $schema: _dialect, ...converted } = toJsonSchema(schema, {
    target: 'draft-2020-12',
    errorMode: 'ignore',
    typeMode: 'input',
    overrideSchema({ valibotSchema }) {
      const name = Object.keys(NAMED).find((one) => NAMED[one] === valibotSchema && one !== self);
      return name ? { $ref: `#/components/schemas/${name}` } : undefined;
    },
    overrideAction: ({ valibotAction, jsonSchema }) =>
      valibotAction.type === 'metadata'
        ? { ...jsonSchema, ...(valibotAction as v.MetadataAction<unknown, Json>).metadata }
        : undefined,
  });
  return converted;
}

const content = (schema: Json): Json => ({ content: { 'application/json': { schema } } });

function parametersOf({ path, query, idempotent }: Route): Json[] {
  const isNumber = (name: string): boolean => name === 'id' && !/^\/(callbacks|deliveries|payments)\//.test(path);
  const inPath = [...path.matchAll(/\{(\w+)\}/g)].map(([, name = '']) => ({
    name,
    in: 'path',
    required: true,
    schema: { type: isNumber(name) ? 'integer' : 'string' },
  }));
  const inQuery = Object.entries((query && convert(query).properties) ?? {}).map(([name, schema]) => ({
    name,
    in: 'query',
    schema,
  }));
  const inHeader = idempotent
    ? [{ name: 'Idempotency-Key', in: 'header', schema: { type: 'string', maxLength: 256 } }]
    : [];
  return [...inPath, ...inQuery, ...inHeader];
}

function requestBodyOf({ name, body }: Route): Json | undefined {
  if (!body) return undefined;
  const schema = convert(body);
  if (name === 'createApp') {
    const byProvider = Object.entries(DRIVERS).map(([provider, { settings }]) => ({
      title: provider,
      ...convert(settings),
    }));
    (schema.properties as Json).settings = { anyOf: byProvider };
  }
  return { required: (schema.required as string[]).length > 0, ...content(schema) };
}

function operationOf(route: Route, topic: string): Json {
  const applies = {
    400: route.body,
    401: true,
    403: requiredAccess(route) !== 'any key',
    404: route.path.includes('{'),
    422: route.body ?? route.query,
  };
  const errors = Object.entries(applies)
    .filter(([, can]) => can)
    .map(([status]) => [status, { $ref: `#/components/responses/Error${status}` }]);
  return {
    operationId: route.name,
    summary: route.summary,
    description: NEEDS[requiredAccess(route)],
    tags: [topic],
    parameters: parametersOf(route),
    requestBody: requestBodyOf(route),
    responses: {
      [successStatus(route)]: { description: 'Success', ...(route.reply && content(convert(route.reply))) },
      ...Object.fromEntries(errors),
    },
  };
}

export function openApiDocument(origin: string): Json {
  const paths: Record<string, Json> = {};
  for (const [topic, routes] of Object.entries(ROUTES_BY_TOPIC)) {
    for (const route of routes)
      paths[route.path] = { ...paths[route.path], [route.method.toLowerCase()]: operationOf(route, topic) };
  }
  return {
    openapi: '3.1.0',
    info: {
      title: 'Tarishi',
      version: '1',
      description: 'The merchant API of a payment-webhook gateway.',
      license: { name: 'MIT', identifier: 'MIT' },
    },
    servers: [{ url: origin + API_PREFIX }],
    security: [{ key: [] }],
    tags: Object.keys(ROUTES_BY_TOPIC).map((name) => ({ name, description: name })),
    paths,
    components: {
      securitySchemes: { key: { type: 'http', scheme: 'bearer', description: 'An API key, or the operator token' } },
      schemas: Object.fromEntries(Object.entries(NAMED).map(([name, schema]) => [name, convert(schema, name)])),
      responses: Object.fromEntries(
        Object.entries(ERRORS).map(([status, description]) => [
          `Error${status}`,
          { description, ...content(convert(errorSchema)) },
        ]),
      ),
    },
  };
}
