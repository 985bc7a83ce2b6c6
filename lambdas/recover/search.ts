import { deliveryId } from '../domain/delivery.ts';
import type { Event } from '../domain/event.ts';
import { callbackIdsOf, type Journal } from '../domain/journal.ts';
import { eventsOfOrder } from '../domain/order-events.ts';
import { RECORD_LOOKBACK, type RecoveryScope } from '../domain/recovery.ts';
import { HOUR } from '../domain/time.ts';
import { findMismatch, type Webhook } from '../domain/webhook.ts';
import { formatOf } from '../formats/index.ts';
import { getDeliveries, listFailedDeliveries } from '../store/deliveries.ts';
import { listLoggedEvents, loggedEventIds } from '../store/event-log.ts';
import { listMessageHistories } from '../store/messages.ts';
import { listOrders } from '../store/orders.ts';
import type { Page, PageRequest } from '../store/pages.ts';
import { listTransactions } from '../store/transaction-lists.ts';
import { logRetention } from '../store/unfinished.ts';

const PAGE_SIZE = 100;

export interface RaisedEvent {
  event: Event;
  unjournaled?: true;
  /** The callback that raised it, for a format that quotes the provider's JSON. */
  callbackId?: string;
}

export interface SearchPage {
  /** The ids of deliveries. */
  failed: string[];
  missing: RaisedEvent[];
  /** Null after the last page. */
  next: string | null;
}

/** The search reads these in turn. All but the first are places where events are kept. */
export const SEARCH_PARTS = ['failed', 'transactions', 'orders', 'messages', 'events'] as const;
type SearchPart = (typeof SEARCH_PARTS)[number];
type EventSource = Exclude<SearchPart, 'failed'>;

/**
 * Reads one page of what a webhook has missed. A cursor is `<part>.<position>`. A recovery passes its own id, so that
 * a step which is repeated finds the events whose deliveries it created the first time.
 */
export async function searchForMissed(
  webhook: Webhook,
  { since, missing, id: recoveryId }: RecoveryScope & { id?: string },
  cursor: string | null,
): Promise<SearchPage> {
  const [part, position] = (cursor ?? 'failed.').split('.') as [SearchPart, string];
  const request = { limit: PAGE_SIZE, after: position || undefined };
  const nextPart = missing ? SEARCH_PARTS[SEARCH_PARTS.indexOf(part) + 1] : undefined;
  const cursorAfter = ({ next }: Page<unknown>): string | null =>
    next === null ? (nextPart ? `${nextPart}.` : null) : `${part}.${next}`;

  if (part === 'failed') {
    const page = await listFailedDeliveries(webhook, since, request);
    // While the index catches up with a change of status, it can list a delivery under both.
    const failed = [...new Set(page.rows.map(({ id }) => id))];
    return { failed, missing: [], next: cursorAfter(page) };
  }
  // An older event's delivery may have left the log, so nobody can tell whether it was sent.
  const earliest = Math.max(since, Date.now() - logRetention() + HOUR);
  const page = await readEvents(part, webhook.appId, { ...request, since: earliest });
  const inScope = page.rows.filter(({ event }) => Date.parse(event.timestamp) >= earliest);
  const unsent = await withoutSent(webhook, await onlyMatching(webhook, inScope), recoveryId);
  const logged =
    part === 'events'
      ? undefined
      : await loggedEventIds(
          webhook.appId,
          unsent.map(({ event }) => event),
        );
  return { failed: [], missing: unsent.filter(({ event }) => !logged?.has(event.id)), next: cursorAfter(page) };
}

async function readEvents(
  source: EventSource,
  appId: number,
  request: PageRequest & { since: number },
): Promise<Page<RaisedEvent>> {
  const ofRecords = { ...request, since: request.since - RECORD_LOOKBACK };
  switch (source) {
    case 'transactions':
      return eventsIn(await listTransactions(appId, {}, ofRecords), ({ ledger }) => eventsOfJournal(ledger?.journal));
    case 'orders':
      return eventsIn(await listOrders(appId, {}, ofRecords), (order) =>
        eventsOfOrder(order).map((event) => ({ event, unjournaled: true })),
      );
    case 'messages':
      return eventsIn(await listMessageHistories(appId, ofRecords), ({ journal }) => eventsOfJournal(journal));
    case 'events':
      return listLoggedEvents(appId, request);
  }
}

const eventsIn = <Row>({ rows, next }: Page<Row>, eventsOf: (row: Row) => RaisedEvent[]): Page<RaisedEvent> => ({
  rows: rows.flatMap(eventsOf),
  next,
});

/** Oldest first. An event that was raised again with late details is there once for each version. */
const eventsOfJournal = (journal: Journal | undefined): RaisedEvent[] =>
  (journal?.changes ?? []).flatMap((change) =>
    change.events.map((event) => ({ event, callbackId: callbackIdsOf([change])[0] })),
  );

/** Keeps the latest version of each event that the webhook asks for. */
async function onlyMatching(webhook: Webhook, raised: RaisedEvent[]): Promise<RaisedEvent[]> {
  const latest = new Map(raised.map((one) => [one.event.id, one]));
  const matching: RaisedEvent[] = [];
  for (const one of latest.values()) {
    if (!(await findMismatch(webhook, formatOf(webhook.format), one.event))) matching.push(one);
  }
  return matching;
}

async function withoutSent(
  { appId, id }: Webhook,
  raised: RaisedEvent[],
  recoveryId: string | undefined,
): Promise<RaisedEvent[]> {
  const existing = await getDeliveries(raised.map(({ event }) => deliveryId(appId, event, { kind: 'webhook', id })));
  const sent = existing.filter(({ createdBy }) => createdBy === undefined || createdBy !== recoveryId);
  const sentIds = new Set(sent.map(({ event }) => event.id));
  return raised.filter(({ event }) => !sentIds.has(event.id));
}
