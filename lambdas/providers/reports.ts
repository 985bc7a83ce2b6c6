import type { PaymentReport, Report } from '../domain/report.ts';
import type { Details, FailureCode, Status } from '../domain/transaction.ts';
import { quoteSafely } from '../reading/unreadable.ts';
import type { Reading } from './driver.ts';

export const processed = (...reports: Report[]): Reading => ({ status: 'processed', reports });
export const ignored = (reason: string): Reading => ({ status: 'ignored', reason });
export const rejected = (reason: string): Reading => ({ status: 'rejected', reason });

/** Ignores a callback whose status or topic is unknown, and names it in the reason. Its meaning is never guessed. */
export const unknownWord = (field: string, word: string): Reading =>
  ignored(`${field} ${quoteSafely(word)} is not one that the gateway knows, so nothing was recorded`);

/** Looks up a provider's word, whatever its case, width, spaces and punctuation. */
export function vocabulary<Meaning>(meanings: Record<string, Meaning>): (word: string | null) => Meaning | undefined {
  const keyOf = (word: string): string =>
    word
      .slice(0, 100)
      .normalize('NFKC')
      .toLowerCase()
      .replace(/[\s._-]/g, '');
  const byKey = new Map(Object.entries(meanings).map(([word, meaning]) => [keyOf(word), meaning]));
  return (word) => byKey.get(keyOf(word ?? ''));
}

/** Leaves out what the callback did not say, since every byte of a record is paid for on each write. */
export function providerDetails(details: Record<string, string | null>): Record<string, string> | null {
  const known = Object.entries(details).filter((entry): entry is [string, string] => entry[1] !== null);
  return known.length > 0 ? Object.fromEntries(known) : null;
}

/**
 * Turns a notice that repeats a payment's details, but says that it was reversed, into a report of both.
 * Such notices share no id for the reversal, so it is named after the payment and counts once, whichever reports it.
 */
export function wholeReversal(notice: PaymentReport, paymentId: string): PaymentReport {
  const { transaction_time: time = null, ...details } = notice.details;
  const amount = details.amount ?? null;
  return {
    ...notice,
    status: 'STATUS_COMPLETED',
    authority: 0,
    details,
    refund: { id: `${paymentId}-reversal`, kind: 'refund', status: 'STATUS_COMPLETED', amount, time },
  };
}

/** A payment's outcome, as a provider's event name or status word reports it. */
export type Outcome = Pick<PaymentReport, 'stage'> & { status: Status };

export const COMPLETED: Outcome = { status: 'STATUS_COMPLETED' };
export const PENDING: Outcome = { status: 'STATUS_PENDING' };
export const AUTHORIZED: Outcome = { status: 'STATUS_PENDING', stage: 'authorized' };
export const FAILED: Outcome = { status: 'STATUS_FAILED' };
export const CANCELLED: Outcome = { status: 'STATUS_FAILED', stage: 'cancelled' };
export const EXPIRED: Outcome = { status: 'STATUS_FAILED', stage: 'expired' };

/** A record's failure fields. Empty unless the outcome is a failure. */
export function failureDetails(
  { status, stage }: Outcome,
  reason: string | null,
  cause: FailureCode = 'failed',
): Partial<Details> {
  if (status !== 'STATUS_FAILED') return {};
  const code = stage === 'cancelled' ? 'cancelled' : stage === 'expired' ? 'timeout' : cause;
  return { failure_code: code, failure_reason: reason };
}
