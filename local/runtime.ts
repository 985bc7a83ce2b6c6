import { SendMessageCommand } from '@aws-sdk/client-sqs';
import type { TableName } from '../lambdas/store/schema.ts';
import { byName } from '../lib/names.ts';
import { queueNameOf, queueUrl } from './account.ts';
import { Background } from './background.ts';
import { currentBundles } from './bundles.ts';
import { Clock } from './clock.ts';
import { openStandIn } from './daraja/open.ts';
import { DataFolder } from './data-folder.ts';
import { createClients } from './engines/clients.ts';
import { type Engine, type EngineName, startEngine } from './engines/engine.ts';
import { deleteExpiredItems } from './engines/expiry.ts';
import { provision } from './engines/provision.ts';
import { type Endpoints, LocalFunction } from './functions/local-function.ts';
import type { Runtime, RuntimeOptions } from './runtime-types.ts';
import { ApiGateway } from './services/api-gateway.ts';
import { AwsEndpoint } from './services/aws-endpoint.ts';
import { Scheduler } from './services/scheduler.ts';
import { secretsManager } from './services/secrets-manager.ts';
import { readBlueprint } from './template/blueprint.ts';
import { ResolvedTemplate } from './template/resolve.ts';
import { type LocalProps, synthesizeTemplate } from './template/synthesize.ts';

export type { Activity } from './background.ts';
export type { LogLine } from './log.ts';
export type { Runtime, RuntimeOptions } from './runtime-types.ts';
export { type AwsAnswer, type AwsCall, awsError, type Interceptor } from './services/aws-call.ts';

const LOCAL_URL_RULES: LocalProps = { allowHttp: true, allowedOutboundCidrs: ['127.0.0.0/8', '::1/128'] };

/** Like `Promise.all`, but waits for every task even after one fails, so that cleanup misses nothing. */
async function awaitAll<const Tasks extends readonly unknown[]>(
  tasks: Tasks,
): Promise<{ -readonly [Index in keyof Tasks]: Awaited<Tasks[Index]> }> {
  await Promise.allSettled(tasks);
  return Promise.all(tasks);
}

function rethrow(error: unknown): never {
  throw error;
}

