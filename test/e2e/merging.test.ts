import { createHmac } from 'node:crypto';
import { expect, it } from '@jest/globals';
import { b2c, queueTimeout, statusResult } from '../../harness/mpesa.ts';
import { receiver } from '../../harness/receiver.ts';
import { CALLBACK_CASES } from '../fixtures/callbacks.ts';
import { useGateway } from '../support/suite.ts';
import { ID, outcomeOf, STORIES } from './callback-stories.ts';

const suite = useGateway();
const SECRET = 'provider-secret';

async function appFor({ provider, requests }) {
  if (provider === 'kopokopo') return suite.merchant.app(provider, { api_key: SECRET });
  if (provider === 'twilio') return suite.merchant.app(provider, { auth_token: SECRET });
  if (provider !== 'paypal') return suite.merchant.app(provider);
  const genuine = requests.map(({ body }) => `cmd=_notify-validate&${body}`);
  const paypal = await receiver(({ text }) => ({ status: 200, body: genuine.includes(text) ? 'VERIFIED' : 'INVALID' }));
  const sandbox = genuine[0].includes('test_ipn=1');
  return suite.merchant.app(provider, { receiver_emails: ['shop@example.com'], sandbox, verify_url: paypal.url });
}

function signatures(url, body) {
  const fields = new URLSearchParams(body);
  fields.sort();
  return {
    'x-kopokopo-signature': createHmac('sha256', SECRET).update(body).digest('hex'),
    'x-twilio-signature': createHmac('sha1', SECRET)
      .update(url + [...fields].flat().join(''))
      .digest('base64'),
  };
}

it.concurrent.each(CALLBACK_CASES)('$name, forwards and backwards', async (item) => {
  for (const requests of item.requests.length > 1 ? [item.requests, item.requests.toReversed()] : [item.requests]) {
    const app = await appFor(item);
    for (const { action = item.action, body, contentType } of requests) {
      await app.send(body, action, {
        'content-type': contentType,
        ...signatures(app.callback_url + (action && `/${action}`), body),
      });
      await app.settled();
    }
    const records = await app.log(['africastalking', 'twilio'].includes(item.provider) ? 'messages' : 'transactions');
    expect(records).toHaveLength(item.expect.length);
    expect(records).toEqual(expect.arrayContaining(item.expect.map((fields) => expect.objectContaining(fields))));
  }
});

// test/faults/callback-order.faults.ts tries random orders.
it.each(Object.entries(STORIES))(
  'the callbacks of %s end in one record, backwards or all twice at once',
  async (_, callbacks) => {
    const inTurn = callbacks.map((callback) => [callback]);
    const { records } = await outcomeOf(suite.merchant, inTurn);
    expect(records).toMatchObject([{ transaction_id: ID, status: 'STATUS_REVERSED' }]);
    for (const rounds of [inTurn.toReversed(), [[...callbacks, ...callbacks]]]) {
      const outcome = await outcomeOf(suite.merchant, rounds);
      expect(outcome.records).toEqual(records);
      expect(outcome.types).toEqual([...new Set(outcome.types)]);
    }
  },
);

it('keeps two payments apart when a request id is used for both', async () => {
  const callbacks = [queueTimeout('AG_1'), b2c({ conversation: 'AG_1' }), b2c({ conversation: 'AG_1' })];
  const { records, types } = await outcomeOf(suite.merchant, [callbacks.slice(0, 1), callbacks.slice(1)]);
  expect(records.map(({ status }) => status)).toEqual(['STATUS_COMPLETED', 'STATUS_COMPLETED']);
  expect(types).toEqual(['payout.completed', 'payout.completed', 'payout.pending']);
});

it("settles a timed-out payout by a status result that names only the originator's id", async () => {
  const status = statusResult(ID, { Amount: 500, OriginatorConversationID: 'o-AG_1' });
  const { records } = await outcomeOf(suite.merchant, [[queueTimeout('AG_1')], [status]]);
  expect(records).toMatchObject([{ transaction_id: ID, status: 'STATUS_COMPLETED', transaction_type: 'PAYMENT_OUT' }]);
});

it('keeps one record of a PayPal authorization that completes under its own id', async () => {
  const ipn = 'txn_id=T1&mc_gross=9.00&mc_currency=USD&receiver_email=shop%40example.com&payment_status=';
  const requests = [{ body: `${ipn}Pending&pending_reason=authorization` }, { body: `${ipn}Completed` }];
  const app = await appFor({ provider: 'paypal', requests });
  for (const { body } of requests) await app.send(body);
  await app.settled();
  expect(await app.log('transactions')).toMatchObject([{ transaction_id: 'T1', status: 'STATUS_COMPLETED' }]);
});
