import { createHash, createHmac } from 'node:crypto';
import { describe, expect, test } from '@jest/globals';
import { africastalking } from '../../lambdas/providers/africastalking/index.ts';
import { twilio } from '../../lambdas/providers/twilio/index.ts';
import { form, inbound, onlyReport, read } from './reading.ts';

const SMS = { to: '+254700000201', text: 'Got 1+1 & 50% ✓', statusUrl: 'https://pay.example.com/api/sms/7/callback' };
const answer = (status, body) => ({
  status,
  headers: {},
  body: typeof body === 'string' ? body : JSON.stringify(body),
});

describe("Africa's Talking", () => {
  const settings = { username: 'duka', api_key: 'key', from: 'DUKA' };
  const recipient = (fields) => answer(201, { SMSMessageData: { Recipients: [fields] } });

  test('keeps a text as it was typed, and reads a zoneless date as UTC', () => {
    const body = form({
      id: 'm1',
      from: '254700000131',
      to: '29471',
      text: ' hi\n',
      date: '2026-07-03 06:04:45',
      cost: 'KES 0.80',
    });
    expect(onlyReport(read('africastalking', body)).details).toEqual({
      from: '+254700000131',
      to: '29471',
      message: ' hi\n',
      cost: '0.80',
      received_at: '2026-07-03T06:04:45Z',
    });
  });

  test.each([
    ['status=Rejected&failureReason=UserInBlackList', 'UserInBlackList'],
    ['status=AbsentSubscriber', 'AbsentSubscriber'],
  ])('%s is a failure', (fields, failure_reason) => {
    const report = onlyReport(read('africastalking', `id=m1&${fields}`));
    expect(report).toMatchObject({ status: 'failed', details: { failure_reason } });
  });

  test.each(['id=m1&status=Parked', 'senderId=DUKA&phoneNumber=1', 'updateType=addition&keyword=a'])(
    'ignores %s',
    (body) => {
      expect(read('africastalking', body).status).toBe('ignored');
    },
  );

  test('builds a request', () => {
    const request = africastalking.sms.request(SMS, settings);
    expect(request).toMatchObject({
      url: 'https://api.africastalking.com/version1/messaging',
      headers: { apikey: 'key' },
    });
    expect(request.body).toBe(form({ username: 'duka', to: SMS.to, message: SMS.text, from: 'DUKA' }));
    expect(africastalking.sms.request(SMS, { username: 'sandbox' }).url).toContain('//api.sandbox.');
    expect(africastalking.sms.missing({ username: 'duka' })).toEqual(['api_key']);
  });

  test.each([
    [
      recipient({ statusCode: 101, messageId: 'ATX1', cost: 'KES 0.8000' }),
      { sent: true, report: { messageId: 'ATX1', status: 'pending', details: { cost: '0.8000', message: SMS.text } } },
    ],
    [recipient({ statusCode: 403, status: 'InvalidPhoneNumber', messageId: 'None' }), { sent: false, retry: false }],
    [recipient({ statusCode: 405, messageId: 'None' }), { sent: false, retry: true }],
    [recipient({ statusCode: 501, messageId: 'ATX1' }), { sent: false, retry: false }],
    [
      answer(201, { SMSMessageData: { Message: 'InvalidSenderId', Recipients: [] } }),
      { sent: false, retry: false, reason: expect.stringContaining('InvalidSenderId') },
    ],
    [answer(429, ''), { sent: false, retry: true }],
    [answer(502, '<html>'), { sent: false, retry: false }],
  ])('reads answer %#', (given, expected) => {
    expect(africastalking.sms.result(given, SMS, settings)).toMatchObject(expected);
  });
});

