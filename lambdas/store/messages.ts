import type { Message } from '../domain/message.ts';
import type { MessageHistory } from '../domain/message-history.ts';
import { Collection } from './collection.ts';
import { listingAttributes, positionOfRecord, timePartition } from './listing.ts';
import { type Page, type PageRequest, readPage, type ShardedLog } from './pages.ts';
import { type Key, stateTable } from './table.ts';

const keyOf = (appId: number, messageId: string): Key => ({ pk: `msg#${appId}#${messageId}`, sk: 'msg' });

const messages = new Collection<MessageHistory>({
  table: stateTable,
  key: ({ record }) => keyOf(record.sms_app_id, record.message_id),
  attributes: ({ record }) => listingAttributes('msg', record.sms_app_id, positionOfRecord(record)),
});

const messageLog = (appId: number): Omit<ShardedLog<MessageHistory, never>, 'select'> => ({
  table: stateTable,
  index: 'byTime',
  name: timePartition('msg', appId),
});

export const getMessage = (appId: number, messageId: string): Promise<MessageHistory | undefined> =>
  messages.get(keyOf(appId, messageId));

export const changeMessage = (
  appId: number,
  messageId: string,
  apply: (known: MessageHistory | undefined) => MessageHistory,
): Promise<MessageHistory> => messages.change(keyOf(appId, messageId), apply, 'missing');

export const listMessageHistories = (appId: number, page: PageRequest): Promise<Page<MessageHistory>> =>
  readPage({ ...messageLog(appId), select: (history: MessageHistory) => history }, page);

export function listMessages(
  appId: number,
  status: Message['status'] | undefined,
  page: PageRequest,
): Promise<Page<Message>> {
  const select = ({ record }: MessageHistory): Message | undefined =>
    !status || record.status === status ? record : undefined;
  return readPage({ ...messageLog(appId), select }, page);
}
