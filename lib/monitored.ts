import type { HttpApi } from 'aws-cdk-lib/aws-apigatewayv2';
import type { MathExpression, Metric, MetricOptions } from 'aws-cdk-lib/aws-cloudwatch';
import type { Function as LambdaFunction } from 'aws-cdk-lib/aws-lambda';
import type { Construct } from 'constructs';
import type { MetricName } from '../lambdas/platform/metric-names.ts';
import type { FunctionName, QueueName } from './function-specs.ts';

/** The part of `TarishiGateway` that its alarms and its CloudWatch dashboard read. */
export interface MonitoredGateway extends Construct {
  readonly httpApi: HttpApi;
  readonly functions: Readonly<Record<FunctionName, LambdaFunction>>;
  metric(metricName: MetricName, options?: MetricOptions): Metric;
  metricServerErrors(options?: MetricOptions): Metric;
  metricQueueDepth(queue: QueueName, options?: MetricOptions): Metric;
  metricMessagesHeld(queue: QueueName): MathExpression;
  metricQueueAge(queue: QueueName, options?: MetricOptions): Metric;
  metricSweeps(): MathExpression;
}
