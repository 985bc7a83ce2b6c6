import { Certificate } from 'aws-cdk-lib/aws-certificatemanager';
import { HostedZone } from 'aws-cdk-lib/aws-route53';
import { Topic } from 'aws-cdk-lib/aws-sns';
import type { Construct } from 'constructs';
import type { GatewayDomain, TarishiGatewayProps } from './props.ts';

export const SETTING_NAMES = [
  'domain',
  'hostedZoneId',
  'certificateArn',
  'lambdaConcurrencyQuota',
  'logRetentionDays',
  'allowedOutboundCidrs',
  'allowHttp',
  'alarmEmail',
  'alarmTopicArn',
  'fixedEgressIps',
  'stackName',
] as const;
type SettingName = (typeof SETTING_NAMES)[number];

/** `-c` gives strings, while a file may hold numbers, booleans and lists. All are read as their text. */
function readText(scope: Construct, key: SettingName): string | undefined {
  return String(scope.node.tryGetContext(key) ?? '').trim() || undefined;
}

function readNumber(scope: Construct, key: SettingName): number | undefined {
  const value = readText(scope, key);
  if (value === undefined) return undefined;
  if (!/^\d+$/.test(value)) throw new Error(`${key} must be a whole number, not "${value}"`);
  return Number(value);
}

function readFlag(scope: Construct, key: SettingName): boolean {
  const value = readText(scope, key)?.toLowerCase() ?? 'false';
  if (value !== 'true' && value !== 'false') throw new Error(`${key} must be true or false, not "${value}"`);
  return value === 'true';
}

function readDomain(scope: Construct): GatewayDomain | undefined {
  const name = readText(scope, 'domain')?.toLowerCase().replace(/\.$/, '');
  const hostedZoneId = readText(scope, 'hostedZoneId')?.replace('/hostedzone/', '');
  const certificateArn = readText(scope, 'certificateArn');
  if (!name) {
    if (hostedZoneId || certificateArn) throw new Error('hostedZoneId and certificateArn need the domain setting too');
    return undefined;
  }
  if (!hostedZoneId && !certificateArn)
    throw new Error('domain needs the hostedZoneId or the certificateArn setting too');
  return {
    name,
    // Only the zone's id reaches the template, so its real name need not be looked up.
    hostedZone: hostedZoneId
      ? HostedZone.fromHostedZoneAttributes(scope, 'Zone', { hostedZoneId, zoneName: name })
      : undefined,
    certificate: certificateArn ? Certificate.fromCertificateArn(scope, 'Certificate', certificateArn) : undefined,
  };
}

/** Reads the gateway's props from CDK context: the settings file, cdk.json and `-c key=value`. It calls no AWS API. */
export function propsFromContext(scope: Construct): TarishiGatewayProps {
  const alarmTopicArn = readText(scope, 'alarmTopicArn');
  return {
    domain: readDomain(scope),
    lambdaConcurrencyQuota: readNumber(scope, 'lambdaConcurrencyQuota'),
    logRetentionDays: readNumber(scope, 'logRetentionDays'),
    allowedOutboundCidrs: readText(scope, 'allowedOutboundCidrs')?.match(/[^,\s]+/g) ?? undefined,
    allowHttp: readFlag(scope, 'allowHttp'),
    alarmEmail: readText(scope, 'alarmEmail'),
    alarmTopic: alarmTopicArn ? Topic.fromTopicArn(scope, 'AlarmTopicImport', alarmTopicArn) : undefined,
    fixedEgressIps: readNumber(scope, 'fixedEgressIps'),
  };
}
