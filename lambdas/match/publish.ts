import type { App } from '../domain/app.ts';
import {
  type Event,
  isMessageEvent,
  isTransactionEvent,
  type MessageEvent,
  type TransactionEvent,
} from '../domain/event.ts';
import { outboxOf } from '../domain/journal.ts';
import { type Ledger, ledgerOf } from '../domain/ledger.ts';
import { mergePublished } from '../domain/ledger-events.ts';
import { linkOf, recordOf } from '../domain/ledger-records.ts';
import { mergeMessageWithoutEvents } from '../domain/message-history.ts';
import type { Refund } from '../domain/report.ts';
import { logWarning } from '../platform/logger.ts';
import { driverOf } from '../providers/registry/drivers.ts';
import { ItemTooLarge } from '../store/collection.ts';
import { changeMessage } from '../store/messages.ts';
import { getOrder } from '../store/orders.ts';
import { changeLedger } from '../store/payments.ts';
import { updateCopies } from '../store/record-copies.ts';
import { listUnderReference } from '../store/reference-lists.ts';
import { markForRollup } from '../store/sweep-markers.ts';
import type { MatchContext } from './context.ts';
import { fanOut } from './fan-out.ts';
import { updateLinkedOrder } from './linked-order.ts';
import { matchPayment, withKnownReports } from './linking.ts';
import { newLedger, stepOf, withMatch } from './records.ts';

const STAGES = ['authorized', 'cancelled', 'expired'] as const;

/**
 * Sends an event that a merchant has published, as it was given. An app that takes no callbacks also keeps its data
 * as a record. The records of other apps hold only what their provider has said.
 */
export async function publishEvent(appId: number, given: Event, context: MatchContext): Promise<void> {
  const config = await context.appConfig(appId);
  if (!config) return;
  const keepsRecords = driverOf(config.app).route === null;
  if (keepsRecords) await markForRollup(appId);
  const events = keepsRecords ? await recordUnlessFull(config.app, given) : [await withoutUnfoundedLink(given)];
  if (!keepsRecords && isTransactionEvent(given) && given.data.reference) {
    await listUnderReference(given.data, given.data.reference);
  }
  await fanOut(config, events, context, { unjournaled: true, published: true });
}

/** An event is sent even if its record has no room for it. */
async function recordUnlessFull(app: App, event: Event): Promise<Event[]> {
  try {
    if (isMessageEvent(event)) return [await recordMessage(event)];
    if (!isTransactionEvent(event) || !isOwnRecord(event)) return [await withoutUnfoundedLink(event)];
    return (await recordRefund(event)) ?? (await recordTransaction(app, event));
  } catch (error) {
    if (!(error instanceof ItemTooLarge)) throw error;
    logWarning('A published event was sent but not recorded', error, { app: app.id });
    return [await withoutUnfoundedLink(event)];
  }
}

/** An event that makes no record links nothing. Drops its order id if it says that the wrong amount paid the order. */
async function withoutUnfoundedLink(event: Event): Promise<Event> {
  if (!isTransactionEvent(event) || !event.data.expected_payment_id) return event;
  const { type, data } = event;
  const order = await getOrder(event.data.expected_payment_id);
  const saysPaid = type.endsWith('.completed') || type === 'payment.matched';
  const fits =
    data.transaction_type === 'PAYMENT_IN' && data.amount === order?.amount && data.currency === order.currency;
  return order?.appId === data.app_id && saysPaid && !fits
    ? { ...event, data: { ...data, expected_payment_id: null } }
    : event;
}

/** A dispute, and a refund that has no id of its own, only refer to another record. */
function isOwnRecord({ type, data }: TransactionEvent): boolean {
  if (type.startsWith('refund.')) return (data.parent_transaction_id ?? data.transaction_id) !== data.transaction_id;
  return !type.startsWith('dispute.');
}

