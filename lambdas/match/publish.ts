import type { App } from '../domain/app.ts';
import {
  type Event,
  isMessageEvent,
  isTransactionEvent,
  type MessageEvent,
  type TransactionEvent,
} from '../domain/event.ts';
import { joinLedgers, type Ledger, ledgerOf } from '../domain/ledger.ts';
import { recordOf } from '../domain/ledger-records.ts';
import { mergeMessageWithoutEvents } from '../domain/message-history.ts';
import type { Refund } from '../domain/report.ts';
import { driverOf } from '../providers/of-app.ts';
import { changeMessage } from '../store/messages.ts';
import { changeLedger, copyRefunds } from '../store/payments.ts';
import { markForRollup } from '../store/sweep-markers.ts';
import type { MatchContext } from './context.ts';
import { fanOut } from './fan-out.ts';
import { expectationFor, updateExpected } from './linking.ts';
import { newLedger, stepOf } from './records.ts';

const STAGES = ['authorized', 'cancelled', 'expired'] as const;

/**
 * Sends an event that a merchant has published, as it was given. An app that takes no callbacks also keeps its data
 * as a record. The records of other apps hold only what their provider has said.
 */
export async function publishEvent(appId: number, given: Event, context: MatchContext): Promise<void> {
  const config = await context.appConfig(appId);
  if (!config) return;
  let event = given;
  if (driverOf(config.app).route === null) {
    await markForRollup(appId);
    if (isMessageEvent(given)) event = await keepMessage(given);
    if (isTransactionEvent(given) && isOwnRecord(given)) {
      event = (await keepRefund(given)) ?? (await keepTransaction(config.app, given));
    }
  }
  await fanOut(config, [event], context, { unjournaled: true });
}

/** A dispute, and a refund that has no id of its own, only speak of another record. */
function isOwnRecord({ type, data }: TransactionEvent): boolean {
  if (type.startsWith('refund.')) return (data.parent_transaction_id ?? data.transaction_id) !== data.transaction_id;
  return !type.startsWith('dispute.');
}

/** Adds a refund to its payment, which is reversed once its refunds add up to it. Undefined for any other event. */
async function keepRefund(event: TransactionEvent): Promise<TransactionEvent | undefined> {
  const { app_id: appId, parent_transaction_id: receipt, transaction_id: id, status, amount, currency } = event.data;
  if (!event.type.startsWith('refund.') || !receipt || !amount) return undefined;
  const { fee, transaction_time: time, payment_provider, reference } = event.data;
  const refund: Refund = { id, kind: 'refund', status: status as Refund['status'], amount, fee, time };
  const details = { currency, payment_provider, reference };
  const report = { about: 'payment', ids: { receipt }, status: null, authority: 0, details, refund } as const;
  const told = await newLedger(report, stepOf(appId, event.id));
  const ledger = await add(told, event, `${event.type}/${id}`);
  const recordId = ledger.refunds.find((noted) => noted.id === id)?.recordId ?? event.data.id;
  return { ...event, data: { ...event.data, id: recordId } };
}

async function keepTransaction(app: App, event: TransactionEvent): Promise<TransactionEvent> {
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
  const report = { about: 'payment', ids: { receipt: transaction_id }, status, stage, authority: 0, details } as const;
  const told = ledgerOf(report, { appId, now: Date.parse(event.timestamp), recordId: id, refundRecordId: 0 });
  const ledger = await add({ ...told, expected: app.expectsPayments ? await expectationFor(told) : null }, event);
  const record = recordOf(ledger);
  await updateExpected(record);
  const { recordId, createdAt, expected } = ledger;
  const asGiven = recordOf({ ...told, recordId, createdAt, expected });
  if (status) return { ...event, data: asGiven };
  // An update that gives no status shows the record, under the values that it does give.
  const values = Object.entries(asGiven).filter(([, value]) => value !== null);
  return { ...event, data: { ...record, ...Object.fromEntries(values) } };
}

/** With the event in the journal, a link that is made later does not raise it again under another id. */
async function add(told: Ledger, { id, type, timestamp }: TransactionEvent, topic: string = type): Promise<Ledger> {
  const news = { ...told, journal: { raised: [{ topic, id, timestamp }], changes: [{ by: id, events: [] }] } };
  const ledger = await changeLedger(told.appId, told.ids, ([known]) =>
    known ? { ...joinLedgers(known, news), updatedAt: timestamp } : news,
  );
  await copyRefunds(ledger);
  return ledger;
}

async function keepMessage(event: MessageEvent): Promise<MessageEvent> {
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
