import * as v from 'valibot';
import { isDate, isWithin } from '../../domain/calendar.ts';
import { timeOf } from '../../domain/ids.ts';
import { paymentTime } from '../../domain/movements.ts';
import { DAY, iso } from '../../domain/time.ts';
import { DIRECTIONS, isUnmatched, STATUSES, type Transaction } from '../../domain/transaction.ts';
import { positionOfRecord } from '../../store/listing.ts';
import { type Page, pageInMemory } from '../../store/pages.ts';
import { findPayments } from '../../store/payments.ts';
import { hasReference } from '../../store/reference-lists.ts';
import { listTransactions } from '../../store/transaction-lists.ts';
import { invalidField } from '../errors.ts';
import { booleanText, idFilter, instant, reference, text } from '../fields.ts';
import { pageRequest, paging, renderPage } from '../lists.ts';
import { ownApp } from '../owned.ts';
import { route } from '../route.ts';
import { searchFor } from '../transaction-search.ts';
import { maybeText, maybeTime, transactionSchema } from '../views/records.ts';

const endOfPeriod = v.pipe(
  v.string(),
  v.description('An ISO 8601 time, or a date, which includes that whole UTC day'),
  v.transform((value) => (isDate(value.trim()) ? iso(Date.parse(value.trim()) + DAY - 1) : value)),
  instant,
);

const transactionQuery = v.strictObject({
  ...paging,
  status: v.optional(v.picklist(STATUSES)),
  transaction_id: idFilter,
  reference,
  q: v.optional(v.pipe(text(200), v.description('A phone, an amount, or part of a name, reference or receipt'))),
  transaction_type: v.optional(v.picklist(DIRECTIONS)),
  matched: v.optional(booleanText),
  paid_since: v.optional(instant),
  paid_until: v.optional(endOfPeriod),
});

type Query = v.InferOutput<typeof transactionQuery>;

function filterOf(query: Query): (record: Transaction) => boolean {
  const { status, reference, q, transaction_type, matched, paid_since, paid_until } = query;
  const fitsSearch = q ? searchFor(q) : () => true;
  return (record) =>
    (!status || record.status === status) &&
    (!reference || hasReference(record, reference)) &&
    (!transaction_type || record.transaction_type === transaction_type) &&
    (matched === undefined || (matched ? record.expected_payment_id !== null : isUnmatched(record))) &&
    isWithin(paymentTime(record), { since: paid_since, until: paid_until }) &&
    fitsSearch(record);
}

async function findTransactions(appId: number, query: Query): Promise<Page<Transaction>> {
  const matches = filterOf(query);
  if (query.transaction_id) {
    const named = await findPayments(appId, query.transaction_id);
    const records = named.flatMap(({ record }) => (record && matches(record) ? record : []));
    return pageInMemory(records, positionOfRecord, pageRequest(query));
  }
  const { reference, paid_since: since, paid_until: until } = query;
  const { rows, next } = await listTransactions(
    appId,
    { matches: ({ record }) => matches(record), reference, paid: { since, until } },
    pageRequest(query),
  );
  return { rows: rows.map(({ record }) => record), next };
}

export const transactionsRoute = route({
  name: 'listTransactions',
  summary: "List or search an app's transactions, or look one up by any of its ids or by reference",
  method: 'GET',
  path: '/apps/{id}/transactions',
  query: transactionQuery,
  reply: v.object({ data: v.array(transactionSchema), next_cursor: maybeText, searched_back_to: maybeTime }),
  async handle(request) {
    const { paid_since = -Infinity, paid_until = Infinity } = request.query;
    if (paid_until < paid_since) throw invalidField('paid_until', 'must not be before paid_since');
    const app = await ownApp(request);
    const list = await renderPage(await findTransactions(app.id, request.query), positionOfRecord, (record) => record);
    return { ...list, searched_back_to: list.next_cursor && iso(timeOf(list.next_cursor)) };
  },
});
