import type { App } from '../domain/app.ts';
import { type Callback, REJECTED_RETENTION } from '../domain/callback.ts';
import { SECOND } from '../domain/time.ts';
import { withTimeout } from '../platform/async.ts';
import { logWarning } from '../platform/logger.ts';
import { recordMetric } from '../platform/metrics.ts';
import { errorReply, type HttpReply } from '../platform/replies.ts';
import { storeCallback } from '../store/callbacks.ts';
import { encodeItem } from '../store/collection.ts';
import { fitsRejectionCap } from './rejection-cap.ts';

/** Logs a callback that needs no further work. The provider's answer does not depend on it. */
export async function storeFinishedCallback(callback: Callback, timeout = SECOND): Promise<void> {
  try {
    await withTimeout(timeout, storeCallback(encodeItem(callback)));
  } catch (error) {
    logWarning('A finished callback could not be logged', error, { callback: callback.id });
  }
}

/** Answers a callback that failed its origin check. It is kept, because the cause may be a mistyped key. */
export async function rejectCallback(app: App, callback: Callback, reason: string): Promise<HttpReply> {
  recordMetric('CallbacksRejected');
  if (fitsRejectionCap(callback)) {
    // Imported here because it loads every driver, which would slow the cold start for accepted callbacks.
    const { transactionIdOf } = await import('./transaction-id.ts');
    await storeFinishedCallback({
      ...callback,
      status: 'rejected',
      reason,
      subject: transactionIdOf(app, callback),
      expiresAt: callback.receivedAt + REJECTED_RETENTION,
    });
  }
  return errorReply(401, 'unauthorized', reason);
}
