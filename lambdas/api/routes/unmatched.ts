import * as v from 'valibot';
import { evidenceOf } from '../../domain/evidence.ts';
import type { Ledger } from '../../domain/ledger.ts';
import { formatSum, thousandths } from '../../domain/money.ts';
import type { Order } from '../../domain/order.ts';
import { EARLY_BY_AT_MOST } from '../../domain/order-choice.ts';
import { SUGGESTION_REASONS, suggestOrders, type UnmatchedPayment } from '../../domain/order-suggestions.ts';
import type { ListedRecord } from '../../domain/rollup.ts';
import { isUnmatched } from '../../domain/transaction.ts';
import { awaitAll } from '../../platform/async.ts';
import { positionOfRecord } from '../../store/listing.ts';
import { getOrder } from '../../store/orders.ts';
import { type Page, pageInMemory } from '../../store/pages.ts';
import { findPayments } from '../../store/payments.ts';
import { listTransactions } from '../../store/transaction-lists.ts';
import { invalidField } from '../errors.ts';
import { idFilter, reference, text } from '../fields.ts';
import { listOf, pageRequest, paging } from '../lists.ts';
import { findOrdersNamedBy, readOrdersNear } from '../order-candidates.ts';
import { ownApp } from '../owned.ts';
import { route } from '../route.ts';
import { orderSchema, orderView } from '../views/order.ts';
import { transactionSchema } from '../views/records.ts';

/** Each payment costs a few look-ups. */
const MAX_PAGE_SIZE = 25;

const suggestionSchema = v.object({
  order: orderSchema,
  reasons: v.array(v.picklist(SUGGESTION_REASONS)),
  difference: v.pipe(v.string(), v.description("The payment's amount less the order's. Negative for a shortfall")),
  can_attach: v.boolean(),
});

export const unmatchedSchema = v.object({ ...transactionSchema.entries, suggestions: v.array(suggestionSchema) });

const unmatchedQuery = v.strictObject({
  ...paging,
  transaction_id: idFilter,
  reference,
  suggested_for: v.optional(v.pipe(text(128), v.description("An order's id. Lists only the payments that may be its"))),
});

/** An unmatched payment is never a refund, so it has a ledger. */
const paymentIn = ({ record, ledger }: ListedRecord): UnmatchedPayment => ({
  ...evidenceOf(ledger as Ledger),
  possibleDuplicateOf: record.provider_details?.possible_duplicate_of,
});

async function findUnmatched(
  appId: number,
  query: v.InferOutput<typeof unmatchedQuery>,
  order: Order | undefined,
): Promise<Page<ListedRecord>> {
  const matches = (listed: ListedRecord): boolean =>
    isUnmatched(listed.record) && (!order || suggestOrders(paymentIn(listed), [order]).length > 0);
  const page = { ...pageRequest(query), limit: Math.min(query.limit, MAX_PAGE_SIZE) };
  if (query.transaction_id) {
    const found = await findPayments(appId, query.transaction_id);
    const named = found.flatMap(({ record, ledger }) => (record ? { record, ledger } : [])).filter(matches);
    return pageInMemory(named, ({ record }) => positionOfRecord(record), page);
  }
  const since = query.since ?? (order && !query.reference ? order.createdAt - EARLY_BY_AT_MOST : undefined);
  return listTransactions(appId, { matches, reference: query.reference }, { ...page, since });
}

async function withSuggestions(listed: ListedRecord, orders: Order[]): Promise<v.InferOutput<typeof unmatchedSchema>> {
  const { amount } = listed.record;
  const suggestions = suggestOrders(paymentIn(listed), orders).map(async ({ order, reasons, canAttach }) => ({
    order: await orderView(order),
    reasons,
    difference: formatSum(thousandths(amount ?? order.amount) - thousandths(order.amount), order.currency),
    can_attach: canAttach,
  }));
  return { ...listed.record, suggestions: await awaitAll(suggestions) };
}

export const unmatchedRoute = route({
  name: 'listUnmatched',
  summary: 'List the completed incoming payments that no order has, each with the orders that it may be for',
  method: 'GET',
  path: '/apps/{id}/unmatched',
  query: unmatchedQuery,
  reply: listOf(unmatchedSchema),
  async handle(request) {
    const { id: appId } = await ownApp(request);
    const { suggested_for } = request.query;
    const order = suggested_for ? await getOrder(suggested_for) : undefined;
    if (suggested_for && order?.appId !== appId) throw invalidField('suggested_for', "is not among this app's orders");
    const { rows, next } = await findUnmatched(appId, request.query, order);
    if (order) return { data: await awaitAll(rows.map((row) => withSuggestions(row, [order]))), next_cursor: next };

    const times = rows.map((row) => paymentIn(row).time);
    const { orders: nearby, covered } = await readOrdersNear(appId, times);
    const suggestFor = async (row: ListedRecord): ReturnType<typeof withSuggestions> =>
      withSuggestions(row, [...nearby, ...(await findOrdersNamedBy(appId, paymentIn(row)))]);
    const data = await awaitAll(rows.slice(0, covered).map(suggestFor));
    const last = data.at(-1);
    return { data, next_cursor: last && covered < rows.length ? positionOfRecord(last) : next };
  },
});
