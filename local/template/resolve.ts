import { ACCOUNT_ID, arn, queueUrl, REGION } from '../account.ts';

export interface TemplateResource {
  readonly Type: string;
  readonly Properties?: Record<string, unknown>;
  readonly Metadata?: Record<string, unknown>;
}

export interface Template {
  readonly Resources: Readonly<Record<string, TemplateResource>>;
}

/** The origins at which the functions find the API and the queues. */
export interface Origins {
  readonly api: string;
  readonly queues: string;
}

const PSEUDO_PARAMETERS: Readonly<Record<string, string>> = {
  'AWS::AccountId': ACCOUNT_ID,
  'AWS::Partition': 'aws',
  'AWS::Region': REGION,
};

/** What `Ref` and `Fn::GetAtt` give for a resource of this type and name. */
function attributesOf(type: string, name: string, origins: Origins): Record<string, string> {
  switch (type) {
    case 'AWS::ApiGatewayV2::Api':
      return { Ref: name, ApiEndpoint: origins.api };
    case 'AWS::DynamoDB::GlobalTable':
      return { Ref: name, Arn: arn('dynamodb', `table/${name}`) };
    case 'AWS::IAM::Role':
      return { Ref: name, Arn: arn('iam', `role/${name}`) };
    case 'AWS::Lambda::Function':
      return { Ref: name, Arn: arn('lambda', `function:${name}`) };
    case 'AWS::Logs::LogGroup':
      return { Ref: name, Arn: arn('logs', `log-group:${name}:*`) };
    case 'AWS::Scheduler::ScheduleGroup':
      return { Ref: name, Arn: arn('scheduler', `schedule-group/${name}`) };
    case 'AWS::SecretsManager::Secret':
      return { Ref: arn('secretsmanager', `secret:${name}`) };
    case 'AWS::SQS::Queue':
      return { Ref: queueUrl(origins.queues, name), Arn: arn('sqs', name), QueueName: name };
    default:
      return { Ref: name };
  }
}

/** Does what CloudFormation would: names the resources and fills in their references to each other. */
export class ResolvedTemplate {
  private readonly template: Template;
  private readonly origins: Origins;

  constructor(template: Template, origins: Origins) {
    this.template = template;
    this.origins = origins;
  }

  /** Every resource of a type. `Properties` is the shape that the caller expects, and is not checked. */
  all<Properties>(type: string): (Properties & { readonly name: string })[] {
    return Object.entries(this.template.Resources)
      .filter(([, resource]) => resource.Type === type)
      .map(([id, { Properties }]) => ({ ...(this.resolve(Properties) as Properties), name: this.nameOf(id) }));
  }

  /** `Gateway/Queues/MatchDeadLetters/Resource` is called `matchDeadLetters`. Low-level resources keep their logical id. */
  private nameOf(logicalId: string): string {
    const path = String(this.template.Resources[logicalId]?.Metadata?.['aws:cdk:path']);
    const [, first, rest] = /^[^/]+\/[^/]+\/[^/]+\/(\w)(\w*)\/Resource$/.exec(path) ?? [];
    return first ? first.toLowerCase() + rest : logicalId;
  }

  private attribute(logicalId: string, attribute: string): string {
    const type = this.template.Resources[logicalId]?.Type;
    const value = type
      ? attributesOf(type, this.nameOf(logicalId), this.origins)[attribute]
      : PSEUDO_PARAMETERS[logicalId];
    if (value === undefined) throw new Error(`The local runtime cannot resolve ${attribute} of ${logicalId}`);
    return value;
  }

  private resolve(value: unknown): unknown {
    if (Array.isArray(value)) return value.map((item) => this.resolve(item));
    if (typeof value !== 'object' || value === null) return value;

    const entries = Object.entries(value);
    const [key, argument] = entries[0] ?? [];
    if (key === 'Ref') return this.attribute(argument, 'Ref');
    if (key === 'Fn::GetAtt') return this.attribute(argument[0], argument[1]);
    if (key === 'Fn::Join') return (this.resolve(argument[1]) as string[]).join(argument[0]);
    if (key === 'Fn::Sub') return String(argument).replace(/\$\{(.+?)\}/g, (_, name) => this.attribute(name, 'Ref'));
    if (key?.startsWith('Fn::')) throw new Error(`The local runtime cannot resolve ${key}`);
    return Object.fromEntries(entries.map(([name, item]) => [name, this.resolve(item)]));
  }
}
