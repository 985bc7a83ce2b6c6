import type { Details, Status } from '../../domain/transaction.ts';
import { readCurrency } from '../../reading/amount.ts';
import { type Fields, tidyText } from '../../reading/fields.ts';
import { scalarText } from '../../reading/scalar.ts';
import { NAIROBI, readTime } from '../../reading/time.ts';
import { SHILLINGS } from '../mpesa/values.ts';
import { vocabulary } from '../reports.ts';

/** When two callbacks disagree about a field of one payment, the kind with the higher number wins. Reversals have 0. */
export const AUTHORITY = { polled: 2, paymentLink: 3, daraja: 4, transfer: 5, webhook: 6, incomingPayment: 7 } as const;

/** The status of a payment or transfer. "Processed" is left out, since it describes a request and not the money. */
export const statusOf = vocabulary<Status>({
  Received: 'STATUS_COMPLETED',
  Complete: 'STATUS_COMPLETED',
  Completed: 'STATUS_COMPLETED',
  Success: 'STATUS_COMPLETED',
  Transferred: 'STATUS_COMPLETED',
  Pending: 'STATUS_PENDING',
  Processing: 'STATUS_PENDING',
  Scheduled: 'STATUS_PENDING',
  Failed: 'STATUS_FAILED',
  Reversed: 'STATUS_REVERSED',
  Voided: 'STATUS_REVERSED',
});

/** The status of a request that the merchant made. Here "Received" means only that Kopo Kopo has the request. */
export const progressOf = vocabulary<'waiting' | 'done' | 'failed'>({
  Received: 'waiting',
  Pending: 'waiting',
  Processing: 'waiting',
  Scheduled: 'waiting',
  Sent: 'waiting',
  Success: 'done',
  Processed: 'done',
  Transferred: 'done',
  Failed: 'failed',
});

export const currencyIn = (fields: Fields): string => readCurrency(fields.value('currency'), 'currency') ?? SHILLINGS;

export const timeIn = (fields: Fields, name: string): string | null => readTime(fields.detail(name), NAIROBI);

/** What the merchant attached to its request. */
export function merchantDetails(attributes: Fields): Partial<Details> {
  const [metadata] = attributes.list('metadata');
  return {
    reference: metadata?.text('reference') ?? null,
    narration: metadata?.text('notes') ?? null,
    metadata: attributes.metadata('metadata'),
  };
}

const FAILURE_WORDS = [
  [/cancel/i, 'cancelled'],
  [/time[d ]*out|expired|cannot be reached/i, 'timeout'],
  [/insufficient/i, 'insufficient_funds'],
  [/\bpin\b|initiator information/i, 'invalid_pin'],
] as const;

/** Kopo Kopo passes on M-Pesa's description, as text or a list, without its code. */
export function failureIn(fields: Fields): Pick<Details, 'failure_code' | 'failure_reason'> {
  const reason = tidyText([fields.detail('errors')].flat().map(scalarText).filter(Boolean).join('; '));
  const code = FAILURE_WORDS.find(([words]) => words.test(reason ?? ''))?.[1];
  return { failure_code: code ?? 'failed', failure_reason: reason };
}
