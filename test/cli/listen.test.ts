import { once } from 'node:events';
import { createServer } from 'node:http';
import { describe, expect, it } from '@jest/globals';
import { Webhook } from 'standardwebhooks';
import { newMerchant } from '../../harness/merchant.ts';
import { c2b, receipt, stk } from '../../harness/mpesa.ts';
import { receiver } from '../../harness/receiver.ts';
import { eventually } from '../../harness/wait.ts';
import { constructEvent, SIGNED_FORMATS } from '../../verify/index.ts';
import { useGateway } from '../support/suite.ts';
import { commandFor, failure } from './command.ts';

// With the deployed rules, under which the gateway could not call these receivers itself.
const suite = useGateway({ strictUrls: true });
const tarishi = commandFor(suite);
const LISTENER = { callback_url: 'tarishi://listen' };

async function listen(app, url, ...flags) {
  const command = tarishi.start('listen', '--app', app.id, '--forward-to', url, '--json', ...flags);
  await command.shows('\n');
  return Object.assign(command, JSON.parse(command.lines()[0]));
}

describe('listen', () => {
  it('relays a signed event, logs the answer, and leaves nothing after Ctrl-C', async () => {
    const app = await suite.merchant.app();
    const local = await receiver(() => ({ status: 201, body: 'stored' }));
    const listener = await listen(app, local.url.replace('http://', ''));
    await app.send(c2b());
    const [{ text, headers }] = await local.receives(1);
    expect(new Webhook(listener.webhook_secret).verify(text, headers)).toMatchObject({ type: 'payment.completed' });
    const { attempts } = await app.delivery({ status: 'success' });
    expect(attempts).toMatchObject([
      { url: 'tarishi://listen', status_code: 201, response_body: 'stored', request_body: text },
    ]);
    expect(headers).toMatchObject(attempts[0].request_headers);

    expect(await listener.stop()).toMatchObject({ code: 0, stderr: '' });
    expect(await app.log('webhooks')).toEqual([]);
    const again = await listen(app, local.url);
    expect(again.webhook_secret).toBe(listener.webhook_secret);
    await again.stop();
  });

  it.concurrent.each([...SIGNED_FORMATS, 'slack'])('speaks %s', async (format) => {
    const app = await suite.merchant.app();
    const local = await receiver();
    const listener = await listen(app, local.url, '--format', format);
    await app.send(c2b({ FirstName: 'ZOË' }));
    const [{ text, headers, json }] = await local.receives(1);
    if (format === 'slack') expect(json.text).toContain('1,500');
    else expect(constructEvent(text, headers, listener.webhook_secret, { format })).toEqual(json);
    await listener.stop();
  });

  it('relays late details, test events, retries and replays', async () => {
    const app = await suite.merchant.app();
    const id = receipt();
    await app.send(stk({ id }));
    await app.settled();
    const local = await receiver((_, count) => (count === 1 ? 500 : 200));
    const listener = await listen(app, local.url, '--rule', 'reference starts_with INV', '--retry-delays', '1');
    // The delivery is listed under the STK callback's time, from before the listener began.
    await app.send(c2b({ TransID: id }));
    const delivery = await app.delivery({ status: 'success', attempt_count: 2 });
    expect(delivery.attempts.map(({ status_code }) => status_code)).toEqual([500, 200]);
    expect(await tarishi.json('replay', delivery.id)).toMatchObject([{ attempt_count: 3 }]);
    await tarishi.json('webhooks', 'test', listener.webhook_id);
    expect(local.got.map(({ headers }) => headers['tarishi-test'])).toEqual([undefined, undefined, undefined, 'true']);
    await listener.stop();
  });

  it('relays a burst once each, though the local server is down at first and calls to the gateway are lost', async () => {
    const app = await suite.merchant.app();
    let calls = 0;
    const flaky = await receiver(async ({ method, url, headers, text }, _, response) => {
      const fate = url.endsWith('/listen') ? ++calls % 4 : 0;
      if (fate === 3) return 503;
      const answer = await fetch(suite.gateway.origin + url, {
        method,
        headers: { authorization: headers.authorization },
        body: text || undefined,
      });
      if (fate !== 1 || calls % 8 === 1) return { status: answer.status, body: await answer.text() };
      response.destroy();
      return 'hang';
    });
    const vacated = await receiver();
    await vacated.close();
    const listener = await listen(app, vacated.url, '--url', flaky.origin);
    // More than the 25 that one call to the gateway collects.
    const payments = Array.from({ length: 30 }, () => c2b());
    await Promise.all(payments.map((payment) => app.send(payment)));
    await listener.shows('Events wait until it answers');
    expect((await app.log('deliveries')).at(-1)).toMatchObject({ status: 'pending', attempt_count: 0 });

    const got = [];
    const local = createServer(async (request, response) => {
      got.push(JSON.parse(Buffer.concat(await request.toArray()).toString()).data.transaction_id);
      response.end();
    });
    await once(local.listen(Number(new URL(vacated.url).port), '127.0.0.1'), 'listening');
    try {
      await app.settled(100);
      expect(got.sort()).toEqual(payments.map(({ TransID }) => TransID).sort());
      expect(await app.log('deliveries')).toEqual(
        payments.map(() => expect.objectContaining({ status: 'success', attempt_count: 1 })),
      );
      expect(listener.stderr).toContain('The gateway answers again');
    } finally {
      await listener.stop();
      local.close();
    }
  }, 150_000);

  it('fails when its webhook is deleted', async () => {
    const app = await suite.merchant.app();
    const listener = await listen(app, (await receiver()).url);
    await suite.merchant.ok('DELETE', `/webhooks/${listener.webhook_id}`);
    expect(await listener.ended).toMatchObject({ code: 1, stderr: failure('were not forwarded').stderr });
  });
});

