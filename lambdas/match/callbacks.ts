import { type Callback, NO_SUCH_APP, stepIdOf } from '../domain/callback.ts';
import type { Report } from '../domain/report.ts';
import { DAY } from '../domain/time.ts';
import { findOriginProblem } from '../ingest/origin.ts';
import { transactionIdOf } from '../ingest/transaction-id.ts';
import { isValidation } from '../ingest/validation-urls.ts';
import { sendRequest } from '../outbound/client.ts';
import { awaitAll, chunks } from '../platform/async.ts';
import { logError } from '../platform/logger.ts';
import { recordMetric } from '../platform/metrics.ts';
import { driverOf } from '../providers/registry/drivers.ts';
import { inboundOf, settingsOf } from '../providers/stored.ts';
import type { EmbeddedItem } from '../queues/jobs.ts';
import { isDue, scheduleJob } from '../queues/timers.ts';
import { Unreadable } from '../reading/unreadable.ts';
import type { AppConfig } from '../store/apps.ts';
import { advanceCallback, readCallback } from '../store/callbacks.ts';
import { ItemTooLarge, readEmbedded } from '../store/collection.ts';
import { type CallbackResult, withResult } from './callback-result.ts';
import { confirmWithinLimit } from './confirmation.ts';
import type { MatchContext } from './context.ts';
import { sendOrSchedule } from './deferred-events.ts';
import { fanOut } from './fan-out.ts';
import { quotedJson } from './quoted-json.ts';
import { recordReport, stepOf } from './records.ts';

/** After this long without an answer from the provider, a callback is rejected. It can still be reprocessed. */
const CONFIRM_FOR = 7 * DAY;
const RECORD_IS_FULL = 'The record of this payment is full: it has had thousands of refunds, disputes or changes';
const REPORTS_AT_ONCE = 25;

/**
 * Verifies and reads a callback, records its reports and creates their deliveries. The callback stays `received` until
 * all of those exist, so if this stops halfway, the queue or the sweeper runs it again.
 */
export async function processCallback(
  { id, embedded }: { id: string; embedded?: EmbeddedItem },
  redelivered: boolean,
  context: MatchContext,
): Promise<void> {
  const inTable = embedded && !redelivered ? undefined : await readCallback(id);
  const stored = inTable ?? (embedded && readEmbedded<Callback>(embedded));
  if (stored?.value.status !== 'received') return;
  const callback = stored.value;
  const retryAt = (time: number): Promise<void> =>
    scheduleJob(time, { kind: 'callback', id }, callback.appId, context.enqueue);
  if (callback.dueAt !== null && !isDue(callback.dueAt, Date.now())) {
    return redelivered ? retryAt(callback.dueAt) : undefined;
  }

  const config = await context.appConfig(callback.appId);
  const result: CallbackResult = config
    ? await verifyAndRead(config, callback, context)
    : { status: 'rejected', reason: NO_SUCH_APP };
  const next =
    config && 'reports' in result
      ? await recordCallback(config, callback, result.reports, context)
      : withResult({ ...callback, subject: config ? transactionIdOf(config.app, callback) : null }, result, Date.now());
  if (!(await advanceCallback(stored, next))) return;
  if (next.dueAt !== null) return retryAt(next.dueAt);
  recordMetric('Callbacks');
  if (next.status === 'unreadable') recordMetric('CallbacksUnreadable');
  if (next.status === 'rejected') recordMetric('CallbacksRejected');
}

async function verifyAndRead({ app }: AppConfig, callback: Callback, context: MatchContext): Promise<CallbackResult> {
  const refusal = callback.originChecked || callback.source ? null : await findOriginProblem(app, callback);
  if (refusal) return { status: 'rejected', reason: refusal };
  const driver = driverOf(app);
  if (isValidation(callback, driver)) return { status: 'ignored', reason: 'A validation request is not a payment' };

  const inbound = inboundOf(callback);
  const settings = await settingsOf(app);
  const { confirm } = driver;
  try {
    const confirmation =
      confirm && (await confirmWithinLimit(app, () => confirm(inbound, settings, sendRequest), context));
    if (!confirmation || confirmation.result === 'genuine') {
      const authenticated = callback.tokenHash !== null || driver.signature !== undefined;
      return { ...driver.read({ ...inbound, answer: confirmation?.answer }, settings), authenticated };
    }
    const waits = confirmation.result === 'unanswered' && Date.now() - callback.receivedAt < CONFIRM_FOR;
    return { status: waits ? 'received' : 'rejected', reason: confirmation.reason };
  } catch (error) {
    if (error instanceof Unreadable) return { status: 'unreadable', reason: error.message };
    // Trying again would meet the same fault. The message is left out, since it may quote the body.
    logError('A driver failed', (error as Error).name, { callback: callback.id });
    return { status: 'unreadable', reason: `The ${app.provider} driver failed: ${(error as Error).message}` };
  }
}

async function recordCallback(
  config: AppConfig,
  callback: Callback,
  reports: Report[],
  context: MatchContext,
): Promise<Callback> {
  try {
    const subject = await recordReports(config, callback, reports, context);
    return withResult({ ...callback, subject }, { status: 'processed', reports }, Date.now());
  } catch (error) {
    if (!(error instanceof ItemTooLarge)) throw error;
    const subject = transactionIdOf(config.app, callback);
    return withResult({ ...callback, subject }, { status: 'unreadable', reason: RECORD_IS_FULL }, Date.now());
  }
}

/**
 * Records the reports and creates their deliveries.
 * Returns the receipt to index a repeated callback under, because the payment's journal will not list it.
 */
async function recordReports(
  config: AppConfig,
  callback: Callback,
  reports: Report[],
  context: MatchContext,
): Promise<string | null> {
  const applyOne = async (report: Report): Promise<string | null> => {
    const step = { ...stepOf(config.app.id, stepIdOf(callback)), quiet: callback.quiet };
    const source = { arrivedAt: callback.receivedAt, foundBy: callback.source };
    const { subject, journaled, events, ledger } = await recordReport(config.app, report, step, source);
    await fanOut(config, events, context, { quote: async () => quotedJson(callback) });
    if (ledger) await sendOrSchedule(config, ledger, context);
    return journaled ? null : subject;
  };
  const subjects: (string | null)[] = [];
  for (const some of chunks(reports, REPORTS_AT_ONCE)) subjects.push(...(await awaitAll(some.map(applyOne))));
  return subjects[0] ?? null;
}
