import { type Callback, REJECTED_RETENTION } from '../domain/callback.ts';
import { MINUTE, SECOND } from '../domain/time.ts';
import { withTimeout } from '../platform/async.ts';
import { logWarning } from '../platform/logger.ts';
import { recordMetric } from '../platform/metrics.ts';
import { errorReply, type HttpReply } from '../platform/replies.ts';
import { storeCallback } from '../store/callbacks.ts';
import { encodeItem } from '../store/collection.ts';

/** Anyone can send these, so each worker keeps only this many kilobytes of them a minute for an app. */
const KILOBYTES_A_MINUTE = 60;

let minute = 0;
const kept = new Map<number, number>();

function isWithinAllowance({ appId, bytes, receivedAt }: Callback): boolean {
  if (Math.floor(receivedAt / MINUTE) !== minute) kept.clear();
  minute = Math.floor(receivedAt / MINUTE);
  const before = kept.get(appId) ?? 0;
  kept.set(appId, before + 1 + Math.floor(bytes.length / 1024));
  return before < KILOBYTES_A_MINUTE;
}

/** Logs a callback that needs no further work. The provider's answer does not depend on it. */
export async function storeFinishedCallback(callback: Callback, timeout = SECOND): Promise<void> {
  try {
    await withTimeout(timeout, storeCallback(encodeItem(callback)));
  } catch (error) {
    logWarning('A finished callback could not be logged', error, { callback: callback.id });
  }
}

/** Keeps a callback that failed its origin check, since the fault may be a mistyped key. */
export async function rejectCallback(callback: Callback, reason: string): Promise<HttpReply> {
  recordMetric('CallbacksRejected');
  if (isWithinAllowance(callback)) {
    await storeFinishedCallback({
      ...callback,
      status: 'rejected',
      reason,
      expiresAt: callback.receivedAt + REJECTED_RETENTION,
    });
  }
  return errorReply(401, 'unauthorized', reason);
}
