import { CfnOutput, Fn, Stack, type StackProps } from 'aws-cdk-lib';
import type { Construct } from 'constructs';
import { TarishiGateway } from './gateway.ts';
import type { TarishiGatewayProps } from './props.ts';
import { propsFromContext } from './settings.ts';

export interface TarishiStackProps extends StackProps {
  /**
   * These win over context values.
   * @default - only context values
   */
  readonly gateway?: TarishiGatewayProps;
}

/** One gateway, set up from context, with the outputs that an operator needs. */
export class TarishiStack extends Stack {
  readonly gateway: TarishiGateway;

  constructor(scope: Construct, id: string, props: TarishiStackProps = {}) {
    super(scope, id, { description: 'Tarishi payment-webhook gateway', ...props });
    this.gateway = new TarishiGateway(this, 'Gateway', { ...propsFromContext(this), ...props.gateway });
    const { url, tables, secrets, alarmTopic, dashboard, domainTarget, egressIps } = this.gateway;

    this.output('Url', url, 'The dashboard, and the origin of the API and of callback URLs');
    this.output('OperatorTokenSecret', secrets.operatorToken.secretArn, 'The secret that holds the operator token');
    this.output('EncryptionKeySecret', secrets.encryptionKey.secretArn, 'The secret to keep a copy of, for restores');
    this.output('StateTable', tables.state.tableName, 'Accounts, apps, webhooks, payments and orders');
    this.output('LogTable', tables.log.tableName, 'Callbacks and deliveries');
    this.output('AlarmTopic', alarmTopic.topicArn, 'The topic that alarms go to');
    this.output('OperationsDashboard', dashboard.dashboardName, 'The name of the CloudWatch dashboard');
    if (domainTarget) this.output('DomainTarget', domainTarget, "What the domain's DNS record points at");
    if (egressIps.length > 0) this.output('EgressIps', Fn.join(',', [...egressIps]), 'Where webhooks come from');
  }

  private output(id: string, value: string, description: string): void {
    new CfnOutput(this, id, { value, description });
  }
}
