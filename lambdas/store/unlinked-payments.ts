import type { Ledger } from '../domain/ledger.ts';
import { linkOf } from '../domain/ledger-records.ts';
import { referencePartition, timePartition } from './listing.ts';
import { readPage, type ShardedLog } from './pages.ts';
import type { PaymentEntry } from './payments.ts';
import { stateTable } from './table.ts';

interface RecordedBetween {
  since: number;
  until?: number;
}

const select = (entry: PaymentEntry): Ledger | undefined =>
  entry.is === 'ledger' && !linkOf(entry.ledger) ? entry.ledger : undefined;

/** All of them, oldest first: a cap could change which payment an order gets. */
async function readUnlinked(
  log: Pick<ShardedLog<PaymentEntry, Ledger>, 'index' | 'name'>,
  span: RecordedBetween,
): Promise<Ledger[]> {
  const ledgers: Ledger[] = [];
  let after: string | undefined;
  do {
    const page = await readPage({ table: stateTable, ...log, select }, { ...span, limit: 100, after });
    ledgers.push(...page.rows);
    after = page.next ?? undefined;
  } while (after);
  return ledgers.reverse();
}

export const unlinkedByReference = (appId: number, reference: string, span: RecordedBetween): Promise<Ledger[]> =>
  readUnlinked({ index: 'byReference', name: referencePartition(appId, reference) }, span);

export const unlinkedByTime = (appId: number, span: RecordedBetween): Promise<Ledger[]> =>
  readUnlinked({ index: 'byTime', name: timePartition('txn', appId) }, span);
