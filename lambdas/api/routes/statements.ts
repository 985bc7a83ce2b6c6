import * as v from 'valibot';
import { CALLBACK_STATUSES } from '../../domain/callback.ts';
import { parseLogId } from '../../domain/ids.ts';
import { paymentTime } from '../../domain/movements.ts';
import type { ListedRecord } from '../../domain/rollup.ts';
import { iso } from '../../domain/time.ts';
import type { Transaction } from '../../domain/transaction.ts';
import { storeFoundPayments } from '../../ingest/found-payments.ts';
import { shortcode } from '../../providers/mpesa/daraja-settings.ts';
import { BATCH_SIZES, MAX_TEXT_LENGTH, RECEIPT, type ReceiptRecord } from '../../providers/mpesa/statement/api.ts';
import { findStatementProblem } from '../../providers/mpesa/statement/shortcode.ts';
import { getCallbacks } from '../../store/callbacks.ts';
import { getRecordsByReceipt } from '../../store/payments.ts';
import { listTransactions } from '../../store/transaction-lists.ts';
import { ApiError } from '../errors.ts';
import { amount, amountIn, instant, textOrNumber } from '../fields.ts';
import { listOf, paging } from '../lists.ts';
import { ownApp } from '../owned.ts';
import { route } from '../route.ts';
import { maybeText, time, transactionSchema } from '../views/records.ts';

/** A comparison reads whole months, so its pages are longer than those of other lists, and its rows shorter. */
const PAGE_SIZE = 1000;

const receipt = v.pipe(v.string(), v.trim(), v.toUpperCase(), v.regex(RECEIPT, 'must be an M-Pesa receipt'));
const optionalText = v.nullish(textOrNumber(MAX_TEXT_LENGTH), null);
const completedAt = v.pipe(instant, v.transform(iso));

const commaSeparated = (item: v.GenericSchema<string>, most: number): v.GenericSchema<string, string[]> =>
  v.pipe(
    v.string(),
    v.description(`At most ${most}, separated by commas`),
    v.transform((text) => text.split(',')),
    v.array(item),
    v.maxLength(most),
  );

const receiptSchema = v.object({
  receipt: v.string(),
  paid_at: time,
  ...v.pick(transactionSchema, ['status', 'amount', 'currency', 'payee_account', 'reference']).entries,
});

const paymentSchema = v.strictObject({
  receipt,
  completed_at: completedAt,
  amount,
  fee: v.nullish(amount, null),
  type: optionalText,
  party: optionalText,
  reference: optionalText,
  reversal: v.nullish(v.strictObject({ receipt, completed_at: completedAt }), null),
});

function receiptView(record: Transaction): ReceiptRecord {
  const { transaction_id, status, amount, currency, payee_account, reference } = record;
  const paid_at = iso(paymentTime(record));
  return { receipt: transaction_id, paid_at, status, amount, currency, payee_account, reference };
}

/** Money that is on record as received under a receipt, and so should be on a statement. */
const isReceived = ({ record, ledger }: ListedRecord): boolean =>
  Boolean(ledger?.ids.receipt) &&
  record.transaction_type === 'PAYMENT_IN' &&
  (record.status === 'STATUS_COMPLETED' || record.status === 'STATUS_REVERSED');

export const statementRoutes = [
  route({
    name: 'listReceipts',
    summary: 'List the payments received in a period, or look up many receipts, to compare them with a statement',
    method: 'GET',
    path: '/apps/{id}/receipts',
    query: v.strictObject({
      receipts: v.optional(commaSeparated(receipt, BATCH_SIZES.receipts)),
      paid_since: v.optional(instant),
      paid_until: v.optional(instant),
      cursor: paging.cursor,
    }),
    reply: listOf(receiptSchema),
    async handle(request) {
      const { receipts, paid_since: since, paid_until: until, cursor } = request.query;
      const app = await ownApp(request);
      const isInPeriod = (record: Transaction): boolean =>
        paymentTime(record) >= (since ?? -Infinity) && paymentTime(record) <= (until ?? Infinity);
      if (receipts) {
        const records = await getRecordsByReceipt(app.id, receipts);
        return { data: records.filter(isInPeriod).map(receiptView), next_cursor: null };
      }
      const { rows, next } = await listTransactions(
        app.id,
        { matches: (listed) => isReceived(listed) && isInPeriod(listed.record), paid: { since, until } },
        { limit: PAGE_SIZE, after: cursor },
      );
      return { data: rows.map(({ record }) => receiptView(record)), next_cursor: next };
    },
  }),
  route({
    name: 'importStatementRows',
    summary: 'Record payments from an M-Pesa statement. Each becomes a callback in the log',
    method: 'POST',
    path: '/apps/{id}/statement-rows',
    status: 202,
    body: v.strictObject({
      payments: v.pipe(v.array(paymentSchema), v.maxLength(BATCH_SIZES.payments)),
      shortcode: v.nullish(shortcode, null),
      announce: v.optional(v.boolean(), true),
    }),
    reply: v.object({ ids: v.array(v.string()) }),
    async handle(request) {
      const { payments, shortcode, announce } = request.body;
      const app = await ownApp(request);
      const problem = findStatementProblem(app, shortcode);
      if (problem) throw new ApiError(422, problem);
      const bodies = payments.map((payment, index) => ({
        ...payment,
        amount: amountIn('KES', payment.amount, `payments.${index}.amount`),
        fee: payment.fee === null ? null : amountIn('KES', payment.fee, `payments.${index}.fee`),
        shortcode,
      }));
      return { ids: await storeFoundPayments(app.id, 'statement', bodies, { announce }) };
    },
  }),
  route({
    name: 'getStatementRows',
    summary: 'See whether imported rows have been recorded yet',
    method: 'GET',
    path: '/apps/{id}/statement-rows',
    query: v.strictObject({ ids: v.optional(commaSeparated(v.string(), BATCH_SIZES.payments)) }),
    reply: v.object({
      data: v.array(v.object({ id: v.string(), status: v.picklist(CALLBACK_STATUSES), reason: maybeText })),
    }),
    async handle(request) {
      const app = await ownApp(request);
      const ownIds = (request.query.ids ?? []).filter((id) => parseLogId('cb', id)?.appId === app.id);
      return { data: (await getCallbacks(ownIds)).map(({ id, status, reason }) => ({ id, status, reason })) };
    },
  }),
];
