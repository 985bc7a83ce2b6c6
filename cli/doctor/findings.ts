import { messageOf } from '../../local/errors.ts';
import { CommandError } from '../errors.ts';

/** The result of one check. Every warning and failure says what to do. */
export type Outcome =
  { status: 'ok' | 'skipped'; detail: string } | { status: 'warning' | 'failed'; detail: string; fix: string };

export type Finding = { check: string } & Outcome;

export const ok = (detail: string): Outcome => ({ status: 'ok', detail });
export const skipped = (detail: string): Outcome => ({ status: 'skipped', detail });
export const warning = (detail: string, fix: string): Outcome => ({ status: 'warning', detail, fix });
export const failed = (detail: string, fix: string): Outcome => ({ status: 'failed', detail, fix });

/** The `GET /status` reply. */
export interface GatewayStatus {
  version: string;
  url: string;
  time: string;
  lambda_concurrency_quota: number;
  sweeper: { checked_until: string; lag_seconds: number } | null;
}

export const API_FIX =
  "Read the logs of the query and manage functions. If they are empty, check the account's Lambda concurrency quota";

/** Collects the findings, and passes each on as soon as it is known. */
export class Findings {
  readonly all: Finding[] = [];
  readonly #onFinding: (finding: Finding) => void;
  readonly #signal: AbortSignal;

  constructor(onFinding: (finding: Finding) => void, signal: AbortSignal) {
    this.#onFinding = onFinding;
    this.#signal = signal;
  }

  /** Returns false for a failure or a skipped check, so that the checks which depend on it are skipped. */
  add(check: string, outcome: Outcome): boolean {
    const finding = { check, ...outcome };
    this.all.push(finding);
    this.#onFinding(finding);
    return outcome.status === 'ok' || outcome.status === 'warning';
  }

  /** A request that fails is that check's failure. A check that Ctrl-C cuts short has no result. */
  async run(check: string, examine: () => Promise<Outcome>, fix = API_FIX): Promise<boolean> {
    const outcome = this.#signal.aborted ? undefined : await examine().catch((error) => failed(messageOf(error), fix));
    if (!outcome || this.#signal.aborted) throw new CommandError('Stopped before every check had run');
    return this.add(check, outcome);
  }
}
