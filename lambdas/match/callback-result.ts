import { type Callback, type CallbackStatus, nextConfirmationTime, REJECTED_RETENTION } from '../domain/callback.ts';
import { MINUTE } from '../domain/time.ts';
import { fitsRejectionCap } from '../ingest/rejection-cap.ts';
import type { Reading } from '../providers/driver.ts';
import { logRetention } from '../store/unfinished.ts';

export type CallbackResult = (Reading | { status: Exclude<CallbackStatus, 'processed'>; reason: string }) & {
  /** Whether the callback passed a token or signature check, which a stranger cannot do. */
  authenticated?: boolean;
};

/** More than any one payment's callback needs. */
const ORDINARY_BODY_BYTES = 4096;

/** The callback as it is to be stored after a reading. */
export function withResult(callback: Callback, result: CallbackResult, now: number): Callback {
  const { status } = result;
  const reason = 'reason' in result ? result.reason : null;
  if (status === 'received') return { ...callback, reason, dueAt: nextConfirmationTime(callback, now) };

  const finished = { ...callback, status, reason, dueAt: null };
  if (status === 'rejected' && !isExemptFromCap(callback, result) && !fitsRejectionCap(callback)) {
    // The callback was stored on arrival. An expired item is as good as deleted, and is written in the same step.
    return { ...finished, bytes: '', subject: null, expiresAt: now - MINUTE };
  }
  // Reprocessing never shortens a callback's life, and gives one that was wrongly rejected its full term.
  const term = status === 'rejected' ? now + REJECTED_RETENTION : callback.receivedAt + logRetention();
  return { ...finished, expiresAt: callback.run > 0 ? Math.max(term, callback.expiresAt) : term };
}

/**
 * The cap on rejected callbacks is for what strangers send. It must not drop one that the merchant has reprocessed, or
 * a real payment that passed its token or signature check and was rejected for a mistyped setting, such as a shortcode.
 */
function isExemptFromCap({ run, source, bytes }: Callback, { authenticated = false }: CallbackResult): boolean {
  return run > 0 || source !== undefined || (authenticated && bytes.length <= ORDINARY_BODY_BYTES);
}
