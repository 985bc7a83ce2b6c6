import {
  type Attempt,
  type Delivery,
  type DeliveryStatus,
  isWaitingForEndpoint,
  subjectOf,
  wakeTime,
} from '../domain/delivery.ts';
import { digest, eventPosition, parseLogId } from '../domain/ids.ts';
import { isHeld } from '../domain/listener.ts';
import { hasFailed } from '../domain/recovery.ts';
import type { Webhook } from '../domain/webhook.ts';
import { awaitAll } from '../platform/async.ts';
import { webhooks } from './apps.ts';
import { Collection, type Encoded, encodeItem, type Stored, ttlAt } from './collection.ts';
import { type Page, type PageRequest, readPage } from './pages.ts';
import { shardOf } from './shards.ts';
import { readSpans } from './spans.ts';
import { markForSweep } from './sweep-markers.ts';
import { type Attributes, KEY_MAX, type Key, logTable } from './table.ts';
import { dueAttributes, firstRunAttributes, logRetention } from './unfinished.ts';

export const deliveryLog = (appId: number): string => `dlv#${appId}`;
const webhookLog = (appId: number, webhookId: number): string => `${appId}#${webhookId}`;
const statusLog = (appId: number, status: DeliveryStatus | 'waiting'): string => `dlv#${appId}#${status}`;
const heldPartition = (webhookId: number | string): string => `held#${webhookId}`;
const subjectPartition = (appId: number, subject: string): string => `dlv#${appId}#${digest(subject)}`;

/** The common path never has these statuses, so indexing them costs it nothing. */
const isIndexed = (status: DeliveryStatus): boolean => status === 'failed' || status === 'abandoned';

function keyOf(id: string): Key {
  const parsed = parseLogId('dlv', id);
  if (!parsed) throw new Error('Not the id of a delivery');
  return { pk: shardOf(deliveryLog(parsed.appId), parsed.position), sk: parsed.position };
}

/** Enough for a full page of one webhook's deliveries, when each event also goes to the 49 others that an app may have. */
const MAX_EXAMINED_FOR_WEBHOOK = 5000;

const expiryOf = (delivery: Delivery): number => (delivery.dueAt ?? delivery.updatedAt) + logRetention();

export function deliveryIndexKeys(delivery: Delivery): Attributes {
  const { id, appId, status, target } = delivery;
  const { sk } = keyOf(id);
  const job = { kind: 'delivery', id } as const;
  const wake = wakeTime(delivery);
  const isFirstRun = status === 'pending' && !delivery.reason && !delivery.replay;
  const subject = delivery.unjournaled && subjectOf(delivery.event);
  return {
    ...(isFirstRun && wake !== null ? firstRunAttributes(job, sk, wake) : dueAttributes(job, wake)),
    hookPk: target.kind === 'webhook' && !delivery.unindexed ? shardOf(webhookLog(appId, target.id), sk) : undefined,
    statusPk: isIndexed(status) ? shardOf(statusLog(appId, status), sk) : undefined,
    ...(isWaitingForEndpoint(delivery) && { statusPk: shardOf(statusLog(appId, 'waiting'), sk) }),
    ...(isHeld(delivery) && { statusPk: heldPartition(target.id) }),
    subjectPk: subject ? subjectPartition(appId, subject) : undefined,
  };
}

const deliveries = new Collection<Delivery>({
  table: logTable,
  key: ({ id }) => keyOf(id),
  attributes: (delivery) => ({ ...ttlAt(expiryOf(delivery)), ...deliveryIndexKeys(delivery) }),
});

export const readDelivery = (id: string): Promise<Stored<Delivery> | undefined> => deliveries.read(keyOf(id));
export const getDeliveries = (ids: readonly string[]): Promise<Delivery[]> => deliveries.getAll(ids.map(keyOf));

/** False if the delivery exists, which is what keeps a webhook from getting an event twice. */
export async function createDelivery(delivery: Encoded<Delivery>): Promise<boolean> {
  await markForSweep(delivery.value.appId, keyOf(delivery.value.id));
  return deliveries.create(delivery);
}

/** False if the delivery has changed since it was read. */
export const replaceDelivery = (from: Stored<Delivery>, next: Encoded<Delivery>): Promise<boolean> =>
  deliveries.replace(from.revision, next);

export const changeDelivery = (
  id: string,
  apply: (delivery: Delivery) => Delivery,
  guess?: Stored<Delivery>,
): Promise<Delivery | undefined> => deliveries.change(keyOf(id), (delivery) => delivery && apply(delivery), guess);

export interface DeliveryFilter {
  status?: DeliveryStatus;
  webhookId?: number;
  listener?: boolean;
}

