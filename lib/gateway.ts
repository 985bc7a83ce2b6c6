import { Names } from 'aws-cdk-lib';
import type { HttpApi } from 'aws-cdk-lib/aws-apigatewayv2';
import { type Alarm, type Dashboard, MathExpression, Metric, type MetricOptions } from 'aws-cdk-lib/aws-cloudwatch';
import type { ITableV2 } from 'aws-cdk-lib/aws-dynamodb';
import type { Function as LambdaFunction } from 'aws-cdk-lib/aws-lambda';
import type { ISecret } from 'aws-cdk-lib/aws-secretsmanager';
import type { ITopic } from 'aws-cdk-lib/aws-sns';
import type { IQueue } from 'aws-cdk-lib/aws-sqs';
import { Construct } from 'constructs';
import { METRIC_NAMESPACE, METRICS, type MetricName } from '../lambdas/platform/metric-names.ts';
import type { TableName } from '../lambdas/store/schema.ts';
import { Alarms } from './alarms.ts';
import { Api } from './api.ts';
import type { FunctionName, QueueName, SecretName } from './function-specs.ts';
import { Functions } from './functions.ts';
import { Network } from './network.ts';
import { createOperationsDashboard } from './operations-dashboard.ts';
import { BUNDLES_FOLDER } from './paths.ts';
import {
  checkProps,
  DEFAULT_CONCURRENCY_QUOTA,
  DEFAULT_LOG_RETENTION_DAYS,
  type TarishiGatewayProps,
} from './props.ts';
import { Queues } from './queues.ts';
import { Schedules } from './schedules.ts';
import { Storage } from './storage.ts';
import { VERSION } from './version.ts';

/** A whole gateway: providers' callbacks in, signed webhooks out. */
export class TarishiGateway extends Construct {
  /** The origin that providers and merchants call, with no trailing slash. */
  readonly url: string;
  /** With `domain`, the host that its DNS record must point at. */
  readonly domainTarget?: string;
  /** With `fixedEgressIps`, the addresses that webhooks come from. */
  readonly egressIps: readonly string[];
  readonly httpApi: HttpApi;
  readonly tables: Readonly<Record<TableName, ITableV2>>;
  readonly secrets: Readonly<Record<SecretName, ISecret>>;
  readonly queues: Readonly<Record<QueueName, IQueue>>;
  readonly functions: Readonly<Record<FunctionName, LambdaFunction>>;
  readonly alarms: readonly Alarm[];
  readonly alarmTopic: ITopic;
  readonly dashboard: Dashboard;
  private readonly serviceName: string;

  constructor(scope: Construct, id: string, props: TarishiGatewayProps = {}) {
    super(scope, id);
    checkProps(props);
    this.serviceName = Names.uniqueResourceName(this, { maxLength: 64 });

    const { lambdaConcurrencyQuota = DEFAULT_CONCURRENCY_QUOTA } = props;
    const storage = new Storage(this, 'Storage');
    const queues = new Queues(this, 'Queues');
    const { match, retry, schedulerDeadLetters } = queues.all;
    const network = props.vpc || props.fixedEgressIps ? new Network(this, 'Network', props) : undefined;
    const api = new Api(this, 'Api', { name: this.serviceName, domain: props.domain });
    const functions = new Functions(this, 'Functions', {
      storage,
      queues,
      network,
      schedules: new Schedules(this, 'Schedules', [match, retry, schedulerDeadLetters]),
      bundlesFolder: props.bundlesFolder ?? BUNDLES_FOLDER,
      lambdaConcurrencyQuota,
      commonVariables: {
        TARISHI_VERSION: VERSION,
        PUBLIC_ORIGIN: api.origin,
        LAMBDA_CONCURRENCY_QUOTA: String(lambdaConcurrencyQuota),
        LOG_RETENTION_DAYS: String(props.logRetentionDays ?? DEFAULT_LOG_RETENTION_DAYS),
        OUTBOUND_ALLOWED_CIDRS: (props.allowedOutboundCidrs ?? []).join(','),
        OUTBOUND_ALLOW_HTTP: String(props.allowHttp ?? false),
        POWERTOOLS_SERVICE_NAME: this.serviceName,
      },
    });
    api.routeTo(functions.all);

    this.url = api.origin;
    this.domainTarget = api.domainTarget;
    this.egressIps = network?.egressIps ?? [];
    this.httpApi = api.httpApi;
    this.tables = storage.tables;
    this.secrets = storage.secrets;
    this.queues = queues.all;
    this.functions = functions.all;

    const alarms = new Alarms(this, 'Alarms', props);
    this.alarms = alarms.all;
    this.alarmTopic = alarms.topic;
    this.dashboard = createOperationsDashboard(this, this.alarms);
  }

  /** Any metric that the functions emit. Counts are summed, and times give their p99, over five minutes. */
  metric(metricName: MetricName, options?: MetricOptions): Metric {
    return new Metric({
      namespace: METRIC_NAMESPACE,
      metricName,
      dimensionsMap: { service: this.serviceName },
      statistic: METRICS[metricName] === 'Count' ? 'Sum' : 'p99',
      ...options,
    }).attachTo(this);
  }

  /** Callbacks that were handled, whatever the result. */
  metricCallbacks(options?: MetricOptions): Metric {
    return this.metric('Callbacks', options);
  }

  /** Authentic callbacks that could not be read. */
  metricUnreadableCallbacks(options?: MetricOptions): Metric {
    return this.metric('CallbacksUnreadable', options);
  }

  /** Deliveries that a merchant accepted. */
  metricDelivered(options?: MetricOptions): Metric {
    return this.metric('Delivered', options);
  }

  /** Attempts that failed, whether or not another follows. */
  metricFailedAttempts(options?: MetricOptions): Metric {
    return this.metric('AttemptsFailed', options);
  }

  /** Milliseconds from an event to its first attempt. */
  metricDeliveryLag(options?: MetricOptions): Metric {
    return this.metric('DeliveryLag', options);
  }

  /** 5xx answers to providers and merchants. */
  metricServerErrors(options?: MetricOptions): Metric {
    return this.httpApi.metricServerError(options);
  }

  /** Messages waiting in a queue. */
  metricQueueDepth(queue: QueueName, options?: MetricOptions): Metric {
    return this.queues[queue].metricApproximateNumberOfMessagesVisible(options);
  }

  /** Messages waiting in a queue, plus those that are hidden because somebody has received them. */
  metricMessagesHeld(queue: QueueName): MathExpression {
    // One graph can hold several of these, and their ids must differ.
    const [visible, hidden] = [`${queue}Visible`, `${queue}Hidden`];
    return new MathExpression({
      label: queue,
      expression: `${visible} + ${hidden}`,
      usingMetrics: {
        [visible]: this.metricQueueDepth(queue),
        [hidden]: this.queues[queue].metricApproximateNumberOfMessagesNotVisible(),
      },
    });
  }

  /** Seconds that a queue's oldest message has waited. */
  metricQueueAge(queue: QueueName, options?: MetricOptions): Metric {
    return this.queues[queue].metricApproximateAgeOfOldestMessage(options);
  }

  /** Sweeps that succeeded; five in a healthy period. */
  metricSweeps(): MathExpression {
    const { sweeper } = this.functions;
    return new MathExpression({
      label: 'Sweeps',
      expression: 'runs - failures',
      usingMetrics: { runs: sweeper.metricInvocations(), failures: sweeper.metricErrors() },
    });
  }
}
