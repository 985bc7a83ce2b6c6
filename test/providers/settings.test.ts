import { expect, test } from '@jest/globals';
import * as v from 'valibot';
import { DRIVERS } from '../../lambdas/providers/registry/drivers.ts';
import { mergePatch, splitSecrets } from '../../lambdas/providers/setting-paths.ts';

test('secrets are taken out of a group of settings, and put back', () => {
  const settings = { api_key: 'a', daraja: { consumer_key: 'b', shortcode: '600731' } };
  const { plain, secret } = splitSecrets(settings, ['api_key', 'daraja.consumer_key', 'daraja.passkey', 'other.key']);
  expect(plain).toEqual({ daraja: { shortcode: '600731' } });
  expect(secret).toEqual({ api_key: 'a', daraja: { consumer_key: 'b' } });
  expect(mergePatch(plain, secret)).toEqual(settings);
});

test.each([
  ['mpesa', { shortcodes: [600731, ' 174379 '] }, { shortcodes: ['600731', '174379'] }],
  ['paypal', { receiver_emails: [' shop@example.com'] }, { receiver_emails: ['shop@example.com'] }],
  ['kopokopo', { api_key: 'key\n' }, { api_key: 'key' }],
  ['africastalking', { api_url: 'http://127.0.0.1:9000/' }, { api_url: 'http://127.0.0.1:9000/' }],
  ['custom', {}, {}],
])('%s tidies %j into settings that pass again', (provider, given, stored) => {
  const { settings } = DRIVERS[provider];
  expect(v.parse(settings, given)).toEqual(stored);
  expect(v.parse(settings, stored)).toEqual(stored);
});

test.each([
  ['mpesa', { shortcode: '600731' }, 'shortcode', 'takes shortcodes, validation'],
  ['mpesa', { shortcodes: ['till'] }, 'shortcodes.0', 'must be a shortcode'],
  ['paypal', {}, 'receiver_emails', 'is required'],
  ['paypal', { receiver_emails: [] }, 'receiver_emails', 'primary address'],
  ['africastalking', { api_key: 'secret\r\nHost: x' }, 'api_key', 'printable ASCII'],
  ['africastalking', { api_url: 'https://example.com/version1' }, 'api_url', 'no path'],
  ['twilio', { auth_token: 'secret', account_sid: '../x' }, 'account_sid', 'account SID'],
  ['stripe', { signing_secret: 'sk_live_1' }, 'signing_secret', 'not an API key'],
  ['paystack', { secret_key: 'pk_live_1' }, 'secret_key', 'not the public key'],
  ['pesapal', { consumer_key: 'a', consumer_secret: 'b', api_url: 'https://example.com/v3?a' }, 'api_url', 'no query'],
  ['custom', { api_key: 'secret' }, 'api_key', 'takes none'],
])('%s refuses %j', (provider, given, path, message) => {
  const [issue] = v.safeParse(DRIVERS[provider].settings, given).issues;
  expect([v.getDotPath(issue), issue.message]).toEqual([path, expect.stringContaining(message)]);
  expect(issue.message).not.toContain('secret');
});
