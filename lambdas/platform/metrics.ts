import { Metrics } from '@aws-lambda-powertools/metrics';
import { METRIC_NAMESPACE, METRICS, type MetricName } from './metric-names.ts';

let metrics: Metrics | undefined;

export function recordMetric(name: MetricName, value = 1): void {
  metrics ??= new Metrics({ namespace: METRIC_NAMESPACE });
  metrics.addMetric(name, METRICS[name], value);
}

/** Writes one log line for all that an invocation measured, and none if it measured nothing. */
export function publishMetrics(): void {
  if (metrics?.hasStoredMetrics()) metrics.publishStoredMetrics();
}
