import { expect, it } from '@jest/globals';
import { c2b, receipt, stk } from '../../harness/mpesa.ts';
import { receiver } from '../../harness/receiver.ts';
import { useGateway } from '../support/suite.ts';

const suite = useGateway();
const FORM = { 'content-type': 'application/x-www-form-urlencoded' };

const recipient = (statusCode, status, messageId) => ({
  status: 201,
  body: JSON.stringify({
    SMSMessageData: { Recipients: [{ statusCode, status, messageId, number: '+254700000201', cost: 'KES 0.8000' }] },
  }),
});
const SENT = recipient(101, 'Success', 'ATXid_1');

async function texting(answer, fields = {}) {
  const carrier = await receiver(answer);
  const sms = await suite.merchant.app('africastalking', {
    username: 'duka',
    api_key: 'at-key-1',
    api_url: carrier.origin,
  });
  const app = await suite.merchant.app();
  const body = { sms_app_id: sms.id, template: 'Got {amount} for {reference}', ...fields };
  const response = await suite.merchant.ok('POST', `/apps/${app.id}/auto-responses`, body);
  return { carrier, sms, app, response };
}

it('texts the payer once a real phone is known, and follows the text to its delivery', async () => {
  const { carrier, sms, app, response } = await texting(() => SENT);
  const reports = await sms.hook();
  const id = receipt();
  await app.send(c2b({ TransID: id, MSISDN: '2547 ***** 201' }));
  await app.settled();
  expect(carrier.got).toEqual([]);
  await Promise.all([app.send(stk({ id })), app.send(stk({ id }))]);
  await app.settled();

  const texts = carrier.got.map(({ text }) => Object.fromEntries(new URLSearchParams(text)));
  expect(texts).toEqual([{ username: 'duka', to: '+254700000201', message: 'Got 1500.00 for INV-2026-001' }]);
  const { attempts } = await app.delivery({ status: 'success', auto_response_id: response.id, webhook_id: null });
  expect(attempts[0].request_headers.apikey).toBe('[redacted]');

  await sms.send('id=ATXid_1&status=Success&phoneNumber=%2B254700000201', '', FORM);
  const [{ json }] = await reports.receives(1);
  expect(json).toMatchObject({ type: 'message.delivered', data: { message: 'Got 1500.00 for INV-2026-001' } });
});

it('sends through Twilio', async () => {
  const carrier = await receiver(() => ({ status: 201, body: JSON.stringify({ sid: 'SM1', status: 'queued' }) }));
  const settings = {
    auth_token: 'twilio-token',
    account_sid: `AC${'0'.repeat(32)}`,
    from: '+12025550101',
    api_url: carrier.origin,
  };
  const sms = await suite.merchant.app('twilio', settings);
  const app = await suite.merchant.app();
  await suite.merchant.ok('POST', `/apps/${app.id}/auto-responses`, {
    sms_app_id: sms.id,
    template: 'Asante {payer_name}',
  });
  await app.send(c2b());
  const { attempts } = await app.delivery({ status: 'success' });
  expect(Object.fromEntries(new URLSearchParams(carrier.got[0].text))).toMatchObject({
    To: '+254700000201',
    Body: 'Asante AMANI KIO',
  });
  expect(attempts[0].request_headers.authorization).toBe('[redacted]');
  expect(await sms.log('messages')).toMatchObject([{ message_id: 'SM1', status: 'pending', direction: 'outbound' }]);
});

it('follows its rule, and stops when it is disabled', async () => {
  const { carrier, app, response } = await texting(() => SENT, { field: 'amount', comparator: 'gte', keyword: 1000 });
  await Promise.all([c2b(), c2b({ TransAmount: '999' }), stk({ code: 1032 })].map((callback) => app.send(callback)));
  await app.settled();
  await suite.merchant.ok('PATCH', `/auto-responses/${response.id}`, { enabled: false });
  await app.send(c2b());
  await app.settled();
  expect(carrier.got).toHaveLength(1);
});

it.each([
  ['the connection breaks', (_request, _count, response) => response.destroy() && 'hang'],
  ['the carrier fails', () => 500],
  ['the carrier refuses the number', () => recipient(403, 'InvalidPhoneNumber', 'None')],
])('is not sent again when %s', async (_, answer) => {
  const { app } = await texting(answer);
  await app.send(c2b());
  await app.delivery({ status: 'abandoned', attempt_count: 1 });
});

it('is tried again when the carrier could not be reached', async () => {
  const { app, carrier } = await texting(() => SENT);
  await carrier.close();
  await app.send(c2b());
  expect((await app.delivery({ status: 'failed' })).next_attempt_at).not.toBeNull();
});
