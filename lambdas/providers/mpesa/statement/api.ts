import { SECOND } from '../../../domain/time.ts';
import type { Transaction } from '../../../domain/transaction.ts';

/** The most that one request to each route may hold. */
export const BATCH_SIZES = { receipts: 400, payments: 100 } as const;
/** The longest type, party or reference that can be imported. */
export const MAX_TEXT_LENGTH = 200;
export const RECEIPT = /^[A-Z\d]{6,20}$/;

/** As much of a record as a comparison needs. */
export type ReceiptRecord = { receipt: string; paid_at: string } & Pick<
  Transaction,
  'status' | 'amount' | 'currency' | 'payee_account' | 'reference'
>;

/** The gateway's API, as the command line and the dashboard each call it. Paths are below `/api/v1`. */
export interface StatementApi {
  get<Reply>(path: string, query: Record<string, string | undefined>): Promise<Reply>;
  post<Reply>(path: string, body: object): Promise<Reply>;
  /** Whether the same request may succeed later. */
  isTemporary(error: unknown): boolean;
}

export const sleep = (milliseconds: number): Promise<void> => new Promise((done) => setTimeout(done, milliseconds));

const RETRY_DELAYS = [0.5 * SECOND, 2 * SECOND, 5 * SECOND];

/** A long comparison must outlast a moment's trouble. Every statement route can be repeated safely. */
export async function withRetries<Reply>(api: StatementApi, request: () => Promise<Reply>): Promise<Reply> {
  for (const delay of RETRY_DELAYS) {
    try {
      return await request();
    } catch (error) {
      if (!api.isTemporary(error)) throw error;
      await sleep(delay);
    }
  }
  return request();
}

export function* batchesOf<Item>(items: readonly Item[], size: number): Generator<Item[]> {
  for (let start = 0; start < items.length; start += size) yield items.slice(start, start + size);
}

/** Works on a few batches at a time, and starts no more once one has failed. */
export async function forEachBatch<Item>(
  batches: Generator<Item[]>,
  atOnce: number,
  work: (batch: Item[]) => Promise<void>,
): Promise<void> {
  // The workers share one generator, which an error in any of them closes.
  const workers = Array.from({ length: atOnce }, async () => {
    for (const batch of batches) await work(batch);
  });
  await Promise.allSettled(workers);
  await Promise.all(workers);
}
