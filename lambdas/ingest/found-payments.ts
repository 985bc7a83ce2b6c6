import type { Callback } from '../domain/callback.ts';
import { newCallbackId } from '../domain/ids.ts';
import type { FoundBy, JsonObject } from '../domain/transaction.ts';
import { awaitAll } from '../platform/async.ts';
import { logWarning } from '../platform/logger.ts';
import { enqueueAll } from '../queues/send.ts';
import { markAndStoreCallback } from '../store/callbacks.ts';
import { logRetention } from '../store/unfinished.ts';

/**
 * Stores payments that a query, Pull or a statement found, each as a callback, and queues them for the matcher. The
 * app's driver reads them like any other callback, so there is one way into the ledger. Returns the callbacks' ids.
 */
export async function storeFoundPayments(
  appId: number,
  source: FoundBy,
  bodies: readonly JsonObject[],
  { announce = true } = {},
): Promise<string[]> {
  const callbacks = bodies.map((body) => foundCallback(appId, source, body, announce));
  await awaitAll(callbacks.map(markAndStoreCallback));
  const envelopes = callbacks.map(({ id }) => ({ job: { kind: 'callback', id } as const, appId }));
  await enqueueAll('match', envelopes).catch((error) =>
    logWarning('Found payments were left to the sweeper', error, { app: appId }),
  );
  return callbacks.map(({ id }) => id);
}

function foundCallback(appId: number, source: FoundBy, body: JsonObject, announce: boolean): Callback {
  const now = Date.now();
  return {
    id: newCallbackId(appId, now),
    appId,
    route: 'pay',
    action: '',
    receivedAt: now,
    sourceIp: '',
    contentType: 'application/json',
    bytes: Buffer.from(JSON.stringify(body)).toString('latin1'),
    url: '',
    headers: {},
    tokenHash: null,
    originChecked: true,
    source,
    ...(!announce && { quiet: true }),
    status: 'received',
    reason: null,
    run: 0,
    dueAt: null,
    subject: null,
    expiresAt: now + logRetention(),
  };
}
