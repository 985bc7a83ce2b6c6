import type { TableName } from '../../lambdas/store/schema.ts';
import { FUNCTION_NAMES, FUNCTION_SPECS, type FunctionName } from '../../lib/function-specs.ts';

/** US dollars in us-east-1, on demand, with no free tier. */
export const PRICES = {
  httpRequest: 1 / 1e6,
  lambdaRequest: 0.2 / 1e6,
  lambdaGigabyteSecond: 0.0000133334,
  sqsRequest: 0.4 / 1e6,
  fairQueueRequest: 0.1 / 1e6,
  schedule: 1 / 1e6,
  writeUnit: 0.625 / 1e6,
  readUnit: 0.125 / 1e6,
  logGigabyte: 0.5,
  egressGigabyte: 0.09,
  // Each of these is for a month.
  tableGigabyte: 0.25 + 0.2,
  secret: 0.4,
  alarmMetric: 0.1,
  customMetric: 0.3,
  dashboard: 3,
  idleQueue: 0.26,
};

export const GIGABYTE = 2 ** 30;

/** Local engines do not predict AWS's speed, so this much is assumed. Waiting for other servers is added to it. */
const MILLISECONDS_PER_AWS_CALL = 10;
/** The least that an invocation takes. A delivery worker needs no such figure, since its whole run is measured. */
const LEAST_MILLISECONDS: Record<FunctionName, number> = {
  ipn: 60,
  validation: 60,
  manage: 60,
  query: 60,
  matcher: 50,
  delivery: 0,
  sweeper: 2000,
};

type Counter =
  | 'httpRequests'
  | 'sqsRequests'
  | 'fairQueueRequests'
  | 'schedules'
  | 'writeUnits'
  // The part of `writeUnits` that is the sweeper's.
  | 'sweeperWriteUnits'
  | 'readUnits'
  | 'logBytes'
  | 'egressBytes'
  | `${TableName}BytesStored`
  | `${FunctionName}${'Invocations' | 'AwsCalls' | 'WaitingMs'}`;

/** Quantities that AWS bills. One that is absent is zero. */
export type Usage = Partial<Record<Counter, number>>;

/** Adds up usages, each multiplied by a factor. */
export function sumUsage(...terms: [factor: number, usage: Usage][]): Usage {
  const sum: Usage = {};
  for (const [factor, usage] of terms) {
    for (const [name, value] of Object.entries(usage) as [Counter, number][])
      sum[name] = (sum[name] ?? 0) + factor * value;
  }
  return sum;
}

function lambdaDollars(usage: Usage, name: FunctionName): number {
  const invocations = usage[`${name}Invocations`] ?? 0;
  const calling = (usage[`${name}AwsCalls`] ?? 0) * MILLISECONDS_PER_AWS_CALL;
  const milliseconds = Math.max(invocations * LEAST_MILLISECONDS[name], calling) + (usage[`${name}WaitingMs`] ?? 0);
  const gigabyteSeconds = (FUNCTION_SPECS[name].memoryMegabytes / 1024) * (milliseconds / 1000);
  return invocations * PRICES.lambdaRequest + gigabyteSeconds * PRICES.lambdaGigabyteSecond;
}

export const withTotal = (dollars: Record<string, number>): Record<string, number> & { total: number } => ({
  ...dollars,
  total: Object.values(dollars).reduce((sum, value) => sum + value),
});

/** What requests and running time cost, by service. Storage and egress are left to the monthly bills. */
export function dollarsByService(usage: Usage): Record<string, number> & { total: number } {
  const { httpRequests = 0, sqsRequests = 0, fairQueueRequests = 0, schedules = 0 } = usage;
  const { writeUnits = 0, readUnits = 0, logBytes = 0 } = usage;
  return withTotal({
    api_gateway: httpRequests * PRICES.httpRequest,
    lambda: FUNCTION_NAMES.reduce((sum, name) => sum + lambdaDollars(usage, name), 0),
    sqs: sqsRequests * PRICES.sqsRequest + fairQueueRequests * PRICES.fairQueueRequest,
    scheduler: schedules * PRICES.schedule,
    dynamodb: writeUnits * PRICES.writeUnit + readUnits * PRICES.readUnit,
    logs: (logBytes / GIGABYTE) * PRICES.logGigabyte,
  });
}
