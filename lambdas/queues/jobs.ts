import type { PaymentId } from '../domain/ledger.ts';

/** A copy of a stored item inside its job, which saves the worker a read. */
export interface EmbeddedItem {
  format: number;
  revision: string;
  document: string;
}

/** A queue message. Unless it embeds a callback, it only refers to a stored item, so it is safe to repeat or lose. */
export type MatchJob =
  | { kind: 'callback'; id: string; embedded?: EmbeddedItem }
  | { kind: 'expected-payment'; id: string }
  | { kind: 'ledger'; appId: number; id: PaymentId }
  | { kind: 'task'; id: string }
  | { kind: 'pull'; appId: number }
  | { kind: 'notices'; appId: number; id: number };

export type DeliveryJob = { kind: 'delivery'; id: string; embedded?: EmbeddedItem };

export type Job = MatchJob | DeliveryJob;

/** A job that a timer sends also holds the time that it was scheduled for. */
export type ScheduledJob = Job & { scheduledFor?: number };

/** `delivery` takes first attempts to healthy endpoints, and `retry` all other deliveries. */
export type QueueName = 'match' | 'delivery' | 'retry';

/** The queue for a job that a timer or the sweeper sends. */
export const requeueTarget = (job: Job): 'match' | 'retry' => (job.kind === 'delivery' ? 'retry' : 'match');

// In a message, `embedded` is spelled `carried`. Messages outlive a deployment, so that name cannot change.

export function serializeJob(job: Job): string {
  const { embedded, ...rest } = job as Job & { embedded?: EmbeddedItem };
  return JSON.stringify({ ...rest, carried: embedded });
}

export function parseJob<Expected extends Job>(body: string): Expected {
  try {
    const { carried, ...rest } = JSON.parse(body);
    return { ...rest, embedded: carried };
  } catch {
    // The parser's own message would quote the body into the log.
    throw new Error('The message is not JSON');
  }
}
