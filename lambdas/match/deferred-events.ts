import { callbackIdsOf, outboxOf } from '../domain/journal.ts';
import type { Ledger, PaymentId } from '../domain/ledger.ts';
import { DEFERRED_STEP, releaseHold } from '../domain/ledger-events.ts';
import type { Json } from '../domain/transaction.ts';
import { isDue, scheduleJob } from '../queues/timers.ts';
import type { AppConfig } from '../store/apps.ts';
import { getCallbacks } from '../store/callbacks.ts';
import { changeStoredLedger, deferredJobOf, getLedger } from '../store/payments.ts';
import { updateCopies } from '../store/record-copies.ts';
import type { MatchContext } from './context.ts';
import { fanOut } from './fan-out.ts';
import { updateLinkedOrder } from './linked-order.ts';
import { quotedJson } from './quoted-json.ts';
import { stepOf } from './records.ts';

/** A ledger's own job. Sends the events that no callback will: those of a later link, or held by `merge_window`. */
export async function sendDeferredEvents(appId: number, id: PaymentId, context: MatchContext): Promise<void> {
  const [config, ledger] = [await context.appConfig(appId), await getLedger(appId, id)];
  if (ledger) await sendOrSchedule(config, ledger, context);
}

export async function sendOrSchedule(
  config: AppConfig | undefined,
  stored: Ledger,
  context: MatchContext,
): Promise<void> {
  const { appId, hold } = stored;
  if (hold && !isDue(hold.until, Date.now()))
    return scheduleJob(hold.until, deferredJobOf(stored), appId, context.enqueue);
  const step = stepOf(appId, DEFERRED_STEP);
  const ledger = hold ? await changeStoredLedger(stored, (current) => releaseHold(current, step)) : stored;
  if (ledger.unsentSince === undefined) return;

  await updateCopies(ledger, [], step.by);
  await updateLinkedOrder(ledger);
  const quote = async (): Promise<Json> => {
    const [callback] = await getCallbacks(callbackIdsOf(ledger.journal.changes).slice(-1));
    return callback ? quotedJson(callback) : null;
  };
  // The outbox keeps the events of earlier runs, and only deliveries that are still in the log stop a second sending.
  const events = outboxOf(ledger.journal, DEFERRED_STEP).filter(
    ({ timestamp }) => Date.parse(timestamp) >= step.recheckSince,
  );
  if (config) await fanOut(config, events, context, { quote });
  await changeStoredLedger(ledger, (current) => {
    const { unsentSince, ...sent } = current;
    return unsentSince === ledger.unsentSince ? sent : current;
  });
}
