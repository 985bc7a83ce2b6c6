import { describe, expect, test } from '@jest/globals';
import { Match } from 'aws-cdk-lib/assertions';
import { METRICS } from '../../lambdas/platform/metric-names.ts';
import { blueprintOf, propertiesOf, synthesize } from './synthesize.ts';

const template = synthesize();
const blueprint = blueprintOf(template);

const functionCalled = (name) => blueprint.functions.find((plan) => plan.name === name);
function grantsOf(role) {
  return blueprint.roles
    .find(({ name }) => name === role)
    .statements.flatMap(({ Action, Resource }) =>
      [Action]
        .flat()
        .flatMap((action) => [Resource].flat().map((arn) => `${action} ${arn.split(':').slice(5).join(':')}`)),
    );
}

describe('stored data', () => {
  test('keeps its logical ids, since a new id is a new, empty resource, and outlives the stack', () => {
    const kept = Object.entries(template.toJSON().Resources).filter(
      ([, { DeletionPolicy, UpdateReplacePolicy }]) =>
        DeletionPolicy === 'RetainExceptOnCreate' && UpdateReplacePolicy === 'Retain',
    );
    expect(kept.map(([id]) => id)).toEqual([
      'GatewayStorageState02E759C4',
      'GatewayStorageLog3C389535',
      'GatewayStorageOperatorToken1641E683',
      'GatewayStorageEncryptionKeyCAE04C93',
    ]);
  });

  test('keeps the options that generate its secrets, since changing them makes new values', () => {
    const options = { ExcludePunctuation: true, PasswordLength: 48 };
    const secrets = propertiesOf(template, 'AWS::SecretsManager::Secret');
    expect(secrets.map(({ GenerateSecretString }) => GenerateSecretString)).toEqual([options, options]);
  });

  test('is on demand and recoverable, and only logs expire', () => {
    template.allResourcesProperties('AWS::DynamoDB::GlobalTable', {
      TableName: Match.absent(),
      BillingMode: 'PAY_PER_REQUEST',
      Replicas: [Match.objectLike({ PointInTimeRecoverySpecification: { PointInTimeRecoveryEnabled: true } })],
    });
    const expiry = blueprint.tables.map(({ definition, ttlAttribute }) => [definition.TableName, ttlAttribute]);
    expect(expiry).toEqual([
      ['state', undefined],
      ['log', 'ttl'],
    ]);
  });
});

describe('queues', () => {
  test.each(['match', 'delivery', 'retry'])('%s retries within five minutes, then keeps dead letters', (name) => {
    const { attributes } = blueprint.queues.find((queue) => queue.name === name);
    const mapping = blueprint.mappings.find(({ queue }) => queue === name);
    expect(Number(attributes.VisibilityTimeout)).toBeGreaterThan(functionCalled(mapping.function).timeoutSeconds);
    expect(Number(attributes.VisibilityTimeout)).toBeLessThan(150);
    expect(JSON.parse(attributes.RedrivePolicy).deadLetterTargetArn).toMatch(new RegExp(`:${name}DeadLetters$`));
  });

  test('keep messages for 14 days, and are read with partial failures and no window', () => {
    template.allResourcesProperties('AWS::SQS::Queue', { MessageRetentionPeriod: 14 * 86_400 });
    template.allResourcesProperties('AWS::Lambda::EventSourceMapping', {
      BatchSize: 10,
      MaximumBatchingWindowInSeconds: Match.absent(),
      FunctionResponseTypes: ['ReportBatchItemFailures'],
    });
  });

  test.each([
    [undefined, [2, 3, 2]],
    ['1000', [200, 300, 200]],
    [20_000, [1000, 1000, 1000]],
  ])('with a quota of %s have worker caps of %j', (lambdaConcurrencyQuota, caps) => {
    const { mappings } = blueprintOf(synthesize({ lambdaConcurrencyQuota }));
    expect(mappings.map(({ maxConcurrency }) => maxConcurrency)).toEqual(caps);
  });
});

describe('functions', () => {
  test('reserve no concurrency, which a new account refuses, and let metric lines through', () => {
    template.resourceCountIs('AWS::Lambda::Function', 7);
    template.allResourcesProperties('AWS::Lambda::Function', {
      Runtime: 'nodejs24.x',
      Architectures: ['arm64'],
      ReservedConcurrentExecutions: Match.absent(),
      VpcConfig: Match.absent(),
      LoggingConfig: Match.objectLike({ LogFormat: 'JSON', ApplicationLogLevel: 'INFO', SystemLogLevel: 'WARN' }),
    });
  });

  test('that queue work for themselves may loop', () => {
    const looping = propertiesOf(template, 'AWS::Lambda::Function').filter(
      ({ RecursiveLoop }) => RecursiveLoop === 'Allow',
    );
    expect(looping.map(({ Description }) => Description.split(/[ :]/)[1])).toEqual(['matcher', 'delivery']);
  });

  test('include a sweeper that runs every minute and ends before the next', () => {
    expect(blueprint.timers).toEqual([{ function: 'sweeper', everyMs: 60_000 }]);
    expect(functionCalled('sweeper').timeoutSeconds).toBeLessThan(60);
  });
});

