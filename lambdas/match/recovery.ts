import { replayDelivery } from '../domain/delivery.ts';
import { hasFailed, type Recovery } from '../domain/recovery.ts';
import type { RecoveryTask } from '../domain/task.ts';
import { clamp, MINUTE, SECOND } from '../domain/time.ts';
import type { Json } from '../domain/transaction.ts';
import type { Webhook } from '../domain/webhook.ts';
import { awaitAll } from '../platform/async.ts';
import { type RaisedEvent, searchForMissed } from '../recover/search.ts';
import { webhooks } from '../store/apps.ts';
import { getCallbacks } from '../store/callbacks.ts';
import { encodeItem } from '../store/collection.ts';
import { changeDelivery, createDelivery, getDeliveries } from '../store/deliveries.ts';
import type { MatchContext } from './context.ts';
import { deliveryTo } from './fan-out.ts';
import { quotedJson } from './quoted-json.ts';

/** The search pauses while this many attempts have no result. That keeps the task small, and spares the endpoint. */
const MAX_AWAITED = 200;

const maySearch = ({ searched, awaited }: Recovery): boolean => !searched && awaited.length < MAX_AWAITED;

/** One short step of a recovery, so that a long outage holds no worker for long. It can be repeated. */
export async function advanceRecovery(task: RecoveryTask, context: MatchContext): Promise<RecoveryTask> {
  const counted = await countResults(task);
  await awaitAll(task.toReplay.map((id) => replay(id, task.appId, context)));
  const replayed = { ...counted, toReplay: [], awaited: [...counted.awaited, ...task.toReplay] };
  const next = maySearch(replayed) ? await searchNextPage(replayed, context) : replayed;
  return { ...next, done: next.searched && next.toReplay.length + next.awaited.length === 0 };
}

/** A recovery that only waits for results polls less often the longer it has had none. */
export function secondsUntilNextStep(recovery: Recovery): number {
  if (maySearch(recovery) || recovery.toReplay.length > 0) return 0;
  return Math.round(clamp((Date.now() - recovery.progressAt) / 4, SECOND, MINUTE / 2) / SECOND);
}

async function countResults(task: RecoveryTask): Promise<RecoveryTask> {
  const deliveries = await getDeliveries(task.awaited);
  const delivered = deliveries.filter(({ status }) => status === 'success').length;
  const awaited = deliveries.filter((one) => one.status !== 'success' && !hasFailed(one)).map(({ id }) => id);
  const ended = task.awaited.length - awaited.length;
  return {
    ...task,
    awaited,
    delivered: task.delivered + delivered,
    failedAgain: task.failedAgain + ended - delivered,
    progressAt: ended > 0 ? Date.now() : task.progressAt,
  };
}

async function replay(id: string, appId: number, { enqueue }: MatchContext): Promise<void> {
  await changeDelivery(id, (current) => (hasFailed(current) ? replayDelivery(current, Date.now()) : current));
  await enqueue('retry', { job: { kind: 'delivery', id }, appId });
}

async function searchNextPage(task: RecoveryTask, context: MatchContext): Promise<RecoveryTask> {
  const webhook = await webhooks.get({ appId: task.appId, id: task.webhookId });
  if (!webhook) return { ...task, cursor: null, searched: true };
  const { failed, missing, next } = await searchForMissed(webhook, task, task.cursor);
  const created = await awaitAll(missing.map((raised) => sendMissing(raised, webhook, task.id, context)));
  return {
    ...task,
    cursor: next,
    searched: next === null,
    found: { failed: task.found.failed + failed.length, missing: task.found.missing + missing.length },
    toReplay: failed,
    awaited: [...task.awaited, ...created],
    progressAt: Date.now(),
  };
}

/** Its first attempt is a replay, which goes out whatever state the webhook is in. The usual retries follow. */
async function sendMissing(
  { event, unjournaled, callbackId }: RaisedEvent,
  webhook: Webhook,
  recoveryId: string,
  { enqueue }: MatchContext,
): Promise<string> {
  const quote = async (): Promise<Json> => {
    const [callback] = await getCallbacks(callbackId ? [callbackId] : []);
    return callback ? quotedJson(callback) : null;
  };
  const recipient = { event, target: { kind: 'webhook', id: webhook.id }, format: webhook.format, webhook } as const;
  const delivery = await deliveryTo(recipient, webhook, { quote, unjournaled });
  await createDelivery(encodeItem({ ...delivery, createdBy: recoveryId, replay: { resumeAt: Date.now() + MINUTE } }));
  await enqueue('retry', { job: { kind: 'delivery', id: delivery.id }, appId: webhook.appId });
  return delivery.id;
}
