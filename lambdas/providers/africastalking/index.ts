import * as v from 'valibot';
import { type HttpResponse, isSuccess } from '../../domain/http.ts';
import type { Message } from '../../domain/message.ts';
import { readBody } from '../../reading/body.ts';
import type { Fields } from '../../reading/fields.ts';
import { readTime, UTC } from '../../reading/time.ts';
import { orNull, quoteSafely } from '../../reading/unreadable.ts';
import type { Driver, Reading, Sms, SmsResult } from '../driver.ts';
import { ignored, processed, unknownWord, vocabulary } from '../reports.ts';
import { credential, httpOrigin, settingsObject } from '../settings.ts';
import { costIn, formPost, partsIn, sendRefused, smsAddress } from '../sms.ts';
import { answerFieldsOf } from '../values.ts';
import { africastalkingIntake } from './intake.ts';

const settings = settingsObject({
  username: v.optional(credential),
  api_key: v.optional(credential),
  from: v.optional(credential),
  api_url: v.optional(httpOrigin),
});

export type AfricasTalkingSettings = v.InferOutput<typeof settings>;

const CARRIER = "Africa's Talking";
const LIVE_API = 'https://api.africastalking.com';
const SANDBOX_API = 'https://api.sandbox.africastalking.com';

/** Processed, sent and queued. */
const ACCEPTED_CODES = ['100', '101', '102'];
/** No balance, and the carrier's own faults. */
const TEMPORARY_FAILURE_CODES = ['405', '500', '501'];

const statusOf = vocabulary<Message['status']>({
  Queued: 'pending',
  Sent: 'pending',
  Submitted: 'pending',
  Buffered: 'pending',
  Success: 'delivered',
  Failed: 'failed',
  Rejected: 'failed',
  Expired: 'failed',
  AbsentSubscriber: 'failed',
});

export const africastalking: Driver<AfricasTalkingSettings> = {
  ...africastalkingIntake,
  settings,

  read(callback) {
    const body = readBody(callback);
    if (body.has('status')) return readDeliveryReport(body);
    if (body.has('updateType')) return ignored('A change of subscription is not a message');
    if (body.has('senderId') && !body.has('id')) return ignored('An opt-out is not a message');
    return readIncoming(body);
  },
  transactionId: (callback) => readBody(callback).id('id'),

  sms: {
    missing: (appSettings) => (['username', 'api_key'] as const).filter((name) => !appSettings[name]),
    secretHeaders: ['apikey'],
    request({ to, text }, { username = '', api_key = '', from, api_url }) {
      const url = new URL('/version1/messaging', api_url ?? (username === 'sandbox' ? SANDBOX_API : LIVE_API));
      return formPost(url, { apikey: api_key }, { username, to, message: text, ...(from && { from }) });
    },
    result: readSendResult,
  },
};

function readIncoming(body: Fields): Reading {
  const messageId = body.requiredId('id');
  body.requiredCode('from');
  return processed({
    about: 'message',
    messageId,
    direction: 'inbound',
    status: 'received',
    details: {
      from: smsAddress(body.text('from')),
      to: smsAddress(body.text('to')),
      message: body.verbatim('text'),
      cost: costIn(body, 'cost'),
      received_at: readTime(body.detail('date'), UTC),
    },
  });
}

function readDeliveryReport(body: Fields): Reading {
  const word = body.requiredCode('status');
  const status = statusOf(word);
  if (!status) return unknownWord('status', word);
  return processed({
    about: 'message',
    messageId: body.requiredId('id'),
    direction: 'outbound',
    status,
    details: {
      to: smsAddress(body.text('phoneNumber')),
      failure_reason: status === 'failed' ? (body.text('failureReason') ?? body.text('status')) : null,
    },
  });
}

/** A 201 says only that the request was understood. Each recipient has a code of its own. */
function readSendResult(answer: HttpResponse, sms: Sms, { from }: AfricasTalkingSettings): SmsResult {
  const data = orNull(() => answerFieldsOf(answer.body).object('SMSMessageData'));
  const recipient = orNull(() => data?.list('Recipients')[0]);
  if (!recipient || !isSuccess(answer)) return sendRefused(CARRIER, answer, data?.text('Message') ?? answer.body);

  const code = recipient.text('statusCode');
  const word = recipient.text('status') ?? '';
  const id = orNull(() => recipient.id('messageId'));
  const messageId = id === 'None' ? null : id;
  if (code === null ? word !== 'Success' : !ACCEPTED_CODES.includes(code)) {
    const retry = messageId === null && TEMPORARY_FAILURE_CODES.includes(code ?? '');
    return {
      sent: false,
      reason: `${CARRIER} refused the message: ${quoteSafely(`${code ?? ''} ${word}`.trim())}`,
      retry,
    };
  }
  if (messageId === null) return { sent: true, report: null };
  const details = {
    from: smsAddress(from ?? null),
    to: sms.to,
    message: sms.text,
    parts: partsIn(recipient, 'messageParts'),
    cost: costIn(recipient, 'cost'),
  };
  return { sent: true, report: { about: 'message', messageId, direction: 'outbound', status: 'pending', details } };
}
