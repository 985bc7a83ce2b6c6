export const METRIC_NAMESPACE = 'Tarishi';

/** The metrics that the functions emit, with their units. Shared with the construct's alarms and dashboard. */
export const METRICS = {
  /** Callbacks that the matcher finished, whatever the result. */
  Callbacks: 'Count',
  CallbacksUnreadable: 'Count',
  CallbacksRejected: 'Count',
  /** Callbacks that only one of the table and the queue took. */
  CallbacksDegraded: 'Count',
  /** Callbacks that neither took, and that got a 503. */
  CallbacksRefused: 'Count',
  Delivered: 'Count',
  AttemptsFailed: 'Count',
  DeliveriesAbandoned: 'Count',
  /** From an event to the start of its first attempt. */
  DeliveryLag: 'Milliseconds',
  /** Overdue work that the sweeper queued again. */
  Swept: 'Count',
  /** How far behind its work a sweep ended. It is 0 when the sweeper keeps up. */
  SweeperLag: 'Milliseconds',
} as const;

export type MetricName = keyof typeof METRICS;
