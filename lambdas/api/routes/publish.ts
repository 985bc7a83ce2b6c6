import * as v from 'valibot';
import {
  type Event,
  MESSAGE_EVENTS,
  type MessageEventType,
  TRANSACTION_EVENTS,
  type TransactionEventType,
} from '../../domain/event.ts';
import { digest, eventId, randomHex } from '../../domain/ids.ts';
import { MESSAGE_STATUSES, type Message, NO_MESSAGE_DETAILS } from '../../domain/message.ts';
import { impliedBy } from '../../domain/sample.ts';
import { iso } from '../../domain/time.ts';
import {
  buildTransaction,
  CHANNELS,
  DIRECTIONS,
  FAILURE_CODES,
  PAYMENT_PROVIDERS,
  STATUSES,
  type Transaction,
} from '../../domain/transaction.ts';
import { readKenyanPhone, readMaskedPhone } from '../../reading/phone.ts';
import { nextRecordId } from '../../store/counters.ts';
import { createTask, readTask } from '../../store/tasks.ts';
import { enqueueBestEffort } from '../enqueue.ts';
import { invalidField } from '../errors.ts';
import { amount, amountIn, currency, instant, label, metadata, text, textOrNumber, wholeNumber } from '../fields.ts';
import { ownApp } from '../owned.ts';
import { route } from '../route.ts';

const words = v.nullish(textOrNumber(1000));
const name = v.nullish(label(128));
const moment = v.nullish(v.pipe(instant, v.transform(iso)));
/** Only what is plainly a phone is respelled, since a bank account can look like a local one. */
const phoneOr = (prefix: string): v.GenericSchema<string | number | null | undefined, string | null | undefined> =>
  v.nullish(
    v.pipe(
      label(256),
      v.transform((account) => {
        const phone = /^(\+|254|07)/.test(account) ? readKenyanPhone(account) : null;
        return phone ? prefix + phone : account;
      }),
    ),
  );
const setByGateway = v.optional(v.pipe(v.unknown(), v.description('Ignored: the gateway sets it')));

const transactionFields = {
  transaction_id: name,
  transaction_type: v.nullish(v.picklist(DIRECTIONS)),
  type: v.nullish(v.picklist(CHANNELS)),
  transaction_sub_type: words,
  payment_provider: v.nullish(v.picklist(PAYMENT_PROVIDERS)),
  amount: v.nullish(amount),
  fee: v.nullish(amount),
  currency: v.nullish(currency),
  payer_account: phoneOr(''),
  payer_account_masked: words,
  payer_name: words,
  payee_account: phoneOr(''),
  payee_name: words,
  reference: words,
  narration: words,
  metadata: v.nullish(metadata),
  failure_code: v.nullish(v.picklist(FAILURE_CODES)),
  failure_reason: words,
  parent_transaction_id: name,
  expected_payment_id: name,
  checkout_request_id: name,
  provider_details: v.nullish(
    v.pipe(v.record(text(64), textOrNumber(256)), v.maxEntries(20, 'must have at most 20 entries')),
  ),
  transaction_time: moment,
};

const messageFields = {
  message_id: name,
  direction: v.nullish(v.picklist(['inbound', 'outbound'])),
  from: phoneOr('+'),
  to: phoneOr('+'),
  message: v.nullish(textOrNumber(10_000)),
  failure_reason: words,
  parts: v.nullish(wholeNumber(0, 1000)),
  cost: v.nullish(v.pipe(label(24), v.regex(/^\d{1,12}(\.\d{1,9})?$/, 'must be a decimal number'))),
  received_at: moment,
  delivered_at: moment,
};

const dataSchema = v.strictObject({
  ...transactionFields,
  ...messageFields,
  status: v.nullish(v.picklist([...STATUSES, ...MESSAGE_STATUSES])),
  ...v.entriesFromList(['id', 'app_id', 'sms_app_id', 'created_at', 'updated_at'], setByGateway),
});

type Data = v.InferOutput<typeof dataSchema>;
type Stamp = { id: number; appId: number; at: string };

