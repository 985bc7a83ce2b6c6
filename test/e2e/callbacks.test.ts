import { createHmac, randomBytes } from 'node:crypto';
import { describe, expect, it } from '@jest/globals';
import { post } from '../../harness/merchant.ts';
import { c2b } from '../../harness/mpesa.ts';
import { receiver } from '../../harness/receiver.ts';
import { useGateway } from '../support/suite.ts';

const suite = useGateway();
const bare = (app, rest = 'callback') => `${suite.gateway.origin}/api/pay/${app.id}/${rest}`;
const FORM = { 'content-type': 'application/x-www-form-urlencoded' };

async function reprocess(app, callback) {
  expect((await suite.merchant.call('POST', `/callbacks/${callback.id}/reprocess`)).status).toBe(202);
  await app.settled();
  return suite.merchant.ok('GET', `/callbacks/${callback.id}`);
}

describe('the origin of a callback', () => {
  it('needs the URL token, and a forgery stays one when reprocessed', async () => {
    const app = await suite.merchant.app();
    const other = await suite.merchant.app();
    const tokenOfOther = other.callback_url.match(/-([0-9a-f]{32})/)[1];
    for (const id of [app.id, `${app.id}-`, `${app.id}-${tokenOfOther}`])
      expect((await post(bare({ id }), c2b())).status).toBe(401);

    const callbacks = await app.log('callbacks?status=rejected');
    expect(callbacks).toHaveLength(3);
    for (const callback of callbacks) expect((await reprocess(app, callback)).status).toBe('rejected');
    expect(await app.log('transactions')).toEqual([]);
  });

  it('may be the bare id where the app allows it, which the app warns of', async () => {
    const app = await suite.merchant.app('mpesa', {}, { require_token: false });
    expect(app.warnings).toEqual([expect.stringContaining('forge')]);
    expect((await post(bare(app, 'callback/'), c2b())).status).toBe(200);
    expect((await post(bare({ id: `${app.id}-${'0'.repeat(32)}` }), c2b())).status).toBe(401);
  });

  it.each([
    ['safaricom', 401],
    [['10.0.0.0/8'], 401],
    [['safaricom', '127.0.0.1'], 200],
  ])(
    'with allowed_ips %j gets %d from loopback, whatever it says it was forwarded for',
    async (allowed_ips, status) => {
      const app = await suite.merchant.app('mpesa', {}, { allowed_ips });
      expect((await post(app.callback_url, c2b(), { 'x-forwarded-for': '196.201.214.200, 10.0.0.1' })).status).toBe(
        status,
      );
    },
  );

  it('is checked against a corrected key when the callback is reprocessed', async () => {
    const app = await suite.merchant.app('kopokopo', { api_key: 'mistyped' });
    const body = JSON.stringify(c2b());
    const signature = createHmac('sha256', 'right').update(body).digest('hex');
    expect((await post(app.callback_url, body, { 'x-kopokopo-signature': signature })).status).toBe(401);
    await suite.merchant.ok('PATCH', `/apps/${app.id}`, { settings: { api_key: 'right' } });
    expect(await reprocess(app, (await app.log('callbacks'))[0])).toMatchObject({ status: 'processed', reason: null });
    expect(await app.log('transactions')).toHaveLength(1);
  });

  it('is asked of PayPal again until it answers', async () => {
    const paypal = await receiver((_, count) => (count === 1 ? 503 : { status: 200, body: 'VERIFIED' }));
    const app = await suite.merchant.app('paypal', { receiver_emails: ['shop@example.com'], verify_url: paypal.url });
    const body = 'txn_id=1AB&payment_status=Completed&mc_gross=9.00&mc_currency=USD&receiver_email=shop%40example.com';
    expect((await app.send(body, '', FORM)).text).toBe('');
    await app.settled();
    expect(paypal.got.map(({ text }) => text)).toEqual(Array(2).fill(`cmd=_notify-validate&${body}`));
    expect(await app.log('transactions')).toMatchObject([{ transaction_id: '1AB' }]);
  });

  it('leaves only so many forgeries in the log', async () => {
    const app = await suite.merchant.app();
    for (let sent = 0; sent < 12; sent++) expect((await post(bare(app), 'x'.repeat(30_000))).status).toBe(401);
    // Two a minute at this size, and the minute may have turned.
    expect([2, 3, 4]).toContain((await app.log('callbacks')).length);
  });

  it('gets 404 where no app takes it', async () => {
    const [custom, sms, deleted] = await Promise.all(
      ['custom', 'africastalking', 'mpesa'].map((name) => suite.merchant.app(name)),
    );
    await suite.merchant.ok('DELETE', `/apps/${deleted.id}`);
    const urls = [
      bare({ id: 987654321 }),
      bare({ id: 'x' }),
      bare(custom),
      sms.callback_url.replace('/sms/', '/pay/'),
      deleted.callback_url,
    ];
    for (const url of urls) expect([url, (await post(url, c2b())).status]).toEqual([url, 404]);
  });
});

