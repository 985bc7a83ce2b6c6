import { expect, test } from '@jest/globals';
import { newMerchant } from '../../harness/merchant.ts';
import { c2b } from '../../harness/mpesa.ts';
import { receiver } from '../../harness/receiver.ts';
import { eventually } from '../../harness/wait.ts';
import { useGateway } from '../support/suite.ts';
import { fill, follow, inspect, press, shows, useBrowser, visit } from './browser.ts';

const suite = useGateway();
const { open } = useBrowser(suite);

async function start() {
  const merchant = await newMerchant(suite.gateway);
  const app = await merchant.app();
  return { merchant, app, page: await open(merchant.key) };
}

const unfold = (page) => page.getByText('Retries, rate limit, headers and signing').click();

test('after a night in which the server was down, everything is sent, with counts before and after', async () => {
  const { app, page } = await start();
  let answer = () => 502;
  const hook = await app.hook({ retry_delays: [7200] }, (request) => answer(request));
  const payments = Array.from({ length: 8 }, () => c2b());
  for (const payment of payments) await app.send(payment);
  await eventually(async () => expect(await app.log('deliveries?status=failed')).toHaveLength(8));

  answer = ({ json }) => (json.data.transaction_id === payments[0].TransID ? 500 : 200);
  await visit(page, `/webhooks/${hook.id}`);
  await press(page, 'Recover an outage');
  await shows(page, '8 failed deliveries will be sent');
  await press(page, 'Send now');
  await shows(page, '1 failed again');
  await shows(page, '7 of 8 delivered');
  await inspect(page, 'recovered in part');
  await press(page, 'Done');

  answer = () => 200;
  await press(page, 'Recover an outage');
  await shows(page, '1 failed delivery will be sent');
  await press(page, 'Send now');
  await shows(page, /^1 of 1 delivered/);
  expect([(await app.log('deliveries?status=success')).length, hook.got.length]).toEqual([8, 17]);
});

test('what a mistyped rule kept back is sent once the rule is fixed', async () => {
  const { merchant, app, page } = await start();
  const hook = await app.hook({ field: 'reference', comparator: 'starts_with', keyword: 'IVN-' });
  for (const BillRefNumber of ['INV-1', 'INV-2', 'RENT']) await app.send(c2b({ BillRefNumber }));
  await app.settled();
  await merchant.ok('PATCH', `/webhooks/${hook.id}`, { keyword: 'INV-' });

  await visit(page, `/webhooks/${hook.id}`);
  await press(page, 'Recover an outage');
  await shows(page, 'Nothing has failed since then');
  await page.getByLabel('Also send missing events').check();
  await shows(page, '0 failed deliveries and 2 missing events will be sent');
  await inspect(page, 'missing events');
  await press(page, 'Send now');
  await shows(page, /^2 of 2 delivered/);
  expect(hook.got.map(({ json }) => json.data.reference).sort()).toEqual(['INV-1', 'INV-2']);
});

test('fixed headers and a rate limit are set in the form, which says what is wrong with them', async () => {
  const { merchant, app, page } = await start();
  const hook = await app.hook();
  await visit(page, `/webhooks/${hook.id}/edit`);
  await unfold(page);
  await fill(page, 'Most requests a second', '0.5');
  for (const [typed, problem] of [
    ['X-Gate made-up-key', 'needs a name, a colon and a value on line 1'],
    ['Webhook-Signature: x', 'which the format sets'],
  ]) {
    await fill(page, 'Fixed headers', typed);
    await press(page, 'Save');
    await shows(page, problem);
  }
  await inspect(page, 'wrong header');
  await fill(page, 'Fixed headers', 'X-Gate: made-up-key\n\n X-Shop : 7 ');
  await press(page, 'Save');
  await shows(page, '1 request every 2 seconds');
  await shows(page, 'X-Gate, X-Shop');
  await inspect(page, 'webhook with headers');

  await app.send(c2b());
  expect((await hook.receives(1))[0].headers).toMatchObject({ 'x-gate': 'made-up-key', 'x-shop': '7' });
  await follow(page, 'Edit');
  await press(page, 'Save');
  await shows(page, 'X-Gate, X-Shop');
  expect(await merchant.ok('GET', `/webhooks/${hook.id}`)).toMatchObject({ rate_limit: 0.5 });
});

test('100 payments reach a Slack channel at its own pace, with none failed and no health notice', async () => {
  const { app, page } = await start();
  const alerts = await app.hook({ events: ['webhook.*'] });
  // Like Slack, it takes one message a second, and a short burst.
  let [allowance, last, shown] = [5, 0, 0];
  const slack = await receiver(() => {
    const now = suite.gateway.clock.now();
    [allowance, last] = [Math.min(5, allowance + (now - last) / 1000), now];
    if (allowance < 1) return { status: 429, headers: { 'retry-after': '1' }, body: 'rate_limited' };
    [allowance, shown] = [allowance - 1, shown + 1];
    return 200;
  });
  await visit(page, '/webhooks/new?format=slack');
  await page.getByLabel('URL', { exact: true }).fill(slack.url);
  await press(page, 'Create webhook');
  await shows(page, '1 request a second');

  await Promise.all(Array.from({ length: 100 }, () => app.send(c2b())));
  await slack.receives(5);
  await follow(page, 'See its deliveries');
  await shows(page, 'Waiting for a turn');
  await inspect(page, 'waiting for a turn');
  await eventually(() => expect(shown).toBe(100), 200);
  await app.settled();
  expect([(await app.log('deliveries?status=success')).length, slack.got.length, alerts.got]).toEqual([100, 100, []]);
}, 260_000);
