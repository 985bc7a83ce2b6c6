import { DeleteItemCommand } from '@aws-sdk/client-dynamodb';
import { afterEach, describe, expect, it } from '@jest/globals';
import { darajaError, startDaraja } from '../../harness/daraja.ts';
import { ALL_ACTIVITIES } from '../../harness/gateway.ts';
import { Pump } from '../../harness/pump.ts';
import { HOUR, iso, MINUTE, SECOND } from '../../lambdas/domain/time.ts';
import { decompressDocument } from '../../lambdas/store/document.ts';
import { confirmation } from '../../local/daraja/bodies.ts';
import { useGateway } from '../support/suite.ts';

const suite = useGateway({ paused: [...ALL_ACTIVITIES], interceptors: [] });
const now = () => suite.gateway.clock.now();
const pass = (milliseconds) => new Pump(suite.gateway).pass(milliseconds);
const EMPTY = { status: 200, body: '{"ResponseCode":"1001","ResponseMessage":"No records found"}' };
const apps = [];

async function connected(settings = {}, options = {}, otherSettings = {}) {
  const daraja = await startDaraja({ now, ...options });
  const app = await suite.merchant.app('mpesa', { daraja: { ...daraja.settings, ...settings }, ...otherSettings });
  apps.push(app);
  const call = (action, body = {}) => suite.merchant.call('POST', `/apps/${app.id}/${action}`, body);
  return {
    daraja,
    app,
    call,
    change: (changes) => suite.merchant.ok('PATCH', `/apps/${app.id}`, { settings: { daraja: changes } }),
    state: async () => (await suite.merchant.ok('GET', `/apps/${app.id}/reconciliation`)).pull,
    receipts: async () => (await app.log('transactions')).map((record) => record.transaction_id).sort(),
    answerPulls: (answer) => daraja.intercept(({ api }, proceed) => (api === 'pull' ? answer(proceed) : proceed())),
    async pull(back = HOUR) {
      expect((await call('reconcile', { since: iso(now() - back) })).status).toBe(202);
      await pass(0);
    },
  };
}

const receiptsOf = (...payments) => payments.map(({ receipt }) => receipt).sort();

afterEach(() => Promise.all(apps.splice(0).map(({ id }) => suite.merchant.ok('DELETE', `/apps/${id}`))));

describe('Pull on demand', () => {
  it.each(['rows', 'pages'])('records and announces only what is new, when the offset counts %s', async (offsets) => {
    const { daraja, app, pull, state, receipts } = await connected({}, { offsets, pageSize: 3 });
    const hook = await app.hook();
    const payments = Array.from({ length: 7 }, (_, n) => daraja.pay({ reference: `INV-${n}`, paidAt: now() - MINUTE }));
    await app.send(confirmation(payments[0]));
    await pass(0);
    await pull();
    await pull();
    expect([await receipts(), hook.got.length, (await app.log('callbacks')).length]).toEqual([
      receiptsOf(...payments),
      7,
      7,
    ]);
    expect(await app.log(`transactions?transaction_id=${payments[6].receipt}`)).toMatchObject([
      {
        found_by: 'pull',
        amount: '1500.00',
        reference: 'INV-6',
        payer_account: '254700000201',
        payee_account: '600731',
      },
    ]);
    expect(await state()).toMatchObject({ status: 'working', reason: null, running: false, missed: null });
  });

  it('reads a time that ends in Z as whichever of UTC and Nairobi time falls in the period', async () => {
    const { daraja, app, pull, answerPulls } = await connected();
    const paidAt = Math.floor(now() / SECOND) * SECOND - 4 * HOUR;
    daraja.pay({ paidAt });
    answerPulls((proceed) => ({ status: 200, body: proceed().body.replace('+03:00', 'Z') }));
    await pull(5 * HOUR);
    expect(Date.parse((await app.log('transactions'))[0].transaction_time)).toBe(paidAt);
  });

  it("takes a till's payments for an app that lists only the till", async () => {
    const { daraja, pull, receipts } = await connected({ till: '4100222' }, {}, { shortcodes: ['4100222'] });
    const payment = daraja.pay({ isTill: true });
    await pull();
    expect(await receipts()).toEqual([payment.receipt]);
  });

  it('does not call a period checked when Daraja lists fewer payments than it counts', async () => {
    const { daraja, pull, state, receipts, answerPulls } = await connected();
    const payment = daraja.pay();
    answerPulls((proceed) => ({ status: 200, body: proceed().body.replace('"TotalRecords":1', '"TotalRecords":2') }));
    await pull();
    expect(await receipts()).toEqual([payment.receipt]);
    expect(await state()).toMatchObject({
      status: 'failing',
      reason: expect.stringMatching(/counted 2/),
      checked_until: null,
    });
  });

  it('refuses a time that Pull cannot reach, and an app without settings', async () => {
    const { call } = await connected();
    for (const since of [now() - 49 * HOUR, now() + HOUR])
      expect((await call('reconcile', { since: iso(since) })).json.error.field).toBe('since');
    const plain = await suite.merchant.app();
    expect((await suite.merchant.call('POST', `/apps/${plain.id}/reconcile`)).json.error.field).toBe('settings.daraja');
  });
});

