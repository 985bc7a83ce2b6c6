import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { type Gateway, startGateway } from '../../harness/gateway.ts';
import { probeBundles } from '../support/probe.ts';

let gateway: Gateway;
beforeAll(async () => {
  gateway = await startGateway({ bundlesFolder: await probeBundles() });
});
afterAll(() => gateway.stop());

const ask = (path, init?) => fetch(gateway.origin + path, init);
const seen = async (path, init?) => (await ask(path, init)).json();

test.each([
  ['POST', '/api/pay/7-abc/validateTransaction', 'validation'],
  ['GET', '/api/pay/7/callback/validation', 'validation'],
  ['POST', '/api/pay/7/callback/validation/', 'ipn'],
  ['POST', '/api/pay/7/callback/confirmation', 'ipn'],
  ['POST', '/api/pay/7/callback', 'ipn'],
  ['PUT', '/api/sms/7/callback/', 'ipn'],
  ['GET', '/api/v1/apps/7?limit=1', 'query'],
  ['POST', '/api/v1/apps', 'manage'],
  ['DELETE', '/api/v1/apps/7', 'manage'],
  ['GET', '/health', 'query'],
  ['POST', '/api/pay', 'query'],
  ['GET', '/', 'query'],
])('%s %s goes to %s', async (method, path, name) => {
  expect((await seen(path, { method })).function).toBe(name);
});

test('an event has the decoded path, the raw query, joined values and separate cookies', async () => {
  const { event } = await seen('/api/v1/a%20b%2Fc%2541%3Fd?x=1&x=2&y=%3F?', {
    headers: { 'X-Mixed': 'Case', cookie: 'a=1; b=2' },
  });
  expect(event).toMatchObject({
    rawPath: '/api/v1/a b/c%41',
    rawQueryString: 'x=1&x=2&y=%3F?',
    queryStringParameters: { x: '1,2', y: '??' },
    headers: { 'x-mixed': 'Case' },
    cookies: ['a=1', 'b=2'],
    isBase64Encoded: false,
    requestContext: { http: { method: 'GET', sourceIp: '127.0.0.1' } },
  });
  expect(event.headers.cookie).toBeUndefined();
  expect(event.body).toBeUndefined();
});

test.each([
  ['utf8', 'application/json; charset=utf-8', 'café', false],
  ['utf8', 'text/plain', 'café', false],
  ['utf8', 'application/x-www-form-urlencoded', 'Y2Fmw6k=', true],
  ['utf8', 'application/json-patch+json', 'Y2Fmw6k=', true],
  ['utf8', undefined, 'Y2Fmw6k=', true],
  ['latin1', 'application/json', 'Y2Fm6Q==', true],
])('a %s body of type %s arrives as %s', async (encoding, type, body, isBase64Encoded) => {
  const init = { method: 'POST', body: Buffer.from('café', encoding), headers: type ? { 'content-type': type } : {} };
  expect((await seen('/api/pay/7/callback', init)).event).toMatchObject({ body, isBase64Encoded });
});

test.each([
  [5, "Lambda's"],
  [11, "API Gateway's"],
])('%d MB of bytes are past %s limit', async (megabytes) => {
  const response = await ask('/api/pay/7/callback', { method: 'POST', body: Buffer.alloc(megabytes * 1024 * 1024) });
  expect(response.status).toBe(413);
});

test("a reply's status, headers and bytes reach the caller", async () => {
  const reply = { statusCode: 201, headers: { 'x-count': 3 }, body: '/wA=', isBase64Encoded: true };
  const response = await ask('/', { headers: { 'x-reply': JSON.stringify(reply) } });
  expect([response.status, response.headers.get('x-count')]).toEqual([201, '3']);
  expect([...(await response.bytes())]).toEqual([255, 0]);
});

test.each([
  [{ 'x-order': 'throw' }],
  [{ 'x-order': 'crash' }],
  [{ 'x-reply': '{"statusCode":200,"headers":{"x":"a\\nb"}}' }],
  [{ 'x-reply': '{"statusCode":7}' }],
])('a function that fails (%j) gives a 500, and the next request is served', async (headers) => {
  const response = await ask('/', { headers });
  expect([response.status, await response.json()]).toEqual([500, { message: 'Internal Server Error' }]);
  expect((await ask('/')).status).toBe(200);
});
