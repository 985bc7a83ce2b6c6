import { Stack, Validations } from 'aws-cdk-lib';
import { AccessLogFormat } from 'aws-cdk-lib/aws-apigateway';
import * as apigateway from 'aws-cdk-lib/aws-apigatewayv2';
import { HttpLambdaIntegration } from 'aws-cdk-lib/aws-apigatewayv2-integrations';
import { Certificate, CertificateValidation } from 'aws-cdk-lib/aws-certificatemanager';
import { ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import type { IFunction } from 'aws-cdk-lib/aws-lambda';
import { ARecord, RecordTarget } from 'aws-cdk-lib/aws-route53';
import { ApiGatewayv2DomainProperties } from 'aws-cdk-lib/aws-route53-targets';
import { Construct } from 'constructs';
import type { FunctionName } from './function-specs.ts';
import { createLogGroup } from './functions.ts';
import { constructId } from './names.ts';
import type { GatewayDomain } from './props.ts';

const { ANY, GET } = apigateway.HttpMethod;
const route = apigateway.HttpRouteKey.with;

/** API Gateway picks the most specific route. Other spellings of a validation URL reach ipn, which knows them. */
const ROUTES = {
  validation: [route('/api/pay/{app}/validateTransaction', ANY), route('/api/pay/{app}/callback/validation', ANY)],
  ipn: [route('/api/pay/{app}/{proxy+}', ANY), route('/api/sms/{app}/{proxy+}', ANY)],
  query: [route('/api/v1/{proxy+}', GET), apigateway.HttpRouteKey.DEFAULT],
  manage: [route('/api/v1/{proxy+}', ANY)],
} satisfies Partial<Record<FunctionName, apigateway.HttpRouteKey[]>>;

/** The route is its pattern, such as `ANY /api/pay/{app}/{proxy+}`. The path is left out: it holds the URL token. */
const ACCESS_LOG_FORMAT =
  '$context.requestId $context.identity.sourceIp $context.status $context.responseLatency $context.routeKey';

export class Api extends Construct {
  readonly httpApi: apigateway.HttpApi;
  /** Scheme and host, with no trailing slash. */
  readonly origin: string;
  /** What the custom domain's DNS record must point at. */
  readonly domainTarget?: string;

  constructor(scope: Construct, id: string, { name, domain }: { name: string; domain?: GatewayDomain }) {
    super(scope, id);
    // The default host stays on beside a custom domain, for URLs that providers already hold.
    this.httpApi = new apigateway.HttpApi(this, 'Http', { apiName: name, createDefaultStage: false });
    const domainName = domain && this.createDomain(domain);
    this.httpApi.addStage('Stage', {
      stageName: '$default',
      autoDeploy: true,
      domainMapping: domainName && { domainName },
      accessLogSettings: {
        destination: new apigateway.LogGroupLogDestination(createLogGroup(this, 'AccessLogs')),
        format: AccessLogFormat.custom(ACCESS_LOG_FORMAT),
      },
    });
    this.origin = domain ? `https://${domain.name}` : this.httpApi.apiEndpoint;
    this.domainTarget = domainName?.regionalDomainName;
    Validations.of(this).acknowledge({
      id: 'AwsSolutions-APIG4',
      reason: 'The functions check API keys, URL tokens and signatures; providers cannot use an authorizer.',
    });
  }

  /** Separate from the constructor, because the functions are given `origin` and so are created after the API. */
  routeTo(functions: Readonly<Record<FunctionName, IFunction>>): void {
    for (const name of Object.keys(ROUTES) as (keyof typeof ROUTES)[]) {
      const integration = new HttpLambdaIntegration(constructId(name), functions[name], {
        scopePermissionToRoute: false,
      });
      for (const routeKey of ROUTES[name]) {
        new apigateway.HttpRoute(this, routeKey.key, { httpApi: this.httpApi, routeKey, integration });
      }
    }
    // The integration's own permission is for `stage/method/path`, and the default route calls as `stage/$default`.
    functions.query.addPermission('DefaultRoute', {
      principal: new ServicePrincipal('apigateway.amazonaws.com'),
      sourceArn: Stack.of(this).formatArn({
        service: 'execute-api',
        resource: this.httpApi.apiId,
        resourceName: '*/$default',
      }),
    });
  }

  private createDomain({ name, hostedZone, certificate }: GatewayDomain): apigateway.DomainName {
    const domainName = new apigateway.DomainName(this, 'Domain', {
      domainName: name,
      certificate:
        certificate ??
        new Certificate(this, 'Certificate', {
          domainName: name,
          validation: CertificateValidation.fromDns(hostedZone),
        }),
    });
    if (hostedZone) {
      const alias = new ApiGatewayv2DomainProperties(domainName.regionalDomainName, domainName.regionalHostedZoneId);
      new ARecord(this, 'Record', { zone: hostedZone, recordName: `${name}.`, target: RecordTarget.fromAlias(alias) });
    }
    return domainName;
  }
}
