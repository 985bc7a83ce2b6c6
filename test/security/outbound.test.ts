import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, it } from '@jest/globals';
import { client, post } from '../../harness/merchant.ts';
import { c2b } from '../../harness/mpesa.ts';
import { receiver } from '../../harness/receiver.ts';
import { eventually } from '../../harness/wait.ts';
import { makeCertificates } from '../support/certificates.ts';
import { useGateway } from '../support/suite.ts';

const certificates = makeCertificates();
const suite = useGateway({ trustedCertificates: [certificates.authority] });

it('has one file that can open a connection', () => {
  const folder = new URL('../../lambdas/', import.meta.url);
  const connects = /^import (?!type).*'node:(https?|http2|tls|dgram)'|\bfetch\(|\bconnect\(|createConnection/m;
  const files = readdirSync(folder, { recursive: true }).filter((name) => name.endsWith('.ts'));
  expect(files.filter((name) => connects.test(readFileSync(new URL(name, folder), 'utf8')))).toEqual([
    'outbound/client.ts',
  ]);
});

describe('over HTTPS', () => {
  it.each([
    ['good', { status_code: 200, error: null }, 1],
    ['otherName', { status_code: null, error: expect.stringContaining('does not match') }, 0],
    ['selfSigned', { status_code: null, error: expect.stringMatching(/self.signed/) }, 0],
  ])('with the %s certificate', async (name, attempt, requests) => {
    const server = await receiver(() => 200, certificates[name]);
    const app = await suite.merchant.app();
    await suite.merchant.ok('POST', `/apps/${app.id}/webhooks`, { callback_url: server.url, max_attempts: 1 });
    await app.send(c2b());
    await app.settled();
    expect((await app.delivery({ attempt_count: 1 })).attempts).toMatchObject([attempt]);
    expect(server.got).toHaveLength(requests);
  });
});

it('follows no redirect', async () => {
  const elsewhere = await receiver();
  const app = await suite.merchant.app();
  await app.hook({ max_attempts: 1 }, () => ({ status: 307, headers: { location: elsewhere.url } }));
  await app.send(c2b());
  await app.delivery({ status: 'abandoned', last_status_code: 307 });
  expect(elsewhere.got).toEqual([]);
});

describe('with the deployed rules', () => {
  // The URLs are saved while loopback is allowed, which is what a name that later resolves elsewhere comes to.
  it('connects to no private address, by name or by number, for any kind of request', async () => {
    let requests = 0;
    const server = await receiver(() => ++requests && 200, certificates.good);
    const named = server.origin.replace('127.0.0.1', 'localhost');
    const app = await suite.merchant.app('mpesa', { validation: { url: named, on_error: 'reject' } });
    const sms = await suite.merchant.app('africastalking', { username: 'duka', api_key: 'at-key', api_url: named });
    const paypal = await suite.merchant.app('paypal', { receiver_emails: ['shop@example.com'], verify_url: named });
    const hook = (fields) => suite.merchant.ok('POST', `/apps/${app.id}/webhooks`, { max_attempts: 1, ...fields });
    const { id } = await hook({ callback_url: named });
    await hook({ callback_url: server.url, format: 'slack' });
    await suite.merchant.ok('POST', `/apps/${app.id}/auto-responses`, { sms_app_id: sms.id, template: 'Asante' });

    suite.gateway = await suite.gateway.restart({ strictUrls: true });
    suite.merchant = client(suite.gateway.origin, suite.merchant.key);
    const refused = expect.stringContaining('must lead to a public address');

    await eventually(() => app.send(c2b()));
    await app.settled();
    expect(await app.log('deliveries')).toMatchObject(Array(3).fill({ last_error: refused }));
    expect((await post(app.validation_url, c2b())).json.ResultCode).toBe(1);
    expect(await app.log('callbacks?status=ignored')).toMatchObject([{ reason: refused }]);
    await paypal.send('txn_id=1AB&payment_status=Completed');
    await eventually(async () => expect(await paypal.log('callbacks')).toMatchObject([{ reason: refused }]));
    expect((await suite.merchant.call('PATCH', `/webhooks/${id}`, { check_url: true })).json.error.message).toEqual(
      refused,
    );
    expect(requests).toBe(0);
  });

  it.each([
    ['http://127.0.0.1/hook', 'must use HTTPS'],
    ['file:///etc/hosts', 'must use HTTPS'],
    ...[
      'localhost',
      '127.0.0.1',
      '127.1',
      '2130706433',
      '0x7f.0.0.1',
      '[::1]',
      '[::ffff:127.0.0.1]',
      'a.example@127.0.0.1',
    ].map((host) => [`https://${host}/hook`, 'must lead to a public address']),
  ])('saves %s nowhere', async (url, problem) => {
    const { id } = await suite.merchant.app();
    const attempts = [
      ['callback_url', `/apps/${id}/webhooks`, { callback_url: url }],
      ['webhook_url', `/apps/${id}/payments`, { amount: 1, currency: 'KES', webhook_url: url }],
      ['settings.validation.url', '/apps', { name: 'Duka', provider: 'mpesa', settings: { validation: { url } } }],
    ];
    for (const [field, path, body] of attempts) {
      expect((await suite.merchant.call('POST', path, body)).json.error).toMatchObject({
        field,
        message: `${field} ${problem}`,
      });
    }
  });
});
