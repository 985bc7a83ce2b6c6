import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { Duration, RemovalPolicy, Validations } from 'aws-cdk-lib';
import { Rule, Schedule } from 'aws-cdk-lib/aws-events';
import { LambdaFunction } from 'aws-cdk-lib/aws-events-targets';
import { PolicyStatement, Role, ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import * as lambda from 'aws-cdk-lib/aws-lambda';
import { LogGroup, RetentionDays } from 'aws-cdk-lib/aws-logs';
import { Construct } from 'constructs';
import type { Environment } from '../lambdas/platform/environment.ts';
import { accessFor, type Resources } from './access.ts';
import { FUNCTION_NAMES, FUNCTION_SPECS, type FunctionName } from './function-specs.ts';
import { byName, constructId } from './names.ts';
import type { Network } from './network.ts';
import { workerCap } from './queues.ts';

export interface FunctionsProps extends Resources {
  readonly bundlesFolder: string;
  readonly commonVariables: Partial<Environment>;
  readonly lambdaConcurrencyQuota: number;
  readonly network?: Network;
}

export function createLogGroup(scope: Construct, id: string): LogGroup {
  return new LogGroup(scope, id, { retention: RetentionDays.ONE_MONTH, removalPolicy: RemovalPolicy.DESTROY });
}

function bundledCode(folder: string): lambda.Code {
  if (!existsSync(join(folder, 'index.mjs'))) throw new Error(`${folder} holds no bundle. Run "npm run build" first`);
  return lambda.Code.fromAsset(folder);
}

/** The functions, each with its own role and log group, and the queues and timer that trigger them. */
export class Functions extends Construct {
  readonly all: Readonly<Record<FunctionName, lambda.Function>>;

  constructor(scope: Construct, id: string, props: FunctionsProps) {
    super(scope, id);
    this.all = byName(FUNCTION_NAMES, (name) => this.createFunction(name, props));
    for (const name of FUNCTION_NAMES) this.connectQueues(name, props);

    Validations.of(this).acknowledge({
      id: 'AwsSolutions-L1',
      reason: 'The runtime is pinned to the Node.js version that the bundles are built for and tested on.',
    });

    // In an upgrade, the sweeper must not roll up payments, or copy configuration, that older code can still change.
    for (const writer of [this.all.matcher, this.all.manage]) {
      this.all.sweeper.node.defaultChild?.node.addDependency(writer.node.defaultChild as Construct);
    }
    // A failed sweep is not repeated: the next one is a minute away.
    this.all.sweeper.configureAsyncInvoke({ retryAttempts: 0, maxEventAge: Duration.minutes(1) });
    new Rule(this, 'EveryMinute', {
      schedule: Schedule.rate(Duration.minutes(1)),
      targets: [new LambdaFunction(this.all.sweeper)],
    });
  }

  private createFunction(name: FunctionName, props: FunctionsProps): lambda.Function {
    const spec = FUNCTION_SPECS[name];
    const id = constructId(name);
    const access = accessFor(spec, props);
    const logGroup = createLogGroup(this, `${id}Logs`);

    const role = new Role(this, `${id}Role`, { assumedBy: new ServicePrincipal('lambda.amazonaws.com') });
    role.addToPolicy(
      new PolicyStatement({
        actions: ['logs:CreateLogStream', 'logs:PutLogEvents'],
        resources: [logGroup.logGroupArn],
      }),
    );
    for (const statement of access.flatMap(({ statements }) => statements)) role.addToPolicy(statement);
    if (spec.createsSchedules) {
      Validations.of(role).acknowledge({
        id: 'AwsSolutions-IAM5',
        reason: "Schedules are named at run time, so the grant covers the gateway's own schedule group.",
      });
    }

    return new lambda.Function(this, id, {
      description: `Tarishi ${name}: ${spec.description}`,
      code: bundledCode(join(props.bundlesFolder, name)),
      handler: 'index.handler',
      runtime: lambda.Runtime.NODEJS_24_X,
      architecture: lambda.Architecture.ARM_64,
      memorySize: spec.memoryMegabytes,
      timeout: Duration.seconds(spec.timeoutSeconds),
      role,
      environment: Object.assign({}, props.commonVariables, ...access.map(({ variables }) => variables)),
      logGroup,
      loggingFormat: lambda.LoggingFormat.JSON,
      // Drops the START and REPORT lines of every invocation.
      systemLogLevelV2: lambda.SystemLogLevel.WARN,
      // Metric lines have no level and so count as INFO. A higher level would silence every custom metric.
      applicationLogLevelV2: lambda.ApplicationLogLevel.INFO,
      // Workers queue their own follow-ups, which Lambda would take for a runaway loop after 16 rounds.
      recursiveLoop: spec.consumes && lambda.RecursiveLoop.ALLOW,
      ...(spec.callsOut && props.network?.placeInVpc(role)),
    });
  }

  private connectQueues(name: FunctionName, { queues, lambdaConcurrencyQuota }: FunctionsProps): void {
    for (const queue of FUNCTION_SPECS[name].consumes ?? []) {
      this.all[name].addEventSourceMapping(`${constructId(queue)}Queue`, {
        eventSourceArn: queues.all[queue].queueArn,
        // No batching window: any window can hold a quiet queue's message for 20 seconds.
        batchSize: 10,
        reportBatchItemFailures: true,
        maxConcurrency: workerCap(queue, lambdaConcurrencyQuota),
      });
    }
  }
}
