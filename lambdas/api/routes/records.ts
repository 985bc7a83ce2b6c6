import * as v from 'valibot';
import { MESSAGE_STATUSES } from '../../domain/message.ts';
import { STATUSES } from '../../domain/transaction.ts';
import { positionOfRecord } from '../../store/listing.ts';
import { getMessage, listMessages } from '../../store/messages.ts';
import { pageOf } from '../../store/pages.ts';
import { findPayments } from '../../store/payments.ts';
import { listTransactions, transactionMatches } from '../../store/transaction-lists.ts';
import { reference, subject } from '../fields.ts';
import { listOf, pageRequest, paging, renderPage } from '../lists.ts';
import { ownApp } from '../owned.ts';
import { route } from '../route.ts';
import { messageSchema, transactionSchema } from '../views/records.ts';

export const recordRoutes = [
  route({
    name: 'listTransactions',
    summary: "List an app's transactions, or look one up by any of its ids or by reference",
    method: 'GET',
    path: '/apps/{id}/transactions',
    query: v.strictObject({ ...paging, status: v.optional(v.picklist(STATUSES)), transaction_id: subject, reference }),
    reply: listOf(transactionSchema),
    async handle(request) {
      const { query } = request;
      const app = await ownApp(request);
      const named = query.transaction_id && (await findPayments(app.id, query.transaction_id));
      const page = named
        ? pageOf(
            named.flatMap(({ record }) => (record && transactionMatches(record, query) ? record : [])),
            positionOfRecord,
            pageRequest(query),
          )
        : await listTransactions(app.id, query, pageRequest(query));
      return renderPage(page, positionOfRecord, (record) => record);
    },
  }),
  route({
    name: 'listMessages',
    summary: "List an app's text messages",
    method: 'GET',
    path: '/apps/{id}/messages',
    query: v.strictObject({ ...paging, status: v.optional(v.picklist(MESSAGE_STATUSES)), message_id: subject }),
    reply: listOf(messageSchema),
    async handle(request) {
      const { status, message_id } = request.query;
      const app = await ownApp(request);
      const named = message_id && [(await getMessage(app.id, message_id))?.record ?? []].flat();
      const page = named
        ? pageOf(
            named.filter((record) => !status || record.status === status),
            positionOfRecord,
            pageRequest(request.query),
          )
        : await listMessages(app.id, status, pageRequest(request.query));
      return renderPage(page, positionOfRecord, (record) => record);
    },
  }),
];