describe('Pull on a schedule', () => {
  it('costs nothing without pull_every', async () => {
    const { daraja, app, state } = await connected();
    await pass(2 * MINUTE);
    const keys = (await suite.gateway.items('state')).map(({ pk }) => pk);
    expect([keys.includes(`pull#${app.id}`), daraja.callsTo('token'), (await state()).status]).toEqual([
      false,
      [],
      'off',
    ]);
  });

  it('starts when it is set, finds a payment that is listed late, and stops when it is removed', async () => {
    const { daraja, change, state, receipts } = await connected();
    daraja.pay({ paidAt: now() - MINUTE });
    await change({ pull_every: 120 });
    const first = daraja.pay();
    await pass(MINUTE + SECOND);
    expect(daraja.callsTo('pull')).toEqual([]);
    await pass(MINUTE);
    expect(await receipts()).toEqual([first.receipt]);
    const late = daraja.pay({ paidAt: now() - MINUTE });
    await pass(2 * MINUTE + SECOND);
    expect(await receipts()).toEqual(receiptsOf(first, late));

    await change({ pull_every: null });
    const calls = daraja.callsTo('pull').length;
    await new Pump(suite.gateway).settle();
    expect([daraja.callsTo('pull').length, (await state()).status]).toEqual([calls, 'off']);
  });

  it('trusts an empty answer only while Daraja still lists an earlier payment', async () => {
    const { daraja, state, receipts, answerPulls } = await connected({ pull_every: 1800 });
    const nextRun = () => pass(30 * MINUTE + SECOND);
    const first = daraja.pay();
    answerPulls(() => EMPTY);
    await nextRun();
    expect(await state()).toMatchObject({ status: 'unproven', checked_until: null });

    daraja.intercept(null);
    await nextRun();
    await nextRun();
    const { status, checked_until } = await state();
    expect([await receipts(), status, now() - Date.parse(checked_until) < MINUTE]).toEqual([
      [first.receipt],
      'working',
      true,
    ]);

    const second = daraja.pay();
    answerPulls(() => EMPTY);
    await nextRun();
    await nextRun();
    expect(await state()).toMatchObject({
      status: 'failing',
      reason: expect.stringMatching(/no longer/),
      checked_until,
    });
    daraja.intercept(null);
    await nextRun();
    expect([await receipts(), (await state()).status]).toEqual([receiptsOf(first, second), 'working']);
  });

  it('says that its schedule is lost, and gets it back from a pull on demand', async () => {
    const { daraja, app, pull, state, receipts } = await connected({ pull_every: 60 });
    const Key = { pk: { S: `pull#${app.id}` }, sk: { S: 'pull' } };
    await suite.gateway.clients.dynamodb.send(
      new DeleteItemCommand({ TableName: suite.gateway.tableNames.state, Key }),
    );
    expect(await state()).toMatchObject({ status: 'failing', reason: expect.stringMatching(/schedule is missing/) });
    await pull();
    const payment = daraja.pay();
    await pass(MINUTE + SECOND);
    expect(await receipts()).toEqual([payment.receipt]);
  });

  it('logs a row that is no payment once, however often it is listed', async () => {
    const { daraja, app, answerPulls } = await connected({ pull_every: 60 });
    daraja.pay();
    answerPulls((proceed) => ({ status: 200, body: proceed().body.replace('c2b-pay-bill-debit', 'reversal') }));
    for (let run = 0; run < 3; run++) await pass(MINUTE + SECOND);
    expect([daraja.callsTo('pull').length, await app.log('transactions')]).toEqual([3, []]);
    expect(await app.log('callbacks')).toMatchObject([{ source: 'pull' }]);
  });

  it('catches up after an outage, and names the time that passed out of reach', async () => {
    const { daraja, state, receipts, answerPulls } = await connected({ pull_every: 3600 });
    const setAt = now();
    answerPulls(() => darajaError(500, '500.003.1001', 'Internal Server Error'));
    await pass(HOUR + SECOND);
    expect(await state()).toMatchObject({ status: 'failing', reason: expect.stringMatching(/Internal Server Error/) });

    suite.gateway.clock.advance(50 * HOUR);
    const payments = [47, 20, 1].map((hours) => daraja.pay({ paidAt: now() - hours * HOUR }));
    daraja.intercept(null);
    await pass(0);
    const { status, missed } = await state();
    expect([await receipts(), status]).toEqual([receiptsOf(...payments), 'working']);
    expect([missed.from, missed.until].map((time) => Math.round((Date.parse(time) - setAt) / HOUR))).toEqual(
      [0, 3].map((hours) => expect.closeTo(hours)),
    );
  });
});