/** The fields of one shape that have a value. */
function given<Fields extends Partial<Record<keyof Data, unknown>>>(
  data: Data,
  fields: Fields,
): { [Name in keyof Fields & keyof Data]?: NonNullable<Data[Name]> } {
  return Object.fromEntries(
    Object.entries(data).filter(([field, value]) => field in fields && value !== null),
  ) as never;
}

function transactionOf(type: TransactionEventType, data: Data, { id, appId, at }: Stamp): Transaction {
  const { transaction_id, amount, fee, ...details } = given(data, transactionFields);
  if (!transaction_id) throw invalidField('data.transaction_id', 'is required');
  // An update says nothing of how a payment stands, and must not pass for its completion.
  const implied = type === 'payment.updated' ? { status: null, transaction_type: null } : impliedBy(type);
  const allowed = implied.status && !type.startsWith('dispute.') ? [implied.status] : STATUSES;
  const status = data.status ? allowed.find((one) => one === data.status) : implied.status;
  if (status === undefined)
    throw invalidField('data.status', `must be ${allowed.join(' or ')} in ${type}, or be left out`);
  const masked = details.payer_account?.includes('*') && readMaskedPhone(details.payer_account);
  if (amount !== undefined && !details.currency) throw invalidField('data.currency', 'is required with an amount');
  return buildTransaction({
    id,
    app_id: appId,
    transaction_id,
    status,
    transaction_type: implied.transaction_type,
    payment_provider: 'Custom',
    ...details,
    ...(masked && { payer_account: null, payer_account_masked: masked }),
    amount: amount === undefined ? null : amountIn(details.currency ?? null, amount, 'data.amount'),
    fee: fee === undefined || Number(fee) === 0 ? null : amountIn(details.currency ?? null, fee, 'data.fee'),
    created_at: at,
    updated_at: at,
  });
}

function messageOf(type: MessageEventType, data: Data, { id, appId, at }: Stamp): Message {
  const status = type.replace('message.', '') as Message['status'];
  if ((data.status ?? status) !== status)
    throw invalidField('data.status', `must be ${status} in ${type}, or be left out`);
  return {
    id,
    sms_app_id: appId,
    message_id: String(id),
    direction: status === 'received' ? 'inbound' : 'outbound',
    status,
    ...NO_MESSAGE_DETAILS,
    received_at: status === 'received' ? at : null,
    delivered_at: status === 'delivered' ? at : null,
    ...given(data, messageFields),
    created_at: at,
    updated_at: at,
  };
}

const isMessageType = (type: string): type is MessageEventType => type.startsWith('message.');

export const publishRoute = route({
  name: 'publishEvent',
  summary: "Send an event of your own to an app's webhooks",
  method: 'POST',
  path: '/apps/{id}/events',
  body: v.strictObject({ type: v.picklist([...TRANSACTION_EVENTS, ...MESSAGE_EVENTS]), data: dataSchema }),
  idempotent: true,
  status: 202,
  reply: v.object({ id: v.string() }),
  async handle(request) {
    const { type, data } = request.body;
    const { id: appId } = await ownApp(request);
    const id = eventId(appId, 'published', request.idempotencyKey ?? randomHex(12));
    const now = Date.now();
    const stamp = { id: await nextRecordId(), appId, at: iso(now) };
    const event: Event = isMessageType(type)
      ? { id, type, timestamp: stamp.at, data: messageOf(type, data, stamp) }
      : { id, type, timestamp: stamp.at, data: transactionOf(type, data, stamp) };

    const requestDigest = digest(JSON.stringify(request.body));
    if (!(await createTask({ kind: 'publish', id, appId, event, requestDigest, createdAt: now, done: false }))) {
      const first = (await readTask(id))?.value;
      if (first?.kind === 'publish' && first.requestDigest !== requestDigest)
        throw invalidField('Idempotency-Key', 'has been used for another event');
    }
    await enqueueBestEffort('match', { kind: 'task', id }, appId);
    return { id };
  },
});
