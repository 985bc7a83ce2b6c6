import { AlarmStatusWidget, Dashboard, GraphWidget, type IAlarm, type IMetric } from 'aws-cdk-lib/aws-cloudwatch';
import type { MetricName } from '../lambdas/platform/metric-names.ts';
import { FUNCTION_NAMES, WORK_QUEUE_NAMES } from './function-specs.ts';
import type { MonitoredGateway } from './monitored.ts';
import { DEAD_LETTER_QUEUE_NAMES } from './queues.ts';

const FULL_WIDTH = 24;

function graph(title: string, left: IMetric[]): GraphWidget {
  return new GraphWidget({ title, left, width: FULL_WIDTH / 3, leftYAxis: { min: 0 } });
}

/** The operator's CloudWatch dashboard, in the order that a payment travels. */
export function createOperationsDashboard(gateway: MonitoredGateway, alarms: readonly IAlarm[]): Dashboard {
  const counts = (...names: MetricName[]): IMetric[] => names.map((name) => gateway.metric(name));
  const percentiles = ['p50', 'p99'].map((statistic) => ({ statistic, label: statistic }));
  const perFunction = (metric: string, statistic: string): IMetric[] =>
    FUNCTION_NAMES.map((label) => gateway.functions[label].metric(metric, { label, statistic }));

  const responseTimes = percentiles.map((options) => gateway.httpApi.metricLatency(options));
  const lags = percentiles.map((options) => gateway.metric('DeliveryLag', options));
  const depths = WORK_QUEUE_NAMES.map((label) => gateway.metricQueueDepth(label, { label }));
  const ages = WORK_QUEUE_NAMES.map((label) => gateway.metricQueueAge(label, { label }));
  const deadLetters = DEAD_LETTER_QUEUE_NAMES.map((queue) => gateway.metricMessagesHeld(queue));

  return new Dashboard(gateway, 'Dashboard', {
    widgets: [
      [new AlarmStatusWidget({ title: 'Alarms', alarms: [...alarms], width: FULL_WIDTH })],
      [
        graph('Callbacks', counts('Callbacks', 'CallbacksUnreadable', 'CallbacksRejected')),
        graph('Failures to take callbacks', [
          ...counts('CallbacksDegraded', 'CallbacksRefused'),
          gateway.metricServerErrors(),
        ]),
        graph('API response time', responseTimes),
      ],
      [
        graph('Deliveries', counts('Delivered', 'AttemptsFailed', 'DeliveriesAbandoned')),
        graph('From event to first attempt', lags),
        graph('Overdue work queued again', counts('Swept')),
      ],
      [graph('Messages waiting', depths), graph('Oldest message', ages), graph('Dead letters', deadLetters)],
      [graph('Sweeps', [gateway.metricSweeps()]), graph('Sweeper lag', [gateway.metric('SweeperLag')])],
      [
        graph('Function errors', perFunction('Errors', 'Sum')),
        graph('Function throttles', perFunction('Throttles', 'Sum')),
        graph('Function concurrency', perFunction('ConcurrentExecutions', 'Maximum')),
      ],
    ],
  });
}
