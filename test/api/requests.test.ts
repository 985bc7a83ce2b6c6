import { beforeAll, describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { client, newMerchant } from '../../harness/merchant.ts';
import { receiver } from '../../harness/receiver.ts';
import { useGateway } from '../support/suite.ts';

const suite = useGateway();
const { url } = await receiver();
let app = null;
let hook = null;

beforeAll(async () => {
  app = await suite.merchant.app();
  hook = await app.hook();
});

const call = (line, body) => {
  const [method, path] = line.replace('APP', app.id).replace('HOOK', hook.id).split(' ');
  return suite.merchant.call(method, path, body);
};

describe('a wrong request', () => {
  const newApp = (fields) => ['POST /apps', { name: 'Duka', provider: 'mpesa', ...fields }];
  const newHook = (fields) => ['POST /apps/APP/webhooks', { callback_url: url, ...fields }];
  const newPayment = (fields) => ['POST /apps/APP/payments', { amount: 10, currency: 'KES', ...fields }];
  const publish = (data) => [
    'POST /apps/APP/events',
    { type: 'payment.completed', data: { transaction_id: 'A', ...data } },
  ];

  it.each([
    ['name', 'is required', ...newApp({ name: undefined })],
    ['name', 'must not be empty', ...newApp({ name: ' ' })],
    ['provider', 'must be one of mpesa, ', ...newApp({ provider: 'no-such-provider' })],
    ['settings', 'must be an object', ...newApp({ settings: [] })],
    ['settings.shortcode', 'is not a setting', ...newApp({ settings: { shortcode: '600731' } })],
    ['settings.api_key', 'is required', ...newApp({ provider: 'kopokopo' })],
    [
      'settings.validation.reference_pattern',
      'is not a valid RE2',
      ...newApp({ settings: { validation: { reference_pattern: '[' } } }),
    ],
    [
      'settings.validation.max_amount',
      'must not be below',
      ...newApp({ settings: { validation: { min_amount: 5, max_amount: 4 } } }),
    ],
    [
      'settings.validation.url',
      'must hold no credentials',
      ...newApp({ settings: { validation: { url: url.replace('//', '//a:b@') } } }),
    ],
    ['allowed_ips', 'must hold addresses', ...newApp({ allowed_ips: ['10.0.0.0/99'] })],
    ['provider', 'cannot be changed', 'PATCH /apps/APP', { provider: 'paypal' }],
    ['callback_url', 'must be a whole URL', ...newHook({ callback_url: 'example.com' })],
    ['callbackUrl', 'is not a known field', ...newHook({ callbackUrl: url })],
    ['webhook_secret', 'cannot be used', ...newHook({ webhook_secret: null })],
    ['webhook_secret', 'cannot be used', ...newHook({ webhook_secret: 'not base64!' })],
    ['events.0', 'must be one of', ...newHook({ events: ['payment.done'] })],
    ['events', 'names nothing', ...newHook({ format: 'snippe', events: ['dispute.*'] })],
    ['field', 'must be metadata', ...newHook({ field: 'colour', comparator: 'equals', keyword: 'x' })],
    [
      'keyword',
      'must have at most 512',
      ...newHook({ field: 'account', comparator: 'regex', keyword: 'a'.repeat(513) }),
    ],
    [
      'conditions.1.keyword',
      'is not a valid RE2',
      ...newHook({ conditions: [{}, { field: 'account', comparator: 'regex', keyword: '(' }] }),
    ],
    ['conditions', 'must have at most 20 entries', ...newHook({ conditions: Array(21).fill({}) })],
    ['max_attempts', 'must be at most 50', ...newHook({ max_attempts: 51 })],
    ['retry_delays.0', 'must be at least 0', ...newHook({ retry_delays: [-1] })],
    ['enabled', 'must be true or false', ...newHook({ enabled: 'yes' })],
    ['options.api_key', 'is not an option', ...newHook({ options: { api_key: 'k' } })],
    ['options.api_key', 'must be printable', ...newHook({ format: 'mpesa-relay', options: { api_key: 'k\r\nX: y' } })],
    ['since', 'is required', 'POST /webhooks/HOOK/recover', {}],
    ['amount', '"1,50" is ambiguous', ...newPayment({ amount: '1,50' })],
    ['amount', '"0" is not above zero', ...newPayment({ amount: 0 })],
    ['currency', 'is required', ...newPayment({ currency: undefined })],
    ['phone_number', 'must be a phone', ...newPayment({ phone_number: '2547***' })],
    ['metadata', 'must be at most 8 KB', ...newPayment({ metadata: { note: 'x'.repeat(9000) } })],
    ['data.status', 'must be STATUS_COMPLETED', ...publish({ status: 'STATUS_FAILED' })],
    ['data.currency', 'is required', ...publish({ amount: 5 })],
    [
      'sms_app_id',
      'must be one of your SMS apps',
      'POST /apps/APP/auto-responses',
      { sms_app_id: 999, template: 'Hi' },
    ],
    ['limit', 'must be at most 100', 'GET /apps?limit=101', undefined],
    ['cursor', 'must be the next_cursor', 'GET /apps/APP/callbacks?cursor=x', undefined],
    ['since', 'must be an ISO 8601', 'GET /apps/APP/deliveries?since=2026-02-30', undefined],
    ['status', 'must be one of', 'GET /apps/APP/transactions?status=done', undefined],
  ])('names %s, which %s', async (field, problem, line, body) => {
    const { status, json } = await call(line, body);
    expect([status, json.error]).toEqual([
      422,
      { code: 'invalid_value', field, message: expect.stringContaining(`${field} ${problem}`) },
    ]);
  });

  it.each([
    [400, 'POST /apps', '{"name":'],
    [400, 'POST /apps', `{"settings":${'['.repeat(40)}${']'.repeat(40)}}`],
    [422, 'POST /apps', '[]'],
    [413, 'POST /apps', JSON.stringify({ name: 'x'.repeat(256 * 1024) })],
    [404, 'GET /nothing', undefined],
    [404, 'GET /apps/1e3', undefined],
    [404, 'GET /deliveries/%ff', undefined],
    [404, `GET /payments/${'x'.repeat(3000)}`, undefined],
    [405, 'PUT /apps', '{}'],
  ])('gets %d: %#', async (status, line, body) => {
    const reply = await call(line, body);
    expect([reply.status, reply.json]).toEqual([
      status,
      { error: { code: expect.any(String), message: expect.any(String) } },
    ]);
  });

  it('never gets a 500, whatever a field holds', async () => {
    const { paths } = await suite.merchant.ok('GET', '/openapi.json');
    const targets = [
      newApp(),
      newHook(),
      newPayment(),
      publish(),
      ['PATCH /apps/APP', {}],
      ['PATCH /webhooks/HOOK', {}],
      ['POST /apps/APP/rule-preview', {}],
    ];
    // Nothing here may make the gateway look a host up, or call one.
    const values = fc.oneof(
      fc.jsonValue({ maxDepth: 2, stringUnit: 'binary' }),
      fc.constantFrom(1e21, -1, '', '\ud800', JSON.parse('{"__proto__":{"a":1}}')),
    );
    const requests = fc.constantFrom(...targets).chain(([line, body]) => {
      const [method, path] = line.replace(/APP|HOOK/, '{id}').split(' ');
      const fields = Object.keys(
        paths[path][method.toLowerCase()].requestBody.content['application/json'].schema.properties,
      );
      const field = fc.constantFrom(...fields.filter((name) => name !== 'check_url'));
      return fc
        .tuple(field, values)
        .map(([name, value]) => [line, { ...body, enabled: body.callback_url && false, [name]: value }]);
    });
    await fc.assert(
      fc.asyncProperty(requests, async ([line, body]) => expect((await call(line, body)).status).toBeLessThan(500)),
      { seed: 20260315, numRuns: 300 },
    );
  });
});

describe('a right request', () => {
  it('may have a byte-order mark, any content type and a trailing slash', async () => {
    const reply = await suite.merchant.call('POST', '/apps/', '\uFEFF{"name":"Duka","provider":"custom"}', {
      'content-type': 'text/plain',
    });
    expect([reply.status, reply.json.callback_url]).toEqual([201, null]);
  });

  it('merges settings, where null removes one', async () => {
    const { id } = await suite.merchant.app('mpesa', {
      shortcodes: ['600731'],
      validation: { min_amount: '1,000', max_amount: 2000 },
    });
    const { settings } = await suite.merchant.ok('PATCH', `/apps/${id}`, {
      settings: { validation: { max_amount: null, on_error: 'reject' } },
    });
    expect(settings).toEqual({ shortcodes: ['600731'], validation: { min_amount: '1000', on_error: 'reject' } });
  });

  it('may send back all that it got, with one field changed', async () => {
    const own = await suite.merchant.app();
    const paths = [`/apps/${own.id}`, `/webhooks/${(await own.hook({ format: 'snippe' })).id}`];
    for (const [path, change] of paths.map((path, index) => [path, [{ name: 'New' }, { description: 'New' }][index]])) {
      const before = await suite.merchant.ok('GET', path);
      expect(await suite.merchant.ok('PATCH', path, { ...before, ...change })).toEqual({
        ...before,
        ...change,
        updated_at: expect.any(String),
      });
    }
  });

  it("does not make the format's delays its own by sending them back", async () => {
    const path = `/webhooks/${(await (await suite.merchant.app()).hook()).id}`;
    const patch = (fields) => suite.merchant.ok('PATCH', path, fields);
    await patch(await suite.merchant.ok('GET', path));
    expect((await patch({ format: 'salami-flat' })).retry_delays).toEqual([5, 5, 5, 5]);
    expect((await patch({ retry_delays: [1, 2] })).retry_delays).toEqual([1, 2]);
  });

  it('shows the delays in force, which follow the format until they are set', async () => {
    const { id } = await (await suite.merchant.app()).hook({ format: 'slack', max_attempts: 3 });
    const patch = (fields) => suite.merchant.ok('PATCH', `/webhooks/${id}`, fields);
    expect(await patch({ format: 'salami' })).toMatchObject({ retry_delays: [60, 300], webhook_secret: null });
    expect(await patch({ format: 'standard', retry_delays: [7] })).toMatchObject({
      retry_delays: [7, 7],
      webhook_secret: expect.stringMatching(/^whsec_/),
    });
  });

  it('checks a URL when asked, and by default for mpesa-relay', async () => {
    const [broken, alive] = [await receiver(() => 502), await receiver(() => 405)];
    const create = async (fields) =>
      (await suite.merchant.call('POST', `/apps/${(await suite.merchant.app()).id}/webhooks`, fields)).status;
    expect(await create({ callback_url: broken.url })).toBe(201);
    expect(await create({ callback_url: broken.url, check_url: true })).toBe(422);
    expect(await create({ callback_url: broken.url, format: 'mpesa-relay' })).toBe(422);
    expect(await create({ callback_url: alive.url, check_url: true })).toBe(201);
  });

  it('makes at most 50 webhooks for an app, also when requests race', async () => {
    const own = await suite.merchant.app();
    const create = () => suite.merchant.call('POST', `/apps/${own.id}/webhooks`, { callback_url: url });
    for (let round = 0; round < 6; round++) await Promise.all(Array.from({ length: 8 }, create));
    await Promise.all(Array.from({ length: 8 }, create));
    await create();
    await create();
    expect((await create()).status).toBe(422);
    expect(await own.log('webhooks', 7)).toHaveLength(50);
  });

  it('revokes a key at once, and the operator can issue another', async () => {
    const merchant = await newMerchant(suite.gateway);
    const [key] = await merchant.list('/keys');
    expect(key).not.toHaveProperty('api_key');
    expect((await merchant.call('DELETE', `/keys/${key.id}`)).status).toBe(204);
    expect((await merchant.call('GET', '/apps')).status).toBe(401);
    const operator = client(suite.gateway.origin, suite.gateway.operatorToken);
    const { api_key } = await operator.ok('POST', `/accounts/${merchant.id}/keys`, { scope: 'write' });
    expect(await client(suite.gateway.origin, api_key).ok('GET', '/me')).toMatchObject({
      scope: 'write',
      account: { id: merchant.id },
    });
  });
});
