import { beforeAll, expect, it } from '@jest/globals';
import { awsError } from '../../harness/gateway.ts';
import { client, post } from '../../harness/merchant.ts';
import { b2c, c2b } from '../../harness/mpesa.ts';
import { receiver } from '../../harness/receiver.ts';
import { eventually } from '../../harness/wait.ts';
import { decompressDocument } from '../../lambdas/store/document.ts';
import { useGateway } from '../support/suite.ts';

const suite = useGateway();
const secrets = {
  provider: 'provider-key-7f3a',
  option: 'relay-key-91bc',
  slack: 'T000/B000/slack-path-55aa',
  password: 'basic-pass-13de',
  query: 'function-key-62aa',
  header: 'gate-key-08c1',
  orderQuery: 'order-key-3e77',
  validationQuery: 'validation-key-b415',
  twilio: btoa(`AC${'1'.repeat(32)}:provider-key-7f3a`).slice(0, 24),
};
const PAYER = ['254700000201', 'AMANI'];
let apps = [];

const leaks = (text, values = Object.values(secrets)) => values.filter((secret) => text.includes(secret));

beforeAll(async () => {
  const { merchant, gateway } = suite;
  const echo = await receiver(({ url, headers }) => ({ status: 200, body: JSON.stringify({ url, headers }) }));
  const sms = await merchant.app('africastalking', {
    username: 'duka',
    api_key: secrets.provider,
    api_url: echo.origin,
  });
  const twilio = await merchant.app('twilio', {
    account_sid: `AC${'1'.repeat(32)}`,
    auth_token: secrets.provider,
    from: '+15005550006',
    api_url: echo.origin,
  });
  const app = await merchant.app('mpesa', { validation: { url: `${echo.url}?code=${secrets.validationQuery}` } });
  const hook = (fields) => merchant.ok('POST', `/apps/${app.id}/webhooks`, { callback_url: echo.url, ...fields });
  const standard = await hook({ callback_url: echo.url.replace('//', `//shop:${secrets.password}%40=@`) });
  await hook({ format: 'slack', callback_url: `${echo.origin}/services/${secrets.slack}` });
  await hook({ format: 'mpesa-relay', options: { api_key: secrets.option } });
  await hook({
    format: 'snippe',
    callback_url: `${echo.url}?code=${secrets.query}`,
    headers: { Authorization: `Bearer ${secrets.header}` },
  });
  for (const { id } of [sms, twilio])
    await merchant.ok('POST', `/apps/${app.id}/auto-responses`, { sms_app_id: id, template: 'Asante' });
  await merchant.ok('POST', `/apps/${app.id}/payments`, {
    amount: 1,
    currency: 'KES',
    format: 'slack',
    webhook_url: `${echo.origin}/${secrets.slack}`,
  });
  const webhook_url = `${echo.url}?code=${secrets.orderQuery}`;
  await merchant.ok('POST', `/apps/${app.id}/payments`, { amount: 2, currency: 'KES', webhook_url });
  const rotated = await merchant.ok('POST', `/apps/${app.id}/rotate-token`);
  const tokenOf = ({ callback_url }) => callback_url.match(/[0-9a-f]{32}/)[0];
  Object.assign(secrets, {
    basic: btoa(`shop:${secrets.password}@=`),
    oldToken: tokenOf(app),
    token: tokenOf(rotated),
    oldSecret: standard.webhook_secret.slice(6),
    secret: (await merchant.ok('POST', `/webhooks/${standard.id}/rotate-secret`)).webhook_secret.slice(6),
    signingKey: (await merchant.ok('GET', '/settings/webhook-secret')).webhook_secret.slice(6),
    apiKey: merchant.key.slice(-40),
    operator: gateway.operatorToken,
  });

  for (const [body, action] of [
    [c2b(), ''],
    [c2b(), 'validation'],
    [JSON.stringify(c2b()).slice(0, -1), ''],
  ])
    await app.send(body, action);
  await post(rotated.callback_url.replace(`/${app.id}-`, `/${sms.id}-`).replace('/pay/', '/sms/'), c2b());
  const { Result } = b2c();
  const ReferenceData = { ReferenceItem: { Key: 'QueueTimeoutURL', Value: `${rotated.callback_url}/timeout` } };
  await app.send(JSON.stringify({ Result: { ...Result, ReferenceData } }).replaceAll('/', '\\/'), 'result');
  await app.settled();

  const { query, header, orderQuery, validationQuery } = secrets;
  const sent = [query, header, orderQuery, validationQuery];
  await eventually(() =>
    expect(leaks(JSON.stringify(echo.got.map((one) => [one.url, one.headers])), sent)).toEqual(sent),
  );

  // Failures are where logs get careless.
  const mend = gateway.intercept((call, proceed) =>
    call.operation === 'PutItem' ? awsError('ValidationException') : proceed(),
  );
  await app.send(c2b());
  await merchant.call('PATCH', `/apps/${sms.id}`, { settings: { api_key: secrets.provider } });
  await eventually(() => expect(gateway.logs.filter(({ text }) => text.includes('A job failed'))).not.toEqual([]));
  mend();
  apps = [app, sms];
});

it('keeps no secret in the tables in clear', async () => {
  const items = [...(await suite.gateway.items('state')), ...(await suite.gateway.items('log'))];
  const text = JSON.stringify(items.map(({ doc, ...rest }) => [rest, doc && decompressDocument(rest.v, doc)]));
  expect(leaks(text, PAYER)).toEqual(PAYER);
  expect(leaks(text)).toEqual([]);
});

it("writes no secret, and nothing of a payer, to the functions' logs", () => {
  const text = suite.gateway.logs.map((line) => line.text).join('\n');
  expect(text).toContain('An API request failed');
  expect(leaks(text, [...Object.values(secrets), ...PAYER])).toEqual([]);
});

async function allThatIsShown(key) {
  const reader = client(suite.gateway.origin, key);
  const shown = [await reader.list('/apps'), await reader.list('/keys')];
  for (const { id } of apps) {
    for (const log of ['webhooks', 'transactions', 'callbacks', 'deliveries', 'payments', 'auto-responses'])
      shown.push(await reader.list(`/apps/${id}/${log}`));
  }
  const attempts = await Promise.all(
    (await apps[0].log('deliveries')).map(({ id }) => reader.ok('GET', `/deliveries/${id}`)),
  );
  expect(attempts.length).toBeGreaterThanOrEqual(7);
  return { lists: JSON.stringify(shown), attempts: JSON.stringify(attempts) };
}

it('shows a read key no secret, even where an endpoint echoes its request', async () => {
  const { lists, attempts } = await allThatIsShown(
    (await suite.merchant.ok('POST', '/keys', { scope: 'read' })).api_key,
  );
  expect(leaks(lists + attempts)).toEqual([]);
});

it("shows a write key its own secrets, but never a provider's credentials", async () => {
  const { lists, attempts } = await allThatIsShown(suite.merchant.key);
  const { option, slack, password, query, header, validationQuery, token, secret, signingKey } = secrets;
  expect(leaks(lists)).toEqual([option, slack, password, query, header, validationQuery, token, secret, signingKey]);
  expect(leaks(attempts)).toEqual([]);
});
