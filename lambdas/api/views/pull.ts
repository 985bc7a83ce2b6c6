import * as v from 'valibot';
import { noFindings, type PullFindings, type PullState } from '../../domain/pull.ts';
import { iso, isoOrNull } from '../../domain/time.ts';
import type { PullSettings } from '../../providers/mpesa/daraja/pull.ts';
import { maybeText, maybeTime, time } from './records.ts';

const pullSchema = v.object({
  status: v.picklist(['off', 'unproven', 'working', 'failing']),
  reason: maybeText,
  checked_until: maybeTime,
  running: v.pipe(v.boolean(), v.description('False between runs, and while a run that failed waits to try again')),
  missed: v.nullable(v.object({ from: time, until: time })),
});

export const reconciliationSchema = v.object({ pull: pullSchema });

type PullView = v.InferOutput<typeof pullSchema>;

const UNPROVEN =
  'Pull has not listed any payment yet. Daraja gives the same empty answer for a shortcode that is not registered for Pull';
const NO_SCHEDULE = 'The schedule is missing, as it can be after a restore. Pull once to start it again';
const IDLE =
  'Pull has listed no payment for 48 hours, so the time since then counts as checked only once it lists another';

export function pullView(settings: PullSettings | undefined, state: PullState | undefined): PullView {
  const findings = state && state.source === settings?.source ? state : noFindings('');
  const { checkedUntil, missed, run } = findings;
  return {
    ...statusOf(settings, state, findings),
    checked_until: isoOrNull(checkedUntil),
    running: Boolean(state?.requestedSince || (run && (run.failures === 0 || state?.lease))),
    missed: missed && { from: iso(missed.from), until: iso(missed.until) },
  };
}

function statusOf(
  settings: PullSettings | undefined,
  state: PullState | undefined,
  { failure, proof, checkedUntil, lastRunUntil }: PullFindings,
): Pick<PullView, 'status' | 'reason'> {
  if (!settings) return { status: 'off', reason: 'The app has no daraja settings' };
  if (!settings.everyMs && !state?.wasRequested) return { status: 'off', reason: 'daraja.pull_every is not set' };
  if (settings.everyMs && !state?.scheduledSince) return { status: 'failing', reason: NO_SCHEDULE };
  if (failure) return { status: 'failing', reason: failure };
  if (!proof) return { status: 'unproven', reason: UNPROVEN };
  return { status: 'working', reason: checkedUntil !== null && checkedUntil !== lastRunUntil ? IDLE : null };
}
