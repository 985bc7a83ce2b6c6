import { devNull } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { REGION } from '../account.ts';
import type { Clock } from '../clock.ts';
import { messageOf, StartupError } from '../errors.ts';
import type { Log } from '../log.ts';
import type { FunctionPlan } from '../template/blueprint.ts';
import { Sandbox, type SandboxOptions } from './sandbox.ts';

/** Where the functions' SDK clients are sent. `other` catches all remaining services, so no call can reach AWS. */
export type Endpoints = Readonly<Record<'dynamodb' | 'sqs' | 'other', string>>;

export interface LocalFunctionOptions {
  readonly bundlesFolder: string;
  readonly endpoints: Endpoints;
  readonly clock: Clock;
  readonly log: Log;
  readonly environment?: Readonly<Record<string, string>>;
  readonly trustedCertificates?: readonly string[];
}

const MAX_PAYLOAD_BYTES = 6 * 1024 * 1024;

/** A function's environment variables. None comes from the shell, so its AWS credentials cannot leak in. */
export function environmentOf(
  plan: FunctionPlan,
  { endpoints, environment }: Pick<LocalFunctionOptions, 'endpoints' | 'environment'>,
): Record<string, string> {
  return {
    ...plan.variables,
    ...environment,
    AWS_REGION: REGION,
    // The key's id tells the interceptor which function is calling.
    AWS_ACCESS_KEY_ID: plan.name,
    AWS_SECRET_ACCESS_KEY: 'local',
    AWS_CONFIG_FILE: devNull,
    AWS_SHARED_CREDENTIALS_FILE: devNull,
    AWS_EC2_METADATA_DISABLED: 'true',
    AWS_ENDPOINT_URL: endpoints.other,
    AWS_ENDPOINT_URL_DYNAMODB: endpoints.dynamodb,
    AWS_ENDPOINT_URL_SQS: endpoints.sqs,
    AWS_LAMBDA_FUNCTION_NAME: plan.name,
    AWS_LAMBDA_FUNCTION_VERSION: '$LATEST',
    AWS_LAMBDA_FUNCTION_MEMORY_SIZE: String(plan.memoryMegabytes),
  };
}

/** One of the template's functions. It starts cold again after a crash, a timeout or `kill`. */
export class LocalFunction {
  private readonly name: string;
  private readonly options: SandboxOptions;
  private readonly sandboxes = new Set<Sandbox>();
  private isStopped = false;

  constructor(plan: FunctionPlan, options: LocalFunctionOptions) {
    const [file, exportName = ''] = plan.handler.split('.');
    this.name = plan.name;
    this.options = {
      data: {
        bundleUrl: pathToFileURL(join(options.bundlesFolder, plan.name, `${file}.mjs`)).href,
        exportName,
        clockMemory: options.clock.memory,
        trustedCertificates: options.trustedCertificates ?? [],
      },
      env: environmentOf(plan, options),
      timeoutMs: plan.timeoutSeconds * 1000,
      write: (stream, text) => options.log({ source: plan.name, stream, text: text.trimEnd() }),
    };
  }

  async load(): Promise<void> {
    await this.sandbox().ready.catch((error: unknown) => {
      throw new StartupError(`The ${this.name} function did not load. ${messageOf(error)}`);
    });
  }

  async invoke(event: unknown): Promise<unknown> {
    const eventJson = JSON.stringify(event);
    if (Buffer.byteLength(eventJson) > MAX_PAYLOAD_BYTES) throw new RangeError('The event is larger than 6 MB');
    const resultJson = await this.sandbox().invoke(eventJson);
    if (Buffer.byteLength(resultJson) > MAX_PAYLOAD_BYTES) throw new Error('The result is larger than 6 MB');
    return JSON.parse(resultJson);
  }

  /** Terminates every running invocation at once. */
  async kill(): Promise<void> {
    await Promise.all([...this.sandboxes].map((sandbox) => sandbox.kill()));
  }

  stop(): Promise<void> {
    this.isStopped = true;
    return this.kill();
  }

  private sandbox(): Sandbox {
    if (this.isStopped) throw new Error('The gateway has stopped');
    for (const sandbox of this.sandboxes) if (sandbox.isUsable) return sandbox;
    const sandbox = new Sandbox(this.options);
    this.sandboxes.add(sandbox);
    void sandbox.exited.then(() => this.sandboxes.delete(sandbox));
    return sandbox;
  }
}