/** Starts the parts in order. `cleanup` stops them in reverse. */
async function startParts(options: RuntimeOptions, cleanup: AsyncDisposableStack): Promise<Omit<Runtime, 'stop'>> {
  const { onLog: log = (): void => undefined, onCrash = rethrow, interceptors } = options;
  const clock = new Clock();
  clock.advance(options.clockOffsetMs ?? 0);

  // Take the port and the folder first, so that a second gateway fails before doing any work.
  const api = cleanup.adopt(new ApiGateway(clock), (server) => server.close());
  const origin = await api.listen(options.port ?? 0);
  const data = cleanup.adopt(new DataFolder(options.dataFolder), (folder) => folder.close());
  const daraja = options.darajaStandIn ? openStandIn(data.pathOf('daraja.json'), origin) : undefined;
  api.standIn = daraja;
  cleanup.defer(() => daraja?.mpesa.stop());

  const engine = async (name: EngineName): Promise<Engine> =>
    cleanup.adopt(await startEngine(name, data.pathOf(name), clock, onCrash), ({ stop }) => stop());
  const [template, bundlesFolder, dynamodb, sqs] = await awaitAll([
    synthesizeTemplate({ ...(!options.strictUrls && LOCAL_URL_RULES), ...options.props }),
    options.bundlesFolder ?? currentBundles(),
    engine('dynamodb'),
    engine('sqs'),
  ]);

  const aws = cleanup.adopt(new AwsEndpoint(log), (server) => server.close());
  const other = await aws.listen();
  const endpoints: Endpoints = { dynamodb: dynamodb.origin, sqs: sqs.origin, other };
  const functionEndpoints: Endpoints = interceptors ? { dynamodb: other, sqs: other, other } : endpoints;
  const blueprint = readBlueprint(new ResolvedTemplate(template, { api: origin, queues: functionEndpoints.sqs }));
  const urlOf = (queue: string): string => queueUrl(functionEndpoints.sqs, queueNameOf(queue));

  const clients = createClients(endpoints);
  for (const client of Object.values(clients)) cleanup.defer(() => client.destroy());
  await provision(clients, blueprint);

  const scheduler = new Scheduler({
    file: data.pathOf('schedules.db'),
    clock,
    blueprint,
    sendMessage: (queue, MessageBody) =>
      clients.sqs.send(new SendMessageCommand({ QueueUrl: urlOf(queue), MessageBody })),
  });
  cleanup.defer(() => scheduler.close());
  const operatorToken = options.operatorToken ?? data.secret('operatorToken');
  const secrets = byName(blueprint.secrets, (name) => (name === 'operatorToken' ? operatorToken : data.secret(name)));
  aws.serve('scheduler', (call) => scheduler.answer(call));
  aws.serve('secretsmanager', secretsManager(secrets));
  aws.serve('dynamodb', ({ operation, input }) => dynamodb.call(operation, input));
  aws.serve('sqs', ({ operation, input }) => sqs.call(operation, input));
  for (const interceptor of interceptors ?? []) aws.intercept(interceptor);

  const functionOptions = { ...options, bundlesFolder, endpoints: functionEndpoints, clock, log };
  const functions = new Map(
    blueprint.functions.map((plan) => [plan.name as string, new LocalFunction(plan, functionOptions)]),
  );
  const functionNamed = (name: string): LocalFunction =>
    functions.get(name) ?? rethrow(new Error(`The template has no function called ${name}`));
  const invoke = async (name: string, event: unknown = {}): Promise<unknown> => functionNamed(name).invoke(event);
  const expire = async (): Promise<void> => {
    for (const table of blueprint.tables) await deleteExpiredItems(clients.dynamodb, table, clock.now());
  };

  const queueUrls = byName(
    blueprint.queues.map(({ name }) => name),
    urlOf,
  );
  const background = new Background({
    blueprint,
    queueUrls,
    sqs: clients.sqs,
    scheduler,
    clock,
    invoke,
    deleteExpiredItems: expire,
    runTimersAtStart: data.isReopened,
    log,
  });
  // Stop the loops and the functions together, because a loop may be waiting for an invocation.
  cleanup.defer(
    async () => void (await Promise.all([background.stop(), ...functions.values().map((each) => each.stop())])),
  );
  if (!options.loadOnDemand) await awaitAll([...functions.values()].map((each) => each.load()));
  background.start(options.paused ?? []);
  api.serve(blueprint.routes, invoke);
  daraja?.mpesa.resumePrompts();

  return {
    origin,
    operatorToken,
    dataFolder: data.path,
    bundlesFolder,
    template,
    blueprint,
    tableNames: byName(
      blueprint.tables.map(({ definition }) => definition.TableName as TableName),
      String,
    ),
    queueUrls,
    clients,
    engines: { dynamodb, sqs },
    endpoints,
    schedules: scheduler,
    mpesa: daraja?.mpesa,
    clock,
    invoke,
    kill: (name) => functionNamed(name).kill(),
    intercept: (interceptor) =>
      interceptors ? aws.intercept(interceptor) : rethrow(new Error('Start the runtime with the interceptors option')),
    pause: (...activities) => background.pause(activities),
    resume: (...activities) => background.resume(activities),
    deleteExpiredItems: expire,
  };
}

/** Runs the stack's template on this machine, on loopback, and resolves once it takes requests. */
export async function startRuntime(options: RuntimeOptions): Promise<Runtime> {
  const cleanup = new AsyncDisposableStack();
  let stopped: Promise<void> | undefined;
  const stop = (): Promise<void> => (stopped ??= cleanup.disposeAsync());
  try {
    return { ...(await startParts(options, cleanup)), stop };
  } catch (error) {
    await stop();
    throw error;
  }
}