describe('Twilio', () => {
  const settings = { auth_token: 'token', shared_key: 'shared', account_sid: 'AC1', from: '+12025550101' };
  const url = 'https://pay.example.com/api/sms/7/callback?x=1';
  const body = 'To=%2B1&Body=%C2%A35+ok&a=&MessageSid=SM1';
  const fields = 'Body£5 okMessageSidSM1To+1a';
  const sign = (text, key = 'token', algorithm = 'sha1') => ({
    'x-twilio-signature': createHmac(algorithm, key).update(text).digest('base64'),
  });
  const announcing = (algorithm) => ({ 'x-twilio-webhooks-signature-settings': `key=K1,algorithm=${algorithm}` });
  const json = '{"MessageSid":"SM1"}';
  const hashedUrl = `${url}&bodySHA256=${createHash('sha256').update(json).digest('hex')}`;

  test.each([
    ['a form', body, url, sign(url + fields), true],
    ['a URL signed with its port', body, url, sign(url.replace('.com', '.com:443') + fields), true],
    ['a URL signed without its port', body, url.replace('.com', '.com:8443'), sign(url + fields), true],
    ['a shared key', body, url, { ...sign(url + fields, 'shared', 'sha256'), ...announcing('HMAC_SHA256') }, true],
    ['JSON', json, hashedUrl, sign(hashedUrl), true],
    ['other JSON', '{"MessageSid":"SM2"}', hashedUrl, sign(hashedUrl), false],
    ['JSON without its hash', json, url, sign(url), false],
    ['an added field', `${body}&From=1`, url, sign(url + fields), false],
    ['another app', body, url.replace('7', '8'), sign(url + fields), false],
    ['another token', body, url, sign(url + fields, 'other'), false],
    ['a weak algorithm', body, url, { ...sign(url + fields, 'shared', 'md5'), ...announcing('HMAC_MD5') }, false],
    ['no header', body, url, {}, false],
  ])('checks the signature of %s', (_, sent, calledUrl, headers, genuine) => {
    expect(twilio.signature.check(inbound(sent, { url: calledUrl, headers }), settings) === null).toBe(genuine);
  });

  test.each([
    ['SmsStatus=received&NumMedia=1&From=whatsapp:%2B1202', 'received', { message: null, from: 'whatsapp:+1202' }],
    ['MessageStatus=read&SmsStatus=sent', 'delivered', { failure_reason: null }],
    ['MessageStatus=undelivered&ErrorCode=30003', 'failed', { failure_reason: 'undelivered (error 30003)' }],
  ])('reads %s, by POST or GET', (given, status, details) => {
    const query = `MessageSid=SM1&${given}`;
    expect(onlyReport(read('twilio', query))).toMatchObject({ status, details });
    expect(read('twilio', '', { url: `${url}&${query}` })).toEqual(read('twilio', query));
  });

  test.each(['MessageSid=SM1&MessageStatus=parked', 'CallSid=CA1'])('ignores %s', (given) => {
    expect(read('twilio', given).status).toBe('ignored');
  });

  test('does not ask the real Twilio to call a local gateway', () => {
    const { body } = twilio.sms.request({ ...SMS, statusUrl: 'http://127.0.0.1:4000/api/sms/7/callback' }, settings);
    expect(body).not.toContain('StatusCallback');
  });

  test('builds a request', () => {
    expect(twilio.sms.request(SMS, settings)).toMatchObject({
      url: 'https://api.twilio.com/2010-04-01/Accounts/AC1/Messages.json',
      headers: { authorization: `Basic ${btoa('AC1:token')}` },
      body: form({ To: SMS.to, From: '+12025550101', Body: SMS.text, StatusCallback: SMS.statusUrl }),
    });
    expect(twilio.sms.request(SMS, { ...settings, from: `MG${'0'.repeat(32)}` }).body).toContain(
      'MessagingServiceSid=',
    );
    expect(twilio.sms.missing({ auth_token: 'token' })).toEqual(['account_sid', 'from']);
  });

  test.each([
    [
      answer(201, { sid: 'SM1', status: 'queued', num_segments: '2', price: '-0.0079' }),
      { sent: true, report: { messageId: 'SM1', details: { parts: 2, cost: '0.0079' } } },
    ],
    [answer(201, '{"body": "cut sho'), { sent: true, report: null }],
    [answer(400, { message: 'Bad To' }), { sent: false, retry: false, reason: 'Twilio answered 400: "Bad To"' }],
    [answer(429, {}), { sent: false, retry: true }],
    [answer(500, ''), { sent: false, retry: false }],
  ])('reads answer %#', (given, expected) => {
    expect(twilio.sms.result(given, SMS, settings)).toMatchObject(expected);
  });
});
