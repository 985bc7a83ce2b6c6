import * as v from 'valibot';
import { daysFrom, isDate, isTimeZone, isWithin, localDate, spanOfDates } from '../../domain/calendar.ts';
import { formatSum } from '../../domain/money.ts';
import { MOVEMENT_KINDS, type Movement, movementsOf } from '../../domain/movements.ts';
import { MAX_DAYS_IN_RANGE } from '../../domain/periods.ts';
import type { ListedRecord } from '../../domain/rollup.ts';
import { iso } from '../../domain/time.ts';
import type { Total } from '../../domain/totals.ts';
import type { Transaction } from '../../domain/transaction.ts';
import { positionOfRecord } from '../../store/listing.ts';
import { listTransactions } from '../../store/transaction-lists.ts';
import { invalidField } from '../errors.ts';
import { text, wholeNumber } from '../fields.ts';
import { listOf, pageRequest, paging, renderPage } from '../lists.ts';
import { ownApp } from '../owned.ts';
import { route } from '../route.ts';
import { type Period, summarize } from '../summary.ts';
import { integer, maybeText, time, transactionSchema } from '../views/records.ts';

const date = v.pipe(
  v.string(),
  v.trim(),
  v.description('A date in `time_zone`. Both `from` and `to` are included'),
  v.check(isDate, 'must be a date, such as 2026-03-15'),
);

const periodFields = {
  from: date,
  to: date,
  time_zone: v.optional(
    v.pipe(
      v.string(),
      // A query turns an unescaped `+` into a space.
      v.transform((zone) => zone.trim().replace(/^(?=\d)/, '+')),
      v.check(isTimeZone, 'must be a time zone, such as Africa/Nairobi or +03:00'),
    ),
    'UTC',
  ),
};

function periodOf({ from, to, time_zone }: { from: string; to: string; time_zone: string }): Period {
  if (to < from) throw invalidField('to', 'must not be before from');
  if (daysFrom(from, to) >= MAX_DAYS_IN_RANGE)
    throw invalidField('to', `must be less than ${MAX_DAYS_IN_RANGE} days after from`);
  return { from, to, timeZone: time_zone };
}

export const summaryDaySchema = v.object({
  date: v.pipe(v.string(), v.isoDate()),
  currency: maybeText,
  count: integer,
  received: v.string(),
  refunded: v.string(),
  paid_out: v.string(),
  fees: v.string(),
});

function showTotal(total: Total, timeZone: string): v.InferOutput<typeof summaryDaySchema> {
  const [start, currency, count, received, refunded, paidOut, fees] = total;
  const show = (sum: string): string => formatSum(BigInt(sum), currency);
  return {
    date: localDate(start, timeZone),
    currency,
    count,
    received: show(received),
    refunded: show(refunded),
    paid_out: show(paidOut),
    fees: show(fees),
  };
}

export const movementSchema = v.object({
  kind: v.picklist(MOVEMENT_KINDS),
  transaction_id: v.string(),
  time,
  currency: maybeText,
  amount: v.string(),
  fee: v.string(),
  record: transactionSchema,
});

const showMovement = (movement: Movement, record: Transaction): v.InferOutput<typeof movementSchema> => ({
  kind: movement.kind,
  transaction_id: movement.transactionId,
  time: iso(movement.time),
  currency: movement.currency,
  amount: formatSum(movement.amount, movement.currency),
  fee: formatSum(movement.fee, movement.currency),
  record,
});

export const bookRoutes = [
  route({
    name: 'getSummary',
    summary: 'Add up the money that moved on each day, oldest first',
    method: 'GET',
    path: '/apps/{id}/summary',
    query: v.strictObject({
      ...periodFields,
      cursor: v.optional(text(10_000)),
      limit: v.optional(
        v.pipe(wholeNumber(1, 100), v.description('Has no effect: a page holds every day that it can')),
      ),
    }),
    reply: listOf(summaryDaySchema),
    async handle(request) {
      const period = periodOf(request.query);
      const app = await ownApp(request);
      const { totals, next } = await summarize(app.id, period, request.query.cursor);
      return { data: totals.map((total) => showTotal(total, period.timeZone)), next_cursor: next };
    },
  }),
  route({
    name: 'listMovements',
    summary: 'List each payment, refund and payout that the summary of the same days adds up',
    method: 'GET',
    path: '/apps/{id}/movements',
    query: v.strictObject({ ...periodFields, limit: paging.limit, cursor: paging.cursor }),
    reply: listOf(movementSchema),
    async handle(request) {
      const { from, to, timeZone } = periodOf(request.query);
      const app = await ownApp(request);
      const paid = spanOfDates(from, to, timeZone);
      const movementsIn = ({ record, ledger }: ListedRecord): Movement[] =>
        movementsOf(record, ledger).filter((movement) => isWithin(movement.time, paid));
      const matches = (listed: ListedRecord): boolean => movementsIn(listed).length > 0;
      const page = await listTransactions(app.id, { matches, paid }, pageRequest(request.query));
      const { data, next_cursor } = await renderPage(
        page,
        ({ record }) => positionOfRecord(record),
        (listed) => movementsIn(listed).map((movement) => showMovement(movement, listed.record)),
      );
      return { data: data.flat(), next_cursor };
    },
  }),
];