describe('the client', () => {
  const check = async ({ call }) => (await call('check-daraja')).json;

  it('shares one encrypted token between apps and functions, and renews it once when it is revoked', async () => {
    const one = await connected();
    const other = await connected(one.daraja.settings);
    await Promise.all([one.pull(), check(one), check(other), check(other)]);
    expect(one.daraja.callsTo('token')).toHaveLength(1);
    const [token] = one.daraja.tokens.values();
    const stored = (await suite.gateway.items('log')).filter(({ sk }) => sk === 'token');
    expect(JSON.stringify(stored.map(({ v, doc }) => decompressDocument(v, doc)))).not.toContain(token);

    one.daraja.tokens.clear();
    const checks = await Promise.all([check(one), check(other), check(other)]);
    expect([checks.map(({ status }) => status), one.daraja.callsTo('token').length]).toEqual([
      Array(3).fill('accepted'),
      2,
    ]);
  });

  it.each([
    [{ consumer_secret: 'wrong' }, /daraja\.consumer_secret/],
    [{ consumer_secret: 'wrong', passkey: undefined }, /daraja\.consumer_secret/],
    [{ passkey: 'wrong' }, /daraja\.passkey/],
  ])('says which setting to fix, for %j', async (wrong, reason) => {
    expect(await check(await connected(wrong))).toEqual({ status: 'refused', reason: expect.stringMatching(reason) });
  });

  it('waits as long as Daraja asks before it calls again', async () => {
    const one = await connected();
    one.daraja.intercept(({ api }, proceed) =>
      api === 'query' ? { status: 429, headers: { 'retry-after': '30' } } : proceed(),
    );
    expect((await check(one)).status).toBe('unknown');
    one.daraja.intercept(null);
    expect([(await check(one)).reason, one.daraja.callsTo('query').length]).toEqual([
      expect.stringMatching(/Held back/),
      1,
    ]);
    await pass(31 * SECOND);
    expect((await check(one)).status).toBe('accepted');
  });
});

describe('registration', () => {
  it("registers the URLs only when asked, and passes on Daraja's refusal of a second time", async () => {
    const { daraja, app, call } = await connected();
    expect(daraja.books.registeredUrls).toEqual({});
    expect((await call('register-urls', { response_type: 'cancelled' })).status).toBe(200);
    expect(daraja.books.registeredUrls).toEqual({
      600731: {
        confirmation: `${app.callback_url}/confirmation`,
        validation: app.validation_url,
        responseType: 'Cancelled',
      },
    });
    const again = await call('register-urls');
    expect([again.status, again.json.error.message]).toEqual([422, expect.stringMatching(/already registered/)]);
  });

  it('does not send a registration again when its answer is lost', async () => {
    const { daraja, call } = await connected();
    daraja.intercept(({ api }, proceed) => (api === 'token' ? proceed() : { status: 504, body: 'Gateway Timeout' }));
    const { status, json } = await call('register-urls');
    expect([status, json.error.message]).toEqual([503, expect.stringMatching(/may have gone through/)]);
    expect(daraja.callsTo('registerUrls')).toHaveLength(1);
  });

  it('registers for Pull, which can be repeated', async () => {
    const { daraja, call } = await connected();
    const register = async () =>
      (await call('register-pull', { nominated_number: '0700 000 123' })).json.already_registered;
    expect([await register(), await register()]).toEqual([false, true]);
    expect(daraja.callsTo('registerPull')[0].body).toMatchObject({
      ShortCode: '600731',
      NominatedNumber: '254700000123',
    });
  });
});
