import { decompressDocument } from '../lambdas/store/document.ts';
import type { AwsAnswer, AwsCall } from '../local/runtime.ts';

/** The write failed in a way that leaves open whether it took effect. */
const UNKNOWN = 'unknown';
const UNSETTLED = ['received', 'pending', UNKNOWN];

/**
 * Tracks the status of every callback and delivery from the functions' writes to the log table. Reading a log through
 * the API takes a query for each shard, so a test that polled the API would spend most of its time on that.
 */
export class LogWatcher {
  /** Keyed by the log (`cb#<app>` or `dlv#<app>`), then by the entry's sort key. */
  readonly #logs = new Map<string, Map<string, string>>();
  #isClosed = false;

  /** After this it vouches for nothing, since a restarted gateway may be writing to the same data. */
  close(): void {
    this.#isClosed = true;
  }

  record({ operation, input }: AwsCall, answer: AwsAnswer | 'drop'): void {
    const log = operation === 'PutItem' && /^(cb|dlv)#\d+(?=#\d$)/.exec(input.Item.pk.S)?.[0];
    if (!log || (answer !== 'drop' && answer.body.__type?.endsWith('ConditionalCheckFailedException'))) return;
    const { sk, v, doc } = input.Item;
    const isStored = answer !== 'drop' && answer.status === 200;
    const status = isStored
      ? decompressDocument<{ status: string }>(Number(v.N), Buffer.from(doc.B, 'base64')).status
      : UNKNOWN;
    this.#logs.set(log, (this.#logs.get(log) ?? new Map()).set(sk.S, status));
  }

  /** Whether every callback of the app has been processed, and every delivery has had its first attempt. */
  isSettled(appId: number): boolean {
    return !this.#has(`cb#${appId}`, UNSETTLED) && !this.#has(`dlv#${appId}`, UNSETTLED);
  }

  mayHaveDelivery(appId: number, status: string): boolean {
    return this.#has(`dlv#${appId}`, [status, UNKNOWN]);
  }

  #has(log: string, statuses: readonly string[]): boolean {
    return this.#isClosed || [...(this.#logs.get(log)?.values() ?? [])].some((status) => statuses.includes(status));
  }
}
