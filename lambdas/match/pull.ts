import { digest, randomHex } from '../domain/ids.ts';
import { recordOf } from '../domain/ledger-records.ts';
import {
  nextRunTime,
  noFindings,
  type PullRun,
  type PullState,
  resumeRun,
  retryDelayOf,
  startRun,
  withFailure,
  withPage,
} from '../domain/pull.ts';
import { MINUTE, SECOND } from '../domain/time.ts';
import type { JsonObject } from '../domain/transaction.ts';
import { storeFoundPayments } from '../ingest/found-payments.ts';
import { awaitAll, chunks } from '../platform/async.ts';
import { logWarning } from '../platform/logger.ts';
import { type DarajaAccount, darajaAccountOf } from '../providers/mpesa/daraja/account.ts';
import { type PullSettings, pullPage, pullScope, pullSettingsOf } from '../providers/mpesa/daraja/pull.ts';
import { textOf } from '../providers/mpesa/daraja/replies.ts';
import { isDue, scheduleJob } from '../queues/timers.ts';
import { getApp } from '../store/apps.ts';
import { getLedger } from '../store/payments.ts';
import { changePullState } from '../store/pulls.ts';
import type { MatchContext } from './context.ts';

/** As long as the matcher can run, so that only a worker that has died loses its lease. */
const LEASE = MINUTE;
/** A job asks for no more pages after this long. It saves its place, and the next job goes on from there. */
const ASK_FOR = 5 * SECOND;
const ROWS_AT_ONCE = 50;
const LOGGED_ROWS_KEPT = 100;

/** Does the next part of an app's Pull, if any is due, and sets the timer for the part after it. */
export async function continuePull(appId: number, redelivered: boolean, context: MatchContext): Promise<void> {
  const app = await getApp(appId);
  const settings = app && pullSettingsOf(app);
  const account = app && (await darajaAccountOf(app));
  const leaseId = randomHex(8);
  const leased = await changePullState(appId, (state) => state && leaseIfDue(state, leaseId, settings));
  if (!leased) return;
  if (leased.lease?.id !== leaseId) return redelivered ? setTimer(leased, context) : undefined;

  const { state, resumeAt } = account ? await readPages(leased, account, context) : { state: leased, resumeAt: null };
  const saved = await changePullState(appId, (current) =>
    current?.lease?.id === leaseId ? release(current, state, resumeAt, settings) : current,
  );
  if (saved) await setTimer(saved, context);
}

async function setTimer({ appId, dueAt }: PullState, context: MatchContext): Promise<void> {
  if (dueAt !== null) await scheduleJob(dueAt, { kind: 'pull', appId }, appId, context.enqueue);
}

function leaseIfDue(state: PullState, id: string, settings: PullSettings | undefined): PullState {
  const now = Date.now();
  if (state.dueAt === null || !isDue(state.dueAt, now) || (state.lease && !isDue(state.lease.until, now))) return state;
  const rereadSettingsAt =
    state.rereadSettingsAt && !isDue(state.rereadSettingsAt, now) ? state.rereadSettingsAt : null;
  let leased: PullState = { ...state, lease: { id, until: now + LEASE }, dueAt: now + LEASE, rereadSettingsAt };
  if (!settings) return { ...leased, run: null, requestedSince: null };
  if (settings.source !== state.source) leased = { ...leased, ...noFindings(settings.source) };
  const { run, requestedSince } = leased;
  // A request waits for a run that is making progress, and takes over from one that is failing.
  if (run && run.failures > 0 && requestedSince !== null)
    return startRun({ ...leased, requestedSince: Math.min(requestedSince, run.from) }, settings.everyMs, now);
  if (run) return { ...leased, run: resumeRun(run, now) };
  const scheduledAt = nextRunTime(leased, settings.everyMs);
  const isWanted = requestedSince !== null || (scheduledAt !== null && isDue(scheduledAt, now));
  return isWanted ? startRun(leased, settings.everyMs, now) : leased;
}

/** Stores the worker's findings, and keeps what the API has written in the meantime. */
function release(
  current: PullState,
  worked: PullState,
  resumeAt: number | null,
  settings: PullSettings | undefined,
): PullState {
  const { scheduledSince, requestedSince, wasRequested, rereadSettingsAt } = current;
  const state = { ...worked, scheduledSince, requestedSince, wasRequested, rereadSettingsAt, lease: null };
  const nextRunAt = resumeAt ?? nextRunTime(state, settings?.everyMs ?? null);
  const isRequestWaiting = requestedSince !== null && (!state.run || state.run.failures > 0);
  const times = [isRequestWaiting ? Date.now() : nextRunAt, rereadSettingsAt].filter((time) => time !== null);
  return { ...state, dueAt: times.length > 0 ? Math.min(...times) : null };
}

/** `resumeAt` is null if no run is left unfinished. */
async function readPages(
  leased: PullState,
  account: DarajaAccount,
  context: MatchContext,
): Promise<{ state: PullState; resumeAt: number | null }> {
  const stopAt = performance.now() + ASK_FOR;
  let state = leased;
  while (state.run) {
    const { run } = state;
    if (performance.now() > stopAt) return { state, resumeAt: Date.now() };
    const page = await context.whileIdle(pullPage(account, run.window, run.paging.offset));
    if (!page.ok) {
      if (page.retryAt) return { state, resumeAt: page.retryAt };
      logWarning('A pull from Daraja failed', page.reason, { app: state.appId });
      const failed = withFailure(state, run, page.reason, Date.now());
      return { state: failed, resumeAt: failed.run && Date.now() + retryDelayOf(failed.run) };
    }
    if (!run.isProving) state = await logNewRows(state, run, account, page.rows);
    state = withPage(state, run, { rows: page.rows.map(fingerprint), total: page.total }, Date.now());
  }
  return { state, resumeAt: null };
}

const fingerprint = (row: JsonObject): string => digest(JSON.stringify(row)).slice(0, 12);

async function logNewRows(
  state: PullState,
  run: PullRun,
  account: DarajaAccount,
  rows: JsonObject[],
): Promise<PullState> {
  const logged = [...state.loggedRows];
  for (const some of chunks(
    rows.filter((row) => !logged.includes(fingerprint(row))),
    ROWS_AT_ONCE,
  )) {
    const onRecord = await awaitAll(some.map((row) => isOnRecord(state.appId, row)));
    const fresh = some.filter((_, index) => !onRecord[index]);
    await storeFoundPayments(
      state.appId,
      'pull',
      fresh.map((row) => ({ ...row, ...pullScope(account, run.window) })),
    );
    logged.push(...fresh.map(fingerprint));
  }
  return { ...state, loggedRows: logged.slice(-LOGGED_ROWS_KEPT) };
}

/** An STK callback has no reference, so a row is also new if it brings the one that a lost confirmation had. */
async function isOnRecord(appId: number, row: JsonObject): Promise<boolean> {
  const receipt = textOf(row, 'transactionId')?.toUpperCase();
  const ledger = receipt ? await getLedger(appId, { kind: 'receipt', value: receipt }) : undefined;
  if (!ledger?.status) return false;
  const { status, amount, reference } = recordOf(ledger);
  const isPaid = status === 'STATUS_COMPLETED' || status === 'STATUS_REVERSED';
  return isPaid && amount !== null && (reference !== null || !textOf(row, 'billreference'));
}
