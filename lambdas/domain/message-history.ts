import { isDeepStrictEqual } from 'node:util';
import { appendToJournal, EMPTY_JOURNAL, type Journal, type ProcessingStep } from './journal.ts';
import { MESSAGE_STATUSES, type Message, NO_MESSAGE_DETAILS } from './message.ts';
import type { MessageReport } from './report.ts';
import { iso } from './time.ts';

/** An SMS and the events that it has raised. */
export interface MessageHistory {
  record: Message;
  journal: Journal;
}

/** Fills gaps and moves the status forward. A repeat returns `known` itself. */
export function mergeMessage(
  known: MessageHistory | undefined,
  report: MessageReport,
  step: ProcessingStep & { recordId: number; reportedAt: number },
): MessageHistory {
  const before: Message = known?.record ?? {
    id: step.recordId,
    sms_app_id: step.appId,
    message_id: report.messageId,
    direction: report.direction,
    status: report.status,
    ...NO_MESSAGE_DETAILS,
    created_at: iso(step.now),
    updated_at: iso(step.now),
  };
  const gaps = Object.entries(report.details).filter(
    ([field, value]) => Reflect.get(before, field) === null && (value ?? null) !== null,
  );
  const merged: Message = { ...before, ...Object.fromEntries(gaps) };
  if (MESSAGE_STATUSES.indexOf(report.status) > MESSAGE_STATUSES.indexOf(before.status)) merged.status = report.status;
  if (merged.status === 'received') merged.received_at ??= iso(step.reportedAt);
  if (merged.status === 'delivered') merged.delivered_at ??= iso(step.reportedAt);
  if (merged.status !== 'failed') merged.failure_reason = null;
  if (known && isDeepStrictEqual(merged, before)) return known;

  const record = { ...merged, updated_at: iso(step.now) };
  const type = record.status === 'pending' ? undefined : (`message.${record.status}` as const);
  const candidates = type ? [{ topic: type, type, data: record }] : [];
  return {
    record,
    journal: appendToJournal(known?.journal ?? EMPTY_JOURNAL, step, `message/${record.message_id}`, candidates, true),
  };
}

/** For a report that raises no event, because the gateway sent the message itself or the merchant published it. */
export function mergeMessageWithoutEvents(...[known, ...rest]: Parameters<typeof mergeMessage>): MessageHistory {
  const merged = mergeMessage(known, ...rest);
  return merged === known ? known : { record: merged.record, journal: known?.journal ?? EMPTY_JOURNAL };
}