export const deliveryMatches = (delivery: Delivery, { status, webhookId, listener }: DeliveryFilter): boolean =>
  (listener === undefined || listener === (delivery.listener ?? false)) &&
  (!status || delivery.status === status) &&
  (!webhookId || (delivery.target.kind === 'webhook' && delivery.target.id === webhookId));

export async function listDeliveries(
  appId: number,
  filter: DeliveryFilter,
  page: PageRequest,
): Promise<Page<Delivery>> {
  const log = {
    table: logTable,
    select: (delivery: Delivery) => (deliveryMatches(delivery, filter) ? delivery : undefined),
  };
  const { status, webhookId } = filter;
  if (status && isIndexed(status)) return readPage({ ...log, index: 'byStatus', name: statusLog(appId, status) }, page);
  if (!webhookId) return readPage({ ...log, name: deliveryLog(appId) }, page);

  const inIndex = { ...log, index: 'byWebhook', name: webhookLog(appId, webhookId) } as const;
  const inAppLog = { ...log, name: deliveryLog(appId), maxExamined: MAX_EXAMINED_FOR_WEBHOOK };
  const webhook = await webhooks.get({ appId, id: webhookId });
  // A deleted webhook no longer says which of its deliveries are in the index.
  if (!webhook) return readPage(inAppLog, page);
  if (!webhook.unindexed) return readPage(inIndex, page);
  const [since, until] = [webhook.unindexed.since, webhook.unindexed.until ?? Infinity];
  const later = until === Infinity ? [] : [{ log: inIndex, since: until + 1, until: Infinity }];
  return readSpans([...later, { log: inAppLog, since, until }, { log: inIndex, since: 0, until: since - 1 }], page);
}

/** A webhook's deliveries, other than tests, that have failed or been postponed since a time and have not arrived. */
export function listFailedDeliveries(
  { appId, id: webhookId }: Pick<Webhook, 'appId' | 'id'>,
  since: number,
  page: PageRequest,
): Promise<Page<Delivery>> {
  const name = (['failed', 'abandoned', 'waiting'] as const).map((status) => statusLog(appId, status));
  const select = (one: Delivery): Delivery | undefined =>
    deliveryMatches(one, { webhookId }) && hasFailed(one) && !one.test && one.updatedAt >= since ? one : undefined;
  return readPage({ table: logTable, index: 'byStatus', name, select }, page);
}

/** An event's deliveries are next to each other in the log, so finding them needs no index. */
export async function deliveriesOfEvents(
  appId: number,
  events: readonly { id: string; timestamp: string }[],
): Promise<Delivery[]> {
  const ofEvent = (from: string): Promise<Delivery[]> =>
    Array.fromAsync(deliveries.query({ partition: shardOf(deliveryLog(appId), from), from, to: from + KEY_MAX }));
  return (await awaitAll(events.map(eventPosition).map(ofEvent))).flat();
}

/** The deliveries about a payment or message whose events are in no journal: published, order and test events. */
export async function deliveriesBySubject(appId: number, subject: string): Promise<Delivery[]> {
  const hits = logTable.query({ index: 'bySubject', partition: subjectPartition(appId, subject) });
  return deliveries.getAll(await Array.fromAsync(hits));
}

/** The oldest deliveries that wait for a listener. Each stays indexed until it has a result, so lag loses none. */
export async function heldDeliveries(webhookId: number, limit: number): Promise<Delivery[]> {
  const held: Delivery[] = [];
  for await (const hit of logTable.query({ index: 'byStatus', partition: heldPartition(webhookId), pageSize: limit })) {
    const delivery = await deliveries.get(hit);
    if (delivery && isHeld(delivery) && held.push(delivery) === limit) break;
  }
  return held;
}

interface Archived {
  deliveryId: string;
  attempt: Attempt;
  expiresAt: number;
}

const archive = new Collection<Archived>({
  table: logTable,
  key: ({ deliveryId, attempt }) => ({ pk: deliveryId, sk: String(attempt.number).padStart(6, '0') }),
  attributes: ({ expiresAt }) => ttlAt(expiresAt),
});

/** Copies a delivery's last attempt to an item of its own, before the next attempt replaces it. */
export async function archiveAttempt(delivery: Delivery): Promise<void> {
  const attempt = delivery.lastAttempt;
  if (attempt) await archive.create(encodeItem({ deliveryId: delivery.id, attempt, expiresAt: expiryOf(delivery) }));
}

/** Oldest first. */
export async function attemptsOf({ id, lastAttempt }: Delivery): Promise<Attempt[]> {
  if (!lastAttempt) return [];
  const earlier =
    lastAttempt.number > 1 ? await Array.fromAsync(archive.query({ partition: id }), (a) => a.attempt) : [];
  return [...earlier.filter(({ number }) => number < lastAttempt.number), lastAttempt];
}
