import type { Callback } from '../domain/callback.ts';
import type { Delivery } from '../domain/delivery.ts';
import { parseLogId } from '../domain/ids.ts';
import type { Journal } from '../domain/journal.ts';
import { type Ledger, listIds } from '../domain/ledger.ts';
import { awaitAll } from '../platform/async.ts';
import { callbacksBySubject, getCallbacks } from '../store/callbacks.ts';
import { deliveriesBySubject, deliveriesOfEvents } from '../store/deliveries.ts';
import { findExpected } from '../store/expected-payments.ts';
import { getMessage } from '../store/messages.ts';
import { findPayments } from '../store/payments.ts';
import { ledgersByReference } from '../store/reference-lists.ts';

/** A standing account number has any number of payments. A look-up follows this many of the latest. */
const MAX_PAYMENTS = 50;

/** What leads from some payments or messages to their callbacks and deliveries, without a read of the whole log. */
export interface LogLookup {
  appId: number;
  journals: Journal[];
  /** Every id that they go by. */
  subjects: string[];
}

export function lookupForLedgers(appId: number, ledgers: Ledger[], ...otherSubjects: string[]): LogLookup {
  const subjects = ledgers.flatMap(({ ids, expected }) => [
    ...listIds(ids).map(({ value }) => value),
    ...(expected ? [expected.id] : []),
  ]);
  return {
    appId,
    journals: ledgers.map(({ journal }) => journal),
    subjects: [...new Set([...subjects, ...otherSubjects])],
  };
}

/** Undefined if the query names no payment. */
export async function lookupForQuery(
  appId: number,
  query: { transaction_id?: string; reference?: string; until?: number },
): Promise<LogLookup | undefined> {
  const { transaction_id: id, reference, until } = query;
  if (id === undefined) return reference === undefined ? undefined : lookupForReference(appId, reference, until);
  const ledgers = (await findPayments(appId, id)).map(({ ledger }) => ledger);
  const lookup = lookupForLedgers(appId, ledgers, id, id.toUpperCase());
  const message = ledgers.length === 0 ? await getMessage(appId, id) : undefined;
  return message ? { ...lookup, journals: [message.journal] } : lookup;
}

async function lookupForReference(appId: number, reference: string, until: number | undefined): Promise<LogLookup> {
  // A payment is recorded after its callback arrives, so a callback before `until` can belong to a payment after it.
  const spans = until === undefined ? [{}] : [{ until }, { since: until + 1 }];
  const ledgers = await awaitAll(
    spans.map((span) => ledgersByReference(appId, reference, { limit: MAX_PAYMENTS, ...span })),
  );
  const expected = await findExpected(appId, { reference });
  return lookupForLedgers(
    appId,
    ledgers.flat(),
    ...expected.map(({ id, checkoutRequestId }) => checkoutRequestId ?? id),
  );
}

const distinct = <Row extends { id: string }>(rows: Row[]): Row[] => [
  ...new Map(rows.map((row) => [row.id, row])).values(),
];

export async function findCallbacks({ appId, journals, subjects }: LogLookup): Promise<Callback[]> {
  const named = journals
    .flatMap(({ changes }) => changes.map(({ by }) => by.split('/')[0] ?? ''))
    .filter((id) => parseLogId('cb', id));
  return distinct(
    (await awaitAll([getCallbacks(named), ...subjects.map((subject) => callbacksBySubject(appId, subject))])).flat(),
  );
}

export async function findDeliveries({ appId, journals, subjects }: LogLookup): Promise<Delivery[]> {
  const raised = journals.flatMap((journal) => journal.raised);
  return distinct(
    (
      await awaitAll([
        deliveriesOfEvents(appId, raised),
        ...subjects.map((subject) => deliveriesBySubject(appId, subject)),
      ])
    ).flat(),
  );
}

export const positionInLog = ({ id }: { id: string }): string => id.slice(id.lastIndexOf('_') + 1);
