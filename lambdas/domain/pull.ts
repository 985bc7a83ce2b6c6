import { afterPage, FIRST_PAGE, type Paging, type PullPage } from './pull-paging.ts';
import { HOUR, MINUTE, SECOND } from './time.ts';

/*
 * Pull lists a shortcode's payments, to find those whose callback never came. A run reads a period in windows, oldest
 * first, and each window in pages. An empty answer is also what a shortcode without Pull gets, so a run that finds
 * nothing counts as a check only if Daraja still lists a window that it listed payments for before.
 */

export const PULL_REACH = 48 * HOUR;
/** Keeps a window's oldest rows from passing out of reach between two pages, which would shift the offsets. */
const REACH_MARGIN = MINUTE;
/** Under three hours, so that a row's time shows whether it is UTC or Nairobi time. */
const LONGEST_WINDOW = 170 * MINUTE;
/** Each scheduled run reads the end of the last one again, in case Daraja lists a payment late. */
const OVERLAP = 15 * MINUTE;
const RETRY_DELAYS = [5, 15, 45, 60, 120, 300, 300, 600, 600].map((seconds) => seconds * SECOND);

const STOPPED_LISTING =
  'Pull no longer lists payments that it listed before, so its empty answers prove nothing. ' +
  'Ask Safaricom whether Pull is still enabled for the shortcode';

export interface Period {
  from: number;
  until: number;
}

export interface PullRun extends Period {
  /** Where the schedule's unchecked time began. It is before `from` if some of it was out of reach. */
  uncheckedSince: number | null;
  /** What is being listed now. */
  window: Period;
  paging: Paging;
  /** Set while a run that found nothing asks for the `proof` window again. */
  isProving: boolean;
  sawRows: boolean;
  /** Why the period will not count as checked, though the run goes on. */
  problem: string | null;
  /** Failed calls in a row. */
  failures: number;
}

/** What Pull has shown about one shortcode. */
export interface PullFindings {
  /** The host and shortcode. */
  source: string;
  checkedUntil: number | null;
  /** The latest window for which Daraja listed a payment. */
  proof: Period | null;
  failure: string | null;
  /** The latest scheduled period that passed out of reach before it could be checked. */
  missed: Period | null;
  run: PullRun | null;
  lastRunUntil: number | null;
  /** The rows that were logged most recently, so that one which makes no record is not logged by every run. */
  loggedRows: string[];
}

export interface PullState extends PullFindings {
  appId: number;
  /** When `pull_every` was set. */
  scheduledSince: number | null;
  /** The start of a period that was asked for, and whose run has not begun. */
  requestedSince: number | null;
  /** Whether a pull has been asked for since the settings last changed. */
  wasRequested: boolean;
  /** When the worker is to read the app's settings again, after a change. */
  rereadSettingsAt: number | null;
  lease: { id: string; until: number } | null;
  dueAt: number | null;
}

export const noFindings = (source: string): PullFindings => ({
  source,
  checkedUntil: null,
  proof: null,
  failure: null,
  missed: null,
  run: null,
  lastRunUntil: null,
  loggedRows: [],
});

export const newPullState = (appId: number, source: string): PullState => ({
  ...noFindings(source),
  appId,
  scheduledSince: null,
  requestedSince: null,
  wasRequested: false,
  rereadSettingsAt: null,
  lease: null,
  dueAt: null,
});

const oldestInReach = (now: number): number => now - PULL_REACH + REACH_MARGIN;

function windowFrom(time: number, until: number, now: number): Period {
  const from = Math.min(Math.max(time, oldestInReach(now)), until);
  return { from, until: Math.min(from + LONGEST_WINDOW, until) };
}

/** When the schedule's next run is due. `every` is null for an app without `pull_every`. */
export const nextRunTime = ({ scheduledSince, lastRunUntil }: PullState, every: number | null): number | null =>
  every === null || scheduledSince === null ? null : Math.max(scheduledSince, lastRunUntil ?? 0) + every;

/** A requested run also covers what the schedule has yet to check, so that `checkedUntil` never jumps a gap. */
export function startRun(state: PullState, every: number | null, now: number): PullState {
  const { scheduledSince, checkedUntil, requestedSince } = state;
  const inSchedule = (time: number): number | null =>
    every === null || scheduledSince === null ? null : Math.max(scheduledSince, time);
  const starts = [requestedSince, inSchedule((checkedUntil ?? 0) - OVERLAP)];
  const window = windowFrom(Math.min(...starts.filter((start) => start !== null)), now, now);
  const progress = { paging: FIRST_PAGE, isProving: false, sawRows: false, problem: null, failures: 0 };
  return {
    ...state,
    run: { from: window.from, until: now, uncheckedSince: inSchedule(checkedUntil ?? 0), window, ...progress },
    requestedSince: null,
    loggedRows: requestedSince === null ? state.loggedRows : [],
  };
}

/** Moves a run on by one page. Its `run` is null once it has ended. */
export function withPage(state: PullState, run: PullRun, page: PullPage, now: number): PullState {
  const hasRows = page.rows.length > 0;
  if (run.isProving) return endRun(state, { ...run, sawRows: hasRows, problem: hasRows ? null : STOPPED_LISTING });

  const { paging, isLast } = afterPage(run.paging, page);
  const isShort = isLast && paging.rowsRead < (paging.total ?? 0);
  const problem = isShort ? `Daraja counted ${paging.total} payments and listed only ${paging.rowsRead}` : run.problem;
  const next = { ...run, paging, problem, sawRows: run.sawRows || hasRows, failures: 0 };
  const proof = hasRows && run.window.until > (state.proof?.until ?? 0) ? run.window : state.proof;
  const moved = { ...state, proof };
  if (!isLast) return { ...moved, run: next };
  if (run.window.until < run.until)
    return { ...moved, run: { ...next, paging: FIRST_PAGE, window: windowFrom(run.window.until, run.until, now) } };
  if (!next.sawRows && proof && proof.from >= oldestInReach(now))
    return { ...moved, run: { ...next, paging: FIRST_PAGE, window: proof, isProving: true } };
  return endRun(moved, next);
}

function endRun(state: PullState, run: PullRun): PullState {
  const ended = { ...state, run: null, lastRunUntil: run.until, failure: run.problem };
  if (!run.sawRows || run.problem) return ended;
  const since = run.uncheckedSince ?? run.from;
  return {
    ...ended,
    checkedUntil: run.until,
    missed: since < run.from ? { from: since, until: run.from } : state.missed,
  };
}

/** After its last retry a run is dropped. The schedule's next one covers the same unchecked time. */
export function withFailure(state: PullState, run: PullRun, failure: string, now: number): PullState {
  if (run.failures >= RETRY_DELAYS.length) return { ...state, failure, run: null, lastRunUntil: now };
  return { ...state, failure, run: { ...run, failures: run.failures + 1 } };
}

/** While a failed run waited, the start of its window may have passed out of reach. */
export function resumeRun(run: PullRun, now: number): PullRun {
  if (run.failures === 0 || run.isProving || run.window.from >= now - PULL_REACH) return run;
  const window = windowFrom(run.window.from, run.until, now);
  return { ...run, from: window.from, window, paging: FIRST_PAGE };
}

export const retryDelayOf = ({ failures }: PullRun): number => RETRY_DELAYS[failures - 1] ?? 0;
