import { SECOND } from '../../lambdas/domain/time.ts';
import type { Gateway } from '../api/client.ts';
import { isLoopback } from '../api/http.ts';
import { waitFor } from '../waiting.ts';
import { failed, type GatewayStatus, type Outcome, ok, skipped, warning } from './findings.ts';

/** The same limit as the `SweeperBehind` alarm. */
const LONGEST_LAG_SECONDS = 300;
/** Two runs of a sweeper that runs every minute. */
const TWO_SWEEPS = 130 * SECOND;
/** Ends a wait on a gateway that has stopped answering, whose clock then cannot be read. */
const GIVE_UP_SECONDS = 240;
const NEW_ACCOUNT_QUOTA = 10;

const SWEEPER_FIX =
  "Read the sweeper function's log, and check that its EventBridge rule is enabled. It catches up by itself once it runs";

/** Asks until there is an answer. Deadlines are on the gateway's clock, which each status carries. */
export function watchGateway<Result>(
  gateway: Gateway,
  what: string,
  signal: AbortSignal,
  ask: (status: GatewayStatus) => Promise<Result | undefined> | Result | undefined,
): Promise<Result> {
  return waitFor(what, GIVE_UP_SECONDS, async () => ask(await gateway.get<GatewayStatus>('/status')), signal);
}

export function checkSweeperLag({ sweeper }: GatewayStatus): Outcome {
  if (!sweeper) return warning('The sweeper has not run yet', `In a new stack, wait a minute. ${SWEEPER_FIX}`);
  if (sweeper.lag_seconds < LONGEST_LAG_SECONDS) return ok(`The sweeper is ${sweeper.lag_seconds} s behind`);
  const minutes = Math.round(sweeper.lag_seconds / 60);
  return failed(`The sweeper is ${minutes} minutes behind, so work whose message was lost is waiting`, SWEEPER_FIX);
}

/** A sweeper that has only just stopped has no lag yet, so this waits to see it move on from `earlier`. */
export function checkSweeperRuns(gateway: Gateway, earlier: GatewayStatus, signal: AbortSignal): Promise<Outcome> {
  return watchGateway(gateway, 'a sweep', signal, (status) => {
    const lag = checkSweeperLag(status);
    if (lag.status === 'failed' || status.sweeper?.checked_until !== earlier.sweeper?.checked_until) return lag;
    const isOverdue = Date.parse(status.time) - Date.parse(earlier.time) > TWO_SWEEPS;
    return isOverdue ? failed('The sweeper has not run in the last two minutes', SWEEPER_FIX) : undefined;
  });
}

export function checkQuota({ url, lambda_concurrency_quota: quota }: GatewayStatus): Outcome {
  if (isLoopback(new URL(url))) return skipped('Nothing throttles a local gateway');
  const detail = `The stack is set up for a Lambda concurrency quota of ${quota}`;
  if (quota > NEW_ACCOUNT_QUOTA) return ok(detail);
  return failed(
    `${detail}. If that is the account's quota, a few callbacks at once are throttled, and M-Pesa does not resend`,
    'Read the quota with "aws lambda get-account-settings", and have it raised to 1,000 in Service Quotas. ' +
      'Then set lambdaConcurrencyQuota in tarishi.json, and run "cdk deploy"',
  );
}