/** Adds a refund to its payment, which is reversed once its refunds add up to it. Undefined for any other event. */
async function recordRefund(event: TransactionEvent): Promise<Event[] | undefined> {
  const { app_id: appId, parent_transaction_id: receipt, transaction_id: id, status, amount, currency } = event.data;
  if (!event.type.startsWith('refund.') || !receipt || !amount) return undefined;
  const { fee, transaction_time: time, payment_provider, reference } = event.data;
  const reportedAt = Date.parse(event.timestamp);
  const refund: Refund = { id, kind: 'refund', status: status as Refund['status'], amount, fee, time, reportedAt };
  const details = { currency, payment_provider, reference };
  const report = { about: 'payment', ids: { receipt }, status: null, authority: 0, details, refund } as const;
  const ledger = await addToLedger(await newLedger(report, stepOf(appId, event.id)), event, `${event.type}/${id}`);
  const recordId = ledger.refunds.find((noted) => noted.id === id)?.recordId ?? event.data.id;
  const expected_payment_id = linkOf(ledger)?.id ?? event.data.expected_payment_id;
  return [{ ...event, data: { ...event.data, id: recordId, expected_payment_id } }];
}

/** Returns the event with what its order adds, and `payment.matched` if it completed one. */
async function recordTransaction(app: App, event: TransactionEvent): Promise<Event[]> {
  const {
    id,
    app_id: appId,
    transaction_id,
    status,
    created_at: _created,
    updated_at: _updated,
    ...details
  } = event.data;
  const stage = STAGES.find((one) => event.type === `payment.${one}`);
  const ids = { receipt: transaction_id, request: details.checkout_request_id };
  const report = { about: 'payment', ids, status, stage, authority: 0, details } as const;
  const incoming = ledgerOf(report, { appId, now: Date.parse(event.timestamp), recordId: id, refundRecordId: 0 });
  const match = app.expectsPayments ? await matchPayment(await withKnownReports(incoming)) : {};
  const ledger = await addToLedger(match === 'uncertain' ? incoming : withMatch(incoming, match), event, event.type);

  const { recordId, createdAt } = ledger;
  const asGiven = recordOf({ ...incoming, recordId, createdAt, expected: linkOf(ledger) });
  // An update that gives no status shows the record, under the values that it does give.
  const values = Object.entries(asGiven).filter(([, value]) => value !== null);
  const data = status ? asGiven : { ...recordOf(ledger), ...Object.fromEntries(values) };
  return [await withNamedOrder({ ...event, data }, details.expected_payment_id), ...outboxOf(ledger.journal, event.id)];
}

/** An id that is not one of the app's orders is the merchant's own, and is passed on. */
async function withNamedOrder(event: TransactionEvent, named: string | null): Promise<TransactionEvent> {
  const { data } = event;
  if (data.expected_payment_id || !named || (await getOrder(named))?.appId === data.app_id) return event;
  return { ...event, data: { ...data, expected_payment_id: named } };
}

async function addToLedger(incoming: Ledger, { id, timestamp }: TransactionEvent, topic: string): Promise<Ledger> {
  const step = stepOf(incoming.appId, id);
  const ledger = await changeLedger(step.appId, incoming.ids, ([known]) =>
    mergePublished(known, incoming, { topic, id, timestamp }, step),
  );
  await updateCopies(ledger, incoming.refunds, step.by);
  await updateLinkedOrder(ledger);
  return ledger;
}

async function recordMessage(event: MessageEvent): Promise<MessageEvent> {
  const {
    id,
    sms_app_id: appId,
    message_id: messageId,
    direction,
    status,
    created_at: _created,
    updated_at: _updated,
    ...details
  } = event.data;
  const report = { about: 'message', messageId, direction, status, details } as const;
  const step = { ...stepOf(appId, event.id), recordId: id, reportedAt: Date.parse(event.timestamp) };
  const { record } = await changeMessage(appId, messageId, (known) => mergeMessageWithoutEvents(known, report, step));
  return { ...event, data: { ...event.data, id: record.id, created_at: record.created_at } };
}
