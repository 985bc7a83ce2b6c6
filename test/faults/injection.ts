import type { AwsCall, Gateway, Interceptor } from '../../harness/gateway.ts';
import { CLIENT_OPTIONS } from '../../lambdas/platform/aws.ts';
import type { FunctionName } from '../../lib/function-specs.ts';
import { SERVER_ERROR } from './rig.ts';

export const FAULTS = ['refused', 'answer lost', 'killed after'] as const;
export type Fault = (typeof FAULTS)[number];

/** One call of a run, under a name that the same call has in every run: `matcher PutItem txn 2`. */
export interface Point {
  name: string;
  function: FunctionName;
  isRead: boolean;
}

function subjectOf({ input }: AwsCall): string {
  const partition = (input.Item ?? input.Key)?.pk ?? input.ExpressionAttributeValues?.[':partition'];
  const index = input.IndexName && `${input.TableName}.${input.IndexName}`;
  return index ?? partition?.S.split(/[#_]/)[0] ?? input.QueueUrl?.split('/').at(-1) ?? '-';
}

/** A query of a log is made once for each of its shards, and the first stands for all. */
const isShardQuery = ({ input }: AwsCall) =>
  /^(due|.+#.+)#\d$/.test(input.ExpressionAttributeValues?.[':partition']?.S);

function namer() {
  const counts = new Map<string, number>();
  return (call: AwsCall) => {
    const kind = `${call.function} ${call.operation} ${subjectOf(call)}`;
    counts.set(kind, isShardQuery(call) ? 1 : (counts.get(kind) ?? 0) + 1);
    return `${kind} ${counts.get(kind)}`;
  };
}

async function during(gateway: Gateway, interceptor: Interceptor, run: () => Promise<unknown>) {
  const remove = gateway.intercept(interceptor);
  await run().finally(remove);
}

/** The calls that a run makes when nothing goes wrong. */
export async function discover(gateway: Gateway, run: () => Promise<unknown>): Promise<Point[]> {
  const nameOf = namer();
  const points = new Map<string, Point>();
  const note: Interceptor = (call, proceed) => {
    const name = nameOf(call);
    points.set(name, { name, function: call.function, isRead: /^(Get|BatchGet|Query)/.test(call.operation) });
    return proceed();
  };
  await during(gateway, note, run);
  return [...points.values()];
}

/** Has one call of a run meet a fault, on every try that the SDK makes. False if the run never made that call. */
export async function inject(gateway: Gateway, fault: Fault, point: Point, run: () => Promise<unknown>) {
  const nameOf = namer();
  let victim: string | undefined;
  let triesLeft = fault === 'killed after' ? 1 : CLIENT_OPTIONS.maxAttempts;
  const strike: Interceptor = async (call, proceed) => {
    if (victim === undefined && nameOf(call) === point.name) victim = JSON.stringify(call);
    if (JSON.stringify(call) !== victim || triesLeft-- <= 0) return proceed();
    if (fault === 'refused') return SERVER_ERROR;
    await proceed();
    if (fault === 'killed after') await gateway.kill(call.function);
    return 'drop';
  };
  await during(gateway, strike, run);
  return victim !== undefined;
}
