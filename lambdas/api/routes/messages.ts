import * as v from 'valibot';
import { MESSAGE_STATUSES } from '../../domain/message.ts';
import { positionOfRecord } from '../../store/listing.ts';
import { getMessage, listMessages } from '../../store/messages.ts';
import { pageInMemory } from '../../store/pages.ts';
import { idFilter } from '../fields.ts';
import { listOf, pageRequest, paging, renderPage } from '../lists.ts';
import { ownApp } from '../owned.ts';
import { route } from '../route.ts';
import { messageSchema } from '../views/records.ts';

export const messagesRoute = route({
  name: 'listMessages',
  summary: "List an app's text messages",
  method: 'GET',
  path: '/apps/{id}/messages',
  query: v.strictObject({ ...paging, status: v.optional(v.picklist(MESSAGE_STATUSES)), message_id: idFilter }),
  reply: listOf(messageSchema),
  async handle(request) {
    const { status, message_id } = request.query;
    const app = await ownApp(request);
    const named = message_id && [(await getMessage(app.id, message_id))?.record ?? []].flat();
    const page = named
      ? pageInMemory(
          named.filter((record) => !status || record.status === status),
          positionOfRecord,
          pageRequest(request.query),
        )
      : await listMessages(app.id, status, pageRequest(request.query));
    return renderPage(page, positionOfRecord, (record) => record);
  },
});
