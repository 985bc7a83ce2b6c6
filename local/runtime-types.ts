import type { TableName } from '../lambdas/store/schema.ts';
import type { FunctionName, QueueName } from '../lib/function-specs.ts';
import type { Activity } from './background.ts';
import type { Clock } from './clock.ts';
import type { SimulatedMpesa } from './daraja/mpesa.ts';
import type { Clients } from './engines/clients.ts';
import type { Engine, EngineName } from './engines/engine.ts';
import type { Endpoints } from './functions/local-function.ts';
import type { Log } from './log.ts';
import type { Interceptor } from './services/aws-call.ts';
import type { Scheduler } from './services/scheduler.ts';
import type { Blueprint } from './template/blueprint.ts';
import type { Template } from './template/resolve.ts';
import type { LocalProps } from './template/synthesize.ts';

export interface RuntimeOptions {
  /** The folder for all data. */
  readonly dataFolder: string;
  /** @default 0, any free port */
  readonly port?: number;
  /** @default - generated, and kept in the data folder */
  readonly operatorToken?: string;
  /** Applies the deployed rules for merchants' URLs, instead of allowing `http://` and loopback. */
  readonly strictUrls?: boolean;
  /** Also answers Daraja's paths at the gateway's own origin, for apps whose `daraja.api_url` is that origin. */
  readonly darajaStandIn?: boolean;
  /** Props for the construct. They override `strictUrls`. */
  readonly props?: LocalProps;
  /** Holds `<function>/index.mjs`. @default - the handlers, bundled now if they have changed */
  readonly bundlesFolder?: string;
  /** Loads each function at its first invocation instead of at the start, which saves loading those never used. */
  readonly loadOnDemand?: boolean;
  /** Extra environment variables for every function. */
  readonly environment?: Readonly<Record<string, string>>;
  /** Certificate authorities, as PEM, that the functions trust besides the usual ones. */
  readonly trustedCertificates?: readonly string[];
  /** Sends the functions' AWS calls through a proxy with these interceptors. Pass `[]` to add them later. */
  readonly interceptors?: readonly Interceptor[];
  /** Background work that does not start until `resume`. */
  readonly paused?: readonly Activity[];
  /** How far ahead of real time the clock starts. */
  readonly clockOffsetMs?: number;
  /** Called with every line that a function logs, including metrics. */
  readonly onLog?: Log;
  /** Called if an engine dies, after which the gateway cannot work. @default - the error is thrown, uncaught */
  readonly onCrash?: (error: unknown) => void;
}

export interface Runtime {
  /** `http://127.0.0.1:<port>`. */
  readonly origin: string;
  readonly operatorToken: string;
  readonly dataFolder: string;
  readonly bundlesFolder: string;
  readonly template: Template;
  /** The template with its references filled in: functions' variables, roles' statements and so on. */
  readonly blueprint: Blueprint;
  readonly tableNames: Readonly<Record<TableName, string>>;
  readonly queueUrls: Readonly<Record<QueueName, string>>;
  /** SDK clients that call the engines directly, bypassing interceptors. */
  readonly clients: Clients;
  /** The same without HTTP, for code that makes many calls. */
  readonly engines: Readonly<Record<EngineName, Pick<Engine, 'call'>>>;
  /** The origins of the DynamoDB and SQS engines, and of the server for the other services. */
  readonly endpoints: Endpoints;
  readonly schedules: Pick<Scheduler, 'list' | 'fire' | 'delete'>;
  /** The books and customers behind the Daraja stand-in, if there is one. */
  readonly mpesa: SimulatedMpesa | undefined;
  readonly clock: Pick<Clock, 'now' | 'advance' | 'offsetMs'>;

  /** Rejects if the function throws, times out or is killed. */
  invoke(name: FunctionName, event?: unknown): Promise<unknown>;
  /** Terminates the function's thread, and any invocations in it. Its next invocation is a cold start. */
  kill(name: FunctionName): Promise<void>;
  /** Needs the `interceptors` option. Returns a function that removes the interceptor. */
  intercept(interceptor: Interceptor): () => void;
  /** Pauses these activities, or all if none is named. Invocations that have already started continue. */
  pause(...activities: Activity[]): Promise<void>;
  resume(...activities: Activity[]): void;
  /** Deletes expired items at once, as DynamoDB's time to live eventually would. */
  deleteExpiredItems(): Promise<void>;
  stop(): Promise<void>;
}
