import { expect, test } from '@jest/globals';
import { Stack } from 'aws-cdk-lib';
import { Template } from 'aws-cdk-lib/assertions';
import { Vpc } from 'aws-cdk-lib/aws-ec2';
import { TarishiGateway } from '../../lib/index.ts';
import { probeBundles } from '../support/probe.ts';
import { createStack, propertiesOf, synthesize } from './synthesize.ts';

const CERTIFICATE = 'arn:aws:acm:af-south-1:111111111111:certificate/1234';

const everyFunctionHas = (template, Variables) =>
  template.allResourcesProperties('AWS::Lambda::Function', { Environment: { Variables } });
const functionsInVpc = (template) =>
  propertiesOf(template, 'AWS::Lambda::Function')
    .filter(({ VpcConfig }) => VpcConfig)
    .map(({ Description }) => Description.split(/[ :]/)[1]);

test('by default, outbound requests get no exceptions and logs are kept 90 days', () => {
  everyFunctionHas(synthesize(), {
    OUTBOUND_ALLOW_HTTP: 'false',
    OUTBOUND_ALLOWED_CIDRS: '',
    LOG_RETENTION_DAYS: '90',
  });
});

test.each([
  [{ allowHttp: 'true', allowedOutboundCidrs: '10.0.0.0/8, fd00::/8', logRetentionDays: '7' }],
  [{ allowHttp: true, allowedOutboundCidrs: ['10.0.0.0/8', 'fd00::/8'], logRetentionDays: 7 }],
])('%j reaches the functions', (context) => {
  const variables = {
    OUTBOUND_ALLOW_HTTP: 'true',
    OUTBOUND_ALLOWED_CIDRS: '10.0.0.0/8,fd00::/8',
    LOG_RETENTION_DAYS: '7',
  };
  everyFunctionHas(synthesize(context), variables);
});

test('a domain with a hosted zone gets a certificate and a record, and becomes the public origin', () => {
  const template = synthesize({ domain: 'Pay.Example.com.', hostedZoneId: '/hostedzone/Z123' });
  template.hasResourceProperties('AWS::CertificateManager::Certificate', {
    DomainValidationOptions: [{ DomainName: 'pay.example.com', HostedZoneId: 'Z123' }],
  });
  template.hasResourceProperties('AWS::Route53::RecordSet', {
    Name: 'pay.example.com.',
    Type: 'A',
    HostedZoneId: 'Z123',
  });
  template.resourceCountIs('AWS::ApiGatewayV2::ApiMapping', 1);
  template.hasOutput('Url', { Value: 'https://pay.example.com' });
  everyFunctionHas(template, { PUBLIC_ORIGIN: 'https://pay.example.com' });
});

test('a domain with only a certificate leaves DNS to its owner', () => {
  const template = synthesize({ domain: 'pay.example.com', certificateArn: CERTIFICATE });
  template.hasResourceProperties('AWS::ApiGatewayV2::DomainName', {
    DomainNameConfigurations: [{ CertificateArn: CERTIFICATE }],
  });
  template.resourceCountIs('AWS::Route53::RecordSet', 0);
  template.hasOutput('DomainTarget', {});
});

test('alarms can go to an existing topic and an address', () => {
  const alarmTopicArn = 'arn:aws:sns:af-south-1:111111111111:pager';
  const template = synthesize({ alarmTopicArn, alarmEmail: 'ops@example.com' });
  template.resourceCountIs('AWS::SNS::Topic', 0);
  template.allResourcesProperties('AWS::CloudWatch::Alarm', { AlarmActions: [alarmTopicArn] });
  template.hasResourceProperties('AWS::SNS::Subscription', { Endpoint: 'ops@example.com', TopicArn: alarmTopicArn });
});

test.each([1, 2])('%d fixed addresses are kept, and carry only the functions that call out', (fixedEgressIps) => {
  const template = synthesize({ fixedEgressIps });
  const addresses = Object.keys(template.findResources('AWS::EC2::EIP', { DeletionPolicy: 'RetainExceptOnCreate' }));
  expect(addresses).toHaveLength(fixedEgressIps);
  const used = propertiesOf(template, 'AWS::EC2::NatGateway').map(({ AllocationId }) => AllocationId['Fn::GetAtt'][0]);
  expect(used).toEqual(addresses);
  expect(functionsInVpc(template)).toEqual(['validation', 'matcher', 'delivery', 'manage']);
  template.hasOutput('EgressIps', {});
});

test("two gateways share a stack, one in the stack's own VPC, and keep their metrics apart", async () => {
  const stack = new Stack();
  const bundlesFolder = await probeBundles();
  const live = new TarishiGateway(stack, 'Live', { bundlesFolder, vpc: new Vpc(stack, 'Vpc') });
  const trial = new TarishiGateway(stack, 'Trial', { bundlesFolder });
  expect(live.metricDelivered().dimensions).not.toEqual(trial.metricDelivered().dimensions);
  expect([live.metricDelivered().statistic, live.metricDeliveryLag().statistic]).toEqual(['Sum', 'p99']);
  expect(functionsInVpc(Template.fromStack(stack))).toHaveLength(4);
});

test.each([
  [{ logRetentionDays: '6' }, 'logRetentionDays must be a whole number of at least 7, not 6'],
  [{ lambdaConcurrencyQuota: 'many' }, 'lambdaConcurrencyQuota must be a whole number, not "many"'],
  [{ lambdaConcurrencyQuota: 9 }, 'at least 10'],
  [{ fixedEgressIps: 3 }, 'from 1 to 2'],
  [{ allowHttp: 'yes' }, 'allowHttp must be true or false'],
  [{ allowedOutboundCidrs: '10.0.0.1' }, 'not "10.0.0.1"'],
  [{ allowedOutboundCidrs: '10.0.0.0/33' }, 'not "10.0.0.0/33"'],
  [{ alarmEmail: 'ops' }, 'alarmEmail must be an e-mail address'],
  [{ domain: 'pay.example.com' }, 'domain needs the hostedZoneId'],
  [{ domain: 'https://pay.example.com', certificateArn: CERTIFICATE }, 'domain must be a lower-case host name'],
  [{ hostedZoneId: 'Z123' }, 'need the domain setting'],
])('%j is refused', (context, message) => {
  expect(() => createStack(context)).toThrow(message);
});

test('missing bundles are named', () => {
  expect(() => createStack({}, { bundlesFolder: 'nowhere' })).toThrow('Run "npm run build" first');
});