describe('roles', () => {
  test('name every action and resource, but for their own log streams and schedules', () => {
    const wild = blueprint.roles.flatMap(({ name }) => grantsOf(name)).filter((grant) => grant.includes('*'));
    expect(
      wild.filter((grant) => !/^logs:\w+ log-group:\w+:\*$|^scheduler:CreateSchedule schedule\/\w+\/\*$/.test(grant)),
    ).toEqual([]);
    template.allResourcesProperties('AWS::IAM::Role', { ManagedPolicyArns: Match.absent() });
  });

  test('let query only read', () => {
    const actions = new Set(grantsOf('queryRole').map((grant) => grant.split(' ')[0]));
    expect([...actions].filter((action) => !action.startsWith('logs:')).sort()).toEqual([
      'dynamodb:BatchGetItem',
      'dynamodb:GetItem',
      'dynamodb:Query',
      'secretsmanager:GetSecretValue',
    ]);
  });

  test('give the operator token, and its variable, to the API alone', () => {
    const mayRead = ({ name }) => grantsOf(`${name}Role`).some((grant) => grant.endsWith('operatorToken'));
    const isTold = ({ variables }) => 'OPERATOR_TOKEN_ARN' in variables;
    for (const test of [mayRead, isTold]) {
      expect(blueprint.functions.filter(test).map(({ name }) => name)).toEqual(['query', 'manage']);
    }
  });

  test("trust Scheduler only for the gateway's own group, and let it reach two queues and its dead letters", () => {
    const { name, trust } = blueprint.roles.find((role) => role.trust[0].Principal.Service.startsWith('scheduler'));
    expect(trust[0].Condition.StringEquals).toEqual({
      'aws:SourceAccount': '000000000000',
      'aws:SourceArn': expect.stringMatching(/:schedule-group\/\w+$/),
    });
    expect(grantsOf(name)).toEqual(
      ['match', 'retry', 'schedulerDeadLetters'].map((queue) => `sqs:SendMessage ${queue}`),
    );
  });
});

test('the API has no throttle of its own, and logs the route but no path', () => {
  const [stage] = propertiesOf(template, 'AWS::ApiGatewayV2::Stage');
  expect([stage.StageName, stage.DefaultRouteSettings]).toEqual(['$default', undefined]);
  expect(stage.AccessLogSettings.Format).toMatch(/\$context.status .*\$context.routeKey/);
  expect(stage.AccessLogSettings.Format).not.toMatch(/path/i);
});

test('lets the API call the query function by the default route, whose ARN has no path', () => {
  const sources = propertiesOf(template, 'AWS::Lambda::Permission')
    .filter(({ FunctionName }) => FunctionName['Fn::GetAtt'][0].includes('Query'))
    .map(({ SourceArn }) => SourceArn['Fn::Join'][1].at(-1));
  expect(sources.sort()).toEqual(['/*/$default', '/*/*/*']);
});

describe('monitoring', () => {
  const alarms = propertiesOf(template, 'AWS::CloudWatch::Alarm');

  const metricsOf = (alarm) => alarm.Metrics?.flatMap(({ MetricStat }) => MetricStat?.Metric ?? []) ?? [alarm];

  test.each(Object.keys(template.findResources('AWS::SQS::Queue')))('has an alarm on %s', (queue) => {
    const watched = alarms
      .flatMap(metricsOf)
      .filter(({ Dimensions }) => Dimensions[0].Value['Fn::GetAtt']?.[0] === queue)
      .map(({ MetricName }) => MetricName);
    expect(watched.sort()).toEqual(
      queue.includes('DeadLetters')
        ? ['ApproximateNumberOfMessagesNotVisible', 'ApproximateNumberOfMessagesVisible']
        : ['ApproximateAgeOfOldestMessage'],
    );
  });

  test('raises an alarm when the sweeper stays five minutes behind', () => {
    expect(alarms.find(({ MetricName }) => MetricName === 'SweeperLag')).toMatchObject({
      Statistic: 'Minimum',
      Threshold: 300_000,
    });
  });

  test('watches unreadable callbacks under the service name that the functions use', () => {
    expect(alarms.find(({ MetricName }) => MetricName === 'CallbacksUnreadable')).toMatchObject({
      Namespace: 'Tarishi',
      Dimensions: [{ Name: 'service', Value: functionCalled('matcher').variables.POWERTOOLS_SERVICE_NAME }],
    });
  });

  test('sends every alarm to a topic that CloudWatch may publish to', () => {
    const [topic] = Object.keys(template.findResources('AWS::SNS::Topic'));
    template.allResourcesProperties('AWS::CloudWatch::Alarm', { AlarmActions: [{ Ref: topic }] });
    expect(propertiesOf(template, 'AWS::SNS::TopicPolicy')[0].PolicyDocument.Statement).toContainEqual(
      expect.objectContaining({ Effect: 'Allow', Principal: { Service: 'cloudwatch.amazonaws.com' } }),
    );
  });

  test('charts every metric', () => {
    const body = JSON.stringify(propertiesOf(template, 'AWS::CloudWatch::Dashboard'));
    expect(Object.keys(METRICS).filter((name) => !body.includes(`\\"${name}\\"`))).toEqual([]);
  });
});