describe('the body of a callback', () => {
  it('gives the same record whatever its encoding and content type', async () => {
    const text = JSON.stringify(c2b({ FirstName: 'ZOË', TransAmount: ' 1,500.00', MSISDN: '0700 000 201' }));
    const spellings = [
      [`\uFEFF${text}`, 'application/json'],
      [text, 'application/x-www-form-urlencoded'],
      [Buffer.from(`\uFEFF${text}`, 'utf16le'), 'application/octet-stream'],
      [Buffer.from(`\uFEFF${text}`, 'utf16le'), 'application/json'],
      [Buffer.from(text, 'latin1'), ''],
      [Buffer.from(text, 'latin1'), 'application/json'],
    ];
    for (const [body, type] of spellings) {
      const app = await suite.merchant.app();
      await app.send(body, '', { 'content-type': type });
      await app.settled();
      expect(await app.log('transactions')).toMatchObject([
        { payer_name: 'ZOË KIO', amount: '1500.00', payer_account: '254700000201' },
      ]);
    }
  });

  it.each([
    ['UTF-16LE', (text) => Buffer.from(`\uFEFF${text}`, 'utf16le')],
    ['UTF-16BE', (text) => Buffer.from(`\uFEFF${text}`, 'utf16le').swap16()],
    ['UTF-16LE without a mark', (text) => Buffer.from(text, 'utf16le')],
    ['windows-1252', (text) => Buffer.from(text, 'latin1')],
  ])('loses only its accents if API Gateway takes %s for UTF-8', async (_, encode) => {
    const app = await suite.merchant.app();
    await app.send(encode(JSON.stringify(c2b({ FirstName: 'ZOË' }))).toString('utf8'));
    await app.settled();
    expect(await app.log('transactions')).toMatchObject([
      { payer_name: 'ZO\uFFFD KIO', amount: '1500.00', reference: 'INV-2026-001' },
    ]);
  });

  it.each([
    ['cut short', '{"TransID": "UAB', /JSON/],
    ['empty', '', /empty/],
    ['nested too deep', `${'['.repeat(40)}${']'.repeat(40)}`, /32/],
    ['ambiguous', JSON.stringify(c2b({ TransAmount: '1,50' })), /TransAmount.*ambiguous/],
  ])('is kept with the reason when it is %s', async (_, body, reason) => {
    const app = await suite.merchant.app();
    await app.send(body);
    await app.settled();
    expect(await app.log('callbacks?status=unreadable')).toMatchObject([
      { body, reason: expect.stringMatching(reason) },
    ]);
    expect(await app.log('transactions')).toEqual([]);
  });

  it('is kept to the byte up to 256 KB, listed in pages that Lambda can return, and refused above', async () => {
    const app = await suite.merchant.app();
    const binary = { 'content-type': 'application/octet-stream' };
    const body = randomBytes(256 * 1024);
    // In a list each takes about 1 MB, and Lambda can return 6.
    await Promise.all(Array.from({ length: 8 }, () => app.send(body, '', binary)));
    await app.settled();
    const callbacks = await app.log('callbacks');
    expect(callbacks).toHaveLength(8);
    expect((await suite.merchant.ok('GET', `/callbacks/${callbacks[0].id}`)).body_base64).toBe(body.toString('base64'));
    expect((await post(app.callback_url, Buffer.concat([body, Buffer.from('x')]), binary)).status).toBe(413);
  });

  it('is rejected for another shortcode, and accepted once the setting is mended', async () => {
    const app = await suite.merchant.app('mpesa', { shortcodes: ['600100'] });
    const hook = await app.hook();
    await app.send(c2b());
    await app.settled();
    const [callback] = await app.log('callbacks');
    expect(callback).toMatchObject({ status: 'rejected', reason: expect.stringContaining('600731') });
    await suite.merchant.ok('PATCH', `/apps/${app.id}`, { settings: { shortcodes: [600731] } });
    for (let round = 0; round < 2; round++) expect((await reprocess(app, callback)).status).toBe('processed');
    expect(hook.types()).toEqual(['payment.completed']);
  });
});
