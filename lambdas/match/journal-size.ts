import { stepIdOf } from '../domain/callback.ts';
import { callbackIdsOf, changesToEmpty, withoutEventsOf } from '../domain/journal.ts';
import type { Ledger } from '../domain/ledger.ts';
import { getCallbacks } from '../store/callbacks.ts';

/** Drops the event bodies of a long journal's oldest changes, except those that an unfinished callback has to send. */
export async function withShorterJournal(ledger: Ledger): Promise<Ledger> {
  const callbackIds = callbackIdsOf(changesToEmpty(ledger.journal));
  if (callbackIds.length === 0) return ledger;
  const finished = (await getCallbacks(callbackIds)).filter(({ status }) => status !== 'received');
  return { ...ledger, journal: withoutEventsOf(ledger.journal, new Set(finished.map(stepIdOf))) };
}
