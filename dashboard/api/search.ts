import { referenceKey } from '../../lambdas/domain/transaction.ts';
import type { Pager } from '../logic/pager.ts';
import { takesPayments } from '../logic/providers.ts';
import { acrossApps, get, getPage, nullIfMissing } from './client.ts';
import { logPager } from './logs.ts';
import type { App, Callback, List, Message, Order, Transaction } from './types.ts';

export interface SearchResults {
  /** The payments that have the whole receipt or reference, however old they are. */
  exact: Transaction[];
  /** Whether the reference has older payments than those. */
  hasOlderExact: boolean;
  /** Reads back through the log for a phone, a name, an amount or part of an id. Absent if a receipt was found. */
  pager?: Pager<Transaction>;
  orders: Order[];
  messages: Message[];
  /** Looked for only when there is no record, since they then say why. */
  callbacks: Callback[];
}

export const SEARCH_PAGE_SIZE = 25;
const MAX_ID_LENGTH = 128;
const MAX_SEARCH_LENGTH = 200;
const STATUSES_WITHOUT_RECORD = ['received', 'unreadable', 'rejected', 'ignored'] satisfies Callback['status'][];

const distinct = <Row extends { id: string | number }>(rows: Row[]): Row[] => [
  ...new Map(rows.map((row) => [row.id, row])).values(),
];

/** All that has been found so far, the latest to arrive first. */
export const transactionsFound = ({ exact, pager }: Pick<SearchResults, 'exact' | 'pager'>): Transaction[] =>
  distinct([...exact, ...(pager?.rows ?? [])]).sort((a, b) => b.created_at.localeCompare(a.created_at));

/** Searches every app. */
export async function search(apps: App[], term: string): Promise<SearchResults> {
  const paymentApps = apps.filter(takesPayments);
  const smsApps = apps.filter((app) => !takesPayments(app));
  const lookUp = <Row>(among: App[], log: string, name = 'transaction_id'): Promise<Row[]> =>
    acrossApps(term.length > MAX_ID_LENGTH ? [] : among, (app) => getPage(`${app}/${log}`, { [name]: term }));

  const [byId, byReference, orders, orderById, messages] = await Promise.all([
    lookUp<Transaction>(paymentApps, 'transactions'),
    Promise.all(paymentApps.map(({ id }) => get<List<Transaction>>(`/apps/${id}/transactions`, { reference: term }))),
    acrossApps<Order>(paymentApps, (app) => getPage(`${app}/payments`, { reference: term })),
    /^pi_\w+$/.test(term) ? get<Order>(`/payments/${term}`).catch(nullIfMissing) : null,
    lookUp<Message>(smsApps, 'messages', 'message_id'),
  ]);
  const exact = distinct([...byId, ...byReference.flatMap(({ data }) => data)]);
  const pager =
    byId.length === 0 && term.length <= MAX_SEARCH_LENGTH
      ? logPager<Transaction>(paymentApps, 'transactions', [{ q: term }], SEARCH_PAGE_SIZE)
      : undefined;
  await pager?.read(SEARCH_PAGE_SIZE);

  const hasRecord = transactionsFound({ exact, pager }).length + messages.length > 0;
  const callbacks = hasRecord
    ? []
    : await Promise.all([lookUp<Callback>(apps, 'callbacks'), callbacksContaining(apps, term)]);
  return {
    exact,
    hasOlderExact: byReference.some(({ next_cursor }) => next_cursor),
    pager,
    orders: distinct([...orders, ...(orderById ? [orderById] : [])]),
    messages,
    callbacks: distinct(callbacks.flat()).sort((a, b) => b.received_at.localeCompare(a.received_at)),
  };
}

/** A callback that made no record is in no index, so the latest of those are searched as text. */
async function callbacksContaining(apps: App[], term: string): Promise<Callback[]> {
  const latest = await Promise.all(
    STATUSES_WITHOUT_RECORD.map((status) =>
      acrossApps<Callback>(apps, (app) => getPage(`${app}/callbacks`, { status })),
    ),
  );
  // A callback spells a phone with its country code, in place of the 0 that people type.
  const text = referenceKey(term).replace(/^[0+](?=\d{9,}$)/, '');
  return latest.flat().filter(({ body }) => referenceKey(body).includes(text));
}