describe('a listener', () => {
  const held = (merchant, { id }) =>
    eventually(async () => {
      const [one] = (await merchant.ok('POST', `/webhooks/${id}/listen`)).held;
      return {
        delivery_id: one.delivery.id,
        number: one.number,
        signed_at: one.signed_at,
        duration_ms: 1,
        status_code: 200,
      };
    });

  it('opens no way past the address guard', async () => {
    const app = await suite.merchant.app();
    const { url } = await receiver();
    const listener = await suite.merchant.ok('POST', `/apps/${app.id}/webhooks`, LISTENER);
    const attempts = [
      ['POST', `/apps/${app.id}/webhooks`, { callback_url: 'tarishi://listen/other' }],
      ['PATCH', `/webhooks/${listener.id}`, { callback_url: url }],
      ['POST', `/apps/${app.id}/payments`, { amount: 5, currency: 'KES', webhook_url: 'tarishi://listen' }],
    ];
    for (const attempt of attempts) expect((await suite.merchant.call(...attempt)).status).toBe(422);
  });

  it('takes a result once, and only for its own deliveries', async () => {
    const [app, stranger] = [await suite.merchant.app(), await newMerchant(suite.gateway)];
    const create = (merchant, { id }) => merchant.ok('POST', `/apps/${id}/webhooks`, LISTENER);
    const [own, sibling] = [await create(suite.merchant, app), await create(suite.merchant, app)];
    const foreign = await create(stranger, await stranger.app());
    await app.send(c2b());
    const result = await held(suite.merchant, own);
    const report = (merchant, { id }) => merchant.call('POST', `/webhooks/${id}/listen`, { results: [result, result] });
    const delivery = () => suite.merchant.ok('GET', `/deliveries/${result.delivery_id}`);

    expect((await report(stranger, foreign)).status).toBe(404);
    await report(suite.merchant, sibling);
    expect(await delivery()).toMatchObject({
      status: 'pending',
      reason: expect.stringContaining('Held'),
      attempts: [],
    });
    await report(suite.merchant, own);
    await report(suite.merchant, own);
    expect(await delivery()).toMatchObject({ status: 'success', attempt_count: 1 });
  });

  it('lapses after kill -9, while one that goes on calling does not', async () => {
    const app = await suite.merchant.app();
    const local = await receiver();
    const killed = await listen(app, local.url);
    await killed.stop('SIGKILL');
    const living = await suite.merchant.ok('POST', `/apps/${app.id}/webhooks`, LISTENER);
    await app.send(c2b());
    const result = await held(suite.merchant, living);

    for (let minutes = 0; minutes < 28; minutes += 4) {
      await suite.gateway.clock.advance(4 * 60_000);
      await suite.gateway.invoke('sweeper');
      await suite.merchant.ok('POST', `/webhooks/${living.id}/listen`);
      if (minutes === 12)
        await eventually(async () => expect(await app.log('webhooks')).toMatchObject([{ id: living.id }]));
    }
    await eventually(async () =>
      expect(await app.log(`deliveries?webhook_id=${killed.webhook_id}`)).toMatchObject([{ status: 'abandoned' }]),
    );
    expect(await held(suite.merchant, living)).toMatchObject({ delivery_id: result.delivery_id, number: 1 });
    expect(local.got).toEqual([]);
  }, 120_000);
});
