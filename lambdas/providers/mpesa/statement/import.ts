import type { CallbackStatus } from '../../../domain/callback.ts';
import { MINUTE, SECOND } from '../../../domain/time.ts';
import { BATCH_SIZES, batchesOf, forEachBatch, type StatementApi, sleep, withRetries } from './api.ts';
import type { StatementPayment } from './types.ts';

export interface ImportRequest {
  appId: number;
  shortcode: string | null;
  payments: readonly StatementPayment[];
  announce: boolean;
  /** How long to wait when nothing more gets recorded. */
  timeoutMs?: number;
}

export interface ImportResult {
  /** Payments that the gateway was seen to record. */
  imported: number;
  refused: { receipt: string; reason: string }[];
}

/** One imported row, which is a callback in the app's log. */
export interface ImportedRow {
  id: string;
  status: CallbackStatus;
  reason: string | null;
}

/** Live callbacks share the queue, so an import never puts more than this many batches ahead of them. */
const BATCHES_AT_ONCE = 2;
/** The gateway repeats interrupted work within five minutes. */
export const IMPORT_TIMEOUT_MS = 6 * MINUTE;

/**
 * Records payments from a statement, and returns once the gateway has. Importing a payment twice changes nothing, so
 * an import that was interrupted can be run again.
 */
export async function importPayments(
  api: StatementApi,
  { appId, shortcode, payments, announce, timeoutMs = IMPORT_TIMEOUT_MS }: ImportRequest,
  onProgress: (imported: number) => void,
): Promise<ImportResult> {
  const path = `/apps/${appId}/statement-rows`;
  const result: ImportResult = { imported: 0, refused: [] };
  let progressedAt = performance.now();

  await forEachBatch(batchesOf(payments, BATCH_SIZES.payments), BATCHES_AT_ONCE, async (batch) => {
    const { ids } = await withRetries(api, () =>
      api.post<{ ids: string[] }>(path, { shortcode, announce, payments: batch }),
    );
    const waiting = new Map(ids.map((id, index) => [id, batch[index]?.receipt ?? '']));
    for (let delay = 100; waiting.size > 0; delay = Math.min(1.5 * delay, SECOND)) {
      await sleep(delay);
      const query = { ids: [...waiting.keys()].join(',') };
      const { data } = await withRetries(api, () => api.get<{ data: ImportedRow[] }>(path, query));
      for (const { id, status, reason } of data.filter((row) => row.status !== 'received')) {
        if (status === 'processed') result.imported++;
        else result.refused.push({ receipt: waiting.get(id) ?? '', reason: reason ?? status });
        waiting.delete(id);
        progressedAt = performance.now();
      }
      onProgress(result.imported);
      if (waiting.size > 0 && performance.now() - progressedAt > timeoutMs) {
        throw new Error(`The gateway recorded nothing for ${Math.round(timeoutMs / SECOND)} s`);
      }
    }
  });
  return result;
}
