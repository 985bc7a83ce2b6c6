import * as v from 'valibot';
import { type HttpResponse, isSuccess } from '../../domain/http.ts';
import type { Message } from '../../domain/message.ts';
import { readBody } from '../../reading/body.ts';
import { type Fields, throwMissing } from '../../reading/fields.ts';
import { orNull } from '../../reading/unreadable.ts';
import type { Driver, Inbound, Reading, Sms, SmsResult } from '../driver.ts';
import { ignored, processed, unknownWord, vocabulary } from '../reports.ts';
import { credential, httpOrigin, settingsObject } from '../settings.ts';
import { costIn, formPost, partsIn, sendRefused, smsAddress } from '../sms.ts';
import { answerFieldsOf } from '../values.ts';
import { twilioIntake } from './intake.ts';

const settings = settingsObject({
  auth_token: credential,
  shared_key: v.optional(credential),
  account_sid: v.optional(v.pipe(credential, v.regex(/^[\w-]+$/, 'must be an account SID, which starts with AC'))),
  from: v.optional(credential),
  api_url: v.optional(httpOrigin),
});

export type TwilioSettings = v.InferOutput<typeof settings>;

const LIVE_API = 'https://api.twilio.com';
const MESSAGING_SERVICE = /^MG[\da-f]{32}$/;

const statusOf = vocabulary<Message['status']>({
  accepted: 'pending',
  scheduled: 'pending',
  queued: 'pending',
  sending: 'pending',
  sent: 'pending',
  delivered: 'delivered',
  read: 'delivered',
  failed: 'failed',
  undelivered: 'failed',
  canceled: 'failed',
  receiving: 'received',
  received: 'received',
});

export const twilio: Driver<TwilioSettings> = {
  ...twilioIntake,
  settings,
  read: (callback) => readMessage(fieldsIn(callback)),
  transactionId: (callback) => messageIdIn(fieldsIn(callback)),

  sms: {
    missing: (appSettings) => (['account_sid', 'from'] as const).filter((name) => !appSettings[name]),
    secretHeaders: ['authorization'],
    request({ to, text, statusUrl }, { account_sid = '', auth_token, from = '', api_url = LIVE_API }) {
      // Twilio would refuse the whole message for a URL that it cannot call, such as a local gateway's.
      const isReachable = api_url !== LIVE_API || statusUrl.startsWith('https:');
      return formPost(
        new URL(`/2010-04-01/Accounts/${account_sid}/Messages.json`, api_url),
        { authorization: `Basic ${Buffer.from(`${account_sid}:${auth_token}`).toString('base64')}` },
        {
          To: to,
          [MESSAGING_SERVICE.test(from) ? 'MessagingServiceSid' : 'From']: from,
          Body: text,
          ...(isReachable && { StatusCallback: statusUrl }),
        },
      );
    },
    result: readSendResult,
  },
};

/** A webhook set to GET has its fields in the query, which the signature covers as part of the URL. */
function fieldsIn(callback: Inbound): Fields {
  const query = callback.body.length === 0 ? /\?(.+)/.exec(callback.url)?.[1] : undefined;
  return readBody(query ? { body: Buffer.from(query), contentType: null } : callback);
}

const messageIdIn = (body: Fields): string | null =>
  body.id('MessageSid') ?? body.id('SmsSid') ?? body.id('SmsMessageSid');

function readMessage(body: Fields): Reading {
  const messageId = messageIdIn(body);
  if (messageId === null)
    return body.has('CallSid') ? ignored('A voice call is not a message') : throwMissing('MessageSid');
  const stated = body.code('MessageStatus') ?? body.code('SmsStatus');
  const word = stated ?? (body.has('Body', 'NumMedia') ? 'received' : throwMissing('MessageStatus'));
  const status = statusOf(word);
  if (!status) return unknownWord('MessageStatus', word);

  const errorCode = body.text('ErrorCode');
  const failure = body.text('ErrorMessage') ?? word.toLowerCase().replace(/[^a-z]/g, '');
  return processed({
    about: 'message',
    messageId,
    direction: status === 'received' ? 'inbound' : 'outbound',
    status,
    details: {
      from: smsAddress(body.text('From')),
      to: smsAddress(body.text('To')),
      message: body.verbatim('Body'),
      parts: partsIn(body, 'NumSegments'),
      failure_reason: status === 'failed' ? failure + (errorCode ? ` (error ${errorCode})` : '') : null,
    },
  });
}

function readSendResult(answer: HttpResponse, sms: Sms): SmsResult {
  const body = answerFieldsOf(answer.body);
  if (!isSuccess(answer) || statusOf(body.text('status')) === 'failed') {
    return sendRefused('Twilio', answer, body.text('message') ?? body.text('error_message') ?? answer.body);
  }
  // The answer repeats the text, so a long one is cut short and cannot be parsed. It was accepted all the same.
  const messageId = orNull(() => body.id('sid'));
  if (messageId === null) return { sent: true, report: null };
  const details = {
    from: smsAddress(body.text('from')),
    to: sms.to,
    message: sms.text,
    parts: partsIn(body, 'num_segments'),
    cost: costIn(body, 'price'),
  };
  return { sent: true, report: { about: 'message', messageId, direction: 'outbound', status: 'pending', details } };
}
