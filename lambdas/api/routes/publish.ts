import * as v from 'valibot';
import type { App } from '../../domain/app.ts';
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
  STATUSES,
  type Transaction,
} from '../../domain/transaction.ts';
import { PAYMENT_PROVIDERS } from '../../providers/registry/profiles.ts';
import { tidyText } from '../../reading/fields.ts';
import { readMaskedPhone } from '../../reading/phone.ts';
import { nextRecordId } from '../../store/counters.ts';
import { createTask, readTask } from '../../store/tasks.ts';
import { enqueueBestEffort } from '../enqueue.ts';
import { invalidField } from '../errors.ts';
import {
  amount,
  amountIn,
  currency,
  instant,
  label,
  metadata,
  readPhoneIn,
  text,
  textOrNumber,
  wholeNumber,
} from '../fields.ts';
import { ownApp } from '../owned.ts';
import { route } from '../route.ts';

/** Tidied as a callback's text is, so a blank one is null. */
const optionalText = (max: number): v.GenericSchema<string | number | null | undefined, string | null | undefined> =>
  v.nullish(
    v.pipe(
      textOrNumber(max),
      v.transform((value) => tidyText(value)),
    ),
  );
const words = optionalText(1000);
const name = v.nullish(label(128));
const moment = v.nullish(v.pipe(instant, v.transform(iso)));
const account = optionalText(256);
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
  payer_account: account,
  payer_account_masked: words,
  payer_name: words,
  payee_account: account,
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
  from: account,
  to: account,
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
type Stamp = { id: number; app: App; at: string };

/** The fields of one shape that have a value. */
function given<Fields extends Partial<Record<keyof Data, unknown>>>(
  data: Data,
  fields: Fields,
): { [Name in keyof Fields & keyof Data]?: NonNullable<Data[Name]> } {
  return Object.fromEntries(
    Object.entries(data).filter(([field, value]) => field in fields && value !== null),
  ) as never;
}

/** Respells only what is plainly a phone number, since a bank account can look like one without its leading zero. */
function respellPhone(
  app: App,
  currencyCode: string | null,
  account: string | null | undefined,
  prefix = '',
): string | null {
  const phone = account && /^(?:tel:|[('])?(?:\+|254|0[17])/i.test(account) && readPhoneIn(app, currencyCode, account);
  return phone ? prefix + phone : (account ?? null);
}

function transactionOf(type: TransactionEventType, data: Data, { id, app, at }: Stamp): Transaction {
  const { transaction_id, amount, fee, ...details } = given(data, transactionFields);
  if (!transaction_id) throw invalidField('data.transaction_id', 'is required');
  // `payment.updated` implies no status, and must not be recorded as a completion.
  const implied = type === 'payment.updated' ? { status: null, transaction_type: null } : impliedBy(type);
  const allowed = implied.status && !type.startsWith('dispute.') ? [implied.status] : STATUSES;
  const status = data.status ? allowed.find((one) => one === data.status) : implied.status;
  if (status === undefined)
    throw invalidField('data.status', `must be ${allowed.join(' or ')} in ${type}, or be left out`);
  const { currency = null, payer_account: payer } = details;
  const masked = /[*•]|^[\da-f]{64}$/i.test(payer ?? '') && readMaskedPhone(payer);
  if (amount !== undefined && !currency) throw invalidField('data.currency', 'is required with an amount');
  return buildTransaction({
    id,
    app_id: app.id,
    transaction_id,
    status,
    transaction_type: implied.transaction_type,
    payment_provider: 'Custom',
    ...details,
    payer_account: respellPhone(app, currency, payer),
    payee_account: respellPhone(app, currency, details.payee_account),
    ...(masked && { payer_account: null, payer_account_masked: masked }),
    amount: amount === undefined ? null : amountIn(currency, amount, 'data.amount'),
    fee: fee === undefined || /^\s*$|^\D*0[^1-9]*$/.test(String(fee)) ? null : amountIn(currency, fee, 'data.fee'),
    created_at: at,
    updated_at: at,
  });
}

function messageOf(type: MessageEventType, data: Data, { id, app, at }: Stamp): Message {
  const status = type.replace('message.', '') as Message['status'];
  if ((data.status ?? status) !== status)
    throw invalidField('data.status', `must be ${status} in ${type}, or be left out`);
  return {
    id,
    sms_app_id: app.id,
    message_id: String(id),
    direction: status === 'received' ? 'inbound' : 'outbound',
    status,
    ...NO_MESSAGE_DETAILS,
    received_at: status === 'received' ? at : null,
    delivered_at: status === 'delivered' ? at : null,
    ...given(data, messageFields),
    from: respellPhone(app, null, data.from, '+'),
    to: respellPhone(app, null, data.to, '+'),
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
    const app = await ownApp(request);
    const appId = app.id;
    const id = eventId(appId, 'published', request.idempotencyKey ?? randomHex(12));
    const now = Date.now();
    const stamp = { id: await nextRecordId(), app, at: iso(now) };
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
