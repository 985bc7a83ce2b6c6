import type { App } from '../domain/app.ts';
import type { Callback } from '../domain/callback.ts';
import { logWarning } from '../platform/logger.ts';
import { driverOf } from '../providers/registry/drivers.ts';
import { inboundOf } from '../providers/stored.ts';
import { Unreadable } from '../reading/unreadable.ts';

/** Returns the payment id in a callback, so that one which made no record can still be looked up. Never throws. */
export function transactionIdOf(app: App, callback: Callback): string | null {
  try {
    return driverOf(app).transactionId?.(inboundOf(callback)) ?? null;
  } catch (error) {
    // The error's message is left out, since it may quote the body.
    if (!(error instanceof Unreadable)) logWarning('A driver failed', (error as Error).name, { callback: callback.id });
    return null;
  }
}
