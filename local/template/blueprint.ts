import type { CreateTableInput } from '@aws-sdk/client-dynamodb';
import type { FunctionName, QueueName, WorkQueueName } from '../../lib/function-specs.ts';
import { queueNameOf } from '../account.ts';
import type { ResolvedTemplate } from './resolve.ts';

export interface TablePlan {
  readonly definition: CreateTableInput & { readonly TableName: string };
  readonly ttlAttribute?: string;
}

export interface QueuePlan {
  readonly name: QueueName;
  readonly attributes: Readonly<Record<string, string>>;
}

export interface FunctionPlan {
  readonly name: FunctionName;
  readonly handler: string;
  readonly timeoutSeconds: number;
  readonly memoryMegabytes: number;
  readonly variables: Readonly<Record<string, string>>;
  readonly roleArn: string;
}

export interface MappingPlan {
  readonly queue: WorkQueueName;
  readonly function: FunctionName;
  readonly batchSize: number;
  readonly maxConcurrency: number;
  readonly reportsItemFailures: boolean;
}

export interface RoutePlan {
  readonly key: string;
  readonly function: FunctionName;
}

export interface TimerPlan {
  readonly function: FunctionName;
  readonly everyMs: number;
}

export interface PolicyStatement {
  readonly Effect: 'Allow' | 'Deny';
  readonly Action: string | readonly string[];
  readonly Resource?: string | readonly string[];
  readonly Principal?: { readonly Service?: string };
}

export interface RolePlan {
  readonly name: string;
  readonly trust: readonly PolicyStatement[];
  readonly statements: readonly PolicyStatement[];
}

/** The resources of the CloudFormation template, in the form that the local runtime needs. */
export interface Blueprint {
  readonly tables: readonly TablePlan[];
  readonly queues: readonly QueuePlan[];
  readonly functions: readonly FunctionPlan[];
  readonly mappings: readonly MappingPlan[];
  readonly routes: readonly RoutePlan[];
  readonly timers: readonly TimerPlan[];
  readonly roles: readonly RolePlan[];
  readonly scheduleGroups: readonly string[];
  readonly secrets: readonly string[];
}

const functionNameOf = (nameOrArn: string): FunctionName => nameOrArn.replace(/^.*:/, '') as FunctionName;

function tables(template: ResolvedTemplate): TablePlan[] {
  type Table = CreateTableInput & { TimeToLiveSpecification?: { AttributeName: string } };
  return template.all<Table>('AWS::DynamoDB::GlobalTable').map((table) => {
    const { name, AttributeDefinitions, KeySchema, GlobalSecondaryIndexes, BillingMode } = table;
    return {
      definition: { TableName: name, AttributeDefinitions, KeySchema, GlobalSecondaryIndexes, BillingMode },
      ttlAttribute: table.TimeToLiveSpecification?.AttributeName,
    };
  });
}

function queues(template: ResolvedTemplate): QueuePlan[] {
  return template.all<object>('AWS::SQS::Queue').map(({ name, ...properties }) => ({
    name: name as QueueName,
    attributes: Object.fromEntries(Object.entries(properties).map(([key, value]) => [key, JSON.stringify(value)])),
  }));
}

function functions(template: ResolvedTemplate): FunctionPlan[] {
  interface LambdaFunction {
    Handler: string;
    Timeout: number;
    MemorySize: number;
    Role: string;
    Environment: { Variables: Record<string, string> };
  }
  return template.all<LambdaFunction>('AWS::Lambda::Function').map((resource) => ({
    name: functionNameOf(resource.name),
    handler: resource.Handler,
    timeoutSeconds: resource.Timeout,
    memoryMegabytes: resource.MemorySize,
    variables: resource.Environment.Variables,
    roleArn: resource.Role,
  }));
}

function mappings(template: ResolvedTemplate): MappingPlan[] {
  interface Mapping {
    EventSourceArn: string;
    FunctionName: string;
    BatchSize: number;
    ScalingConfig?: { MaximumConcurrency: number };
    FunctionResponseTypes?: string[];
  }
  return template.all<Mapping>('AWS::Lambda::EventSourceMapping').map((mapping) => ({
    queue: queueNameOf(mapping.EventSourceArn) as WorkQueueName,
    function: functionNameOf(mapping.FunctionName),
    batchSize: mapping.BatchSize,
    maxConcurrency: mapping.ScalingConfig?.MaximumConcurrency ?? Infinity,
    reportsItemFailures: mapping.FunctionResponseTypes?.includes('ReportBatchItemFailures') ?? false,
  }));
}

function routes(template: ResolvedTemplate): RoutePlan[] {
  const integrations = template.all<{ IntegrationUri: string }>('AWS::ApiGatewayV2::Integration');
  return template.all<{ RouteKey: string; Target: string }>('AWS::ApiGatewayV2::Route').map(({ RouteKey, Target }) => {
    const integration = integrations.find(({ name }) => Target === `integrations/${name}`);
    if (!integration) throw new Error(`The route ${RouteKey} has no integration`);
    return { key: RouteKey, function: functionNameOf(integration.IntegrationUri) };
  });
}

function timers(template: ResolvedTemplate): TimerPlan[] {
  return template
    .all<{ ScheduleExpression: string; Targets: { Arn: string }[] }>('AWS::Events::Rule')
    .flatMap((rule) => {
      const minutes = /^rate\((\d+) minutes?\)$/.exec(rule.ScheduleExpression)?.[1];
      if (!minutes) throw new Error(`The local runtime cannot follow the schedule ${rule.ScheduleExpression}`);
      return rule.Targets.map(({ Arn }) => ({ function: functionNameOf(Arn), everyMs: Number(minutes) * 60_000 }));
    });
}

function roles(template: ResolvedTemplate): RolePlan[] {
  type Document = { Statement: PolicyStatement[] };
  const policies = template.all<{ Roles: string[]; PolicyDocument: Document }>('AWS::IAM::Policy');
  return template.all<{ AssumeRolePolicyDocument: Document }>('AWS::IAM::Role').map((role) => ({
    name: role.name,
    trust: role.AssumeRolePolicyDocument.Statement,
    statements: policies
      .filter(({ Roles }) => Roles.includes(role.name))
      .flatMap(({ PolicyDocument }) => PolicyDocument.Statement),
  }));
}

export function readBlueprint(template: ResolvedTemplate): Blueprint {
  const namesOf = (type: string): string[] => template.all(type).map(({ name }) => name);
  return {
    tables: tables(template),
    queues: queues(template),
    functions: functions(template),
    mappings: mappings(template),
    routes: routes(template),
    timers: timers(template),
    roles: roles(template),
    scheduleGroups: namesOf('AWS::Scheduler::ScheduleGroup'),
    secrets: namesOf('AWS::SecretsManager::Secret'),
  };
}
