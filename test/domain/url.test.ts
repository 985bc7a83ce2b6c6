import { expect, it } from '@jest/globals';
import { redactSecrets } from '../../lambdas/domain/redact.ts';
import { queryValuesOf, redactUrl } from '../../lambdas/domain/url.ts';

it.each([
  ['/hook', '/hook'],
  ['/hook?code=abc&shop=7', '/hook?code=[redacted]&shop=[redacted]'],
  ['/hook?a-bare-key', '/hook?[redacted]'],
  ['/hook?YWJjZA==', '/hook?[redacted]'],
  ['/hook?code=YQ==#token=abc', '/hook?code=[redacted]#token=[redacted]'],
  ['/hook?code=[redacted]', '/hook?code=[redacted]'],
])('shows %s as %s', (given, shown) => {
  expect(redactUrl(`https://shop.example${given}`, false)).toBe(`https://shop.example${shown}`);
});

it.each([
  ['as it was sent', 'No route /hook?code=a%2Fb%2Bsecret-key', 'No route /hook?code=[redacted]'],
  ['decoded, in JSON from PHP', '{"code":"a\\/b+secret-key"}', '{"code":"[redacted]"}'],
  ['cut off by the limit on a response', 'Wrong code a/b+secret', 'Wrong code [redacted]'],
])('redacts a key that a server echoes %s', (_, echo, shown) => {
  expect(redactSecrets(echo, queryValuesOf('https://shop.example/hook?code=a%2Fb%2Bsecret-key'))).toBe(shown);
});
