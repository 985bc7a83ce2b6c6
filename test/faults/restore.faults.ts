import { expect, test } from '@jest/globals';
import { client, newMerchant, post } from '../../harness/merchant.ts';
import { c2b } from '../../harness/mpesa.ts';
import { receiver } from '../../harness/receiver.ts';
import { DAY, HOUR, MINUTE } from '../../lambdas/domain/time.ts';
import { failure } from '../cli/command.ts';
import { backUp, damage, loseTable, restore, restoreInterrupted, runRestore } from './disasters.ts';
import { endpoint, loseEverything, newId, pay, payment, useRig } from './rig.ts';

const rig = useRig();

const garble = (item) => ({ ...item, doc: Buffer.from('garbled') });
const receiptsOf = async (app) => (await app.log('transactions')).map((one) => one.transaction_id).sort();
const statusWith = async (key: string) => (await client(rig.gateway.origin, key).call('GET', '/me')).status;
const newKey = (merchant = rig.merchant) => merchant.ok('POST', '/keys', { scope: 'write' });
const everything = async () => JSON.stringify([await rig.gateway.items('state'), await rig.gateway.items('log')]);

/** Past the time for which the provider routes cache an app. */
const forgetCachedApps = () => rig.gateway.clock.advance(6000);

async function paid(app, count = 1) {
  const receipts = await pay(app, count);
  await rig.pump.drain();
  return receipts;
}

test('a lost state table comes back with every payment, and with nothing that was revoked since the backup', async () => {
  const { gateway, merchant, pump } = rig;
  const app = await merchant.app();
  const [hook, deletedHook, revoked] = [await endpoint(app), await endpoint(app), await newKey()];
  const deletedApp = await merchant.app();
  const before = await paid(app);
  gateway.clock.advance(3 * HOUR);
  const backup = await backUp(gateway);

  await merchant.ok('DELETE', `/keys/${revoked.id}`);
  await merchant.ok('DELETE', `/webhooks/${deletedHook.id}`);
  await merchant.ok('DELETE', `/apps/${deletedApp.id}`);
  const signingKey = await merchant.ok('POST', '/settings/webhook-secret/regenerate');
  const [laterApp, laterKey] = [await merchant.app(), await newKey()];
  const after = await paid(app);
  const lastRecordId = Math.max(...(await app.log('transactions')).map(({ id }) => id));

  await loseTable(gateway, 'state', { leaveEmpty: true });
  forgetCachedApps();
  const during = await pay(app);
  await pump.drain();
  expect((await post(deletedApp.callback_url, payment(newId()))).status).toBe(404);
  expect(await statusWith(merchant.key)).toBe(503);
  await loseEverything(gateway);

  const untouched = await everything();
  const dryRun = await restore(gateway, ...backup.state, '--dry-run');
  expect(await everything()).toBe(untouched);
  const report = await restore(gateway, ...backup.state);
  expect(report).toEqual({ ...dryRun, dry_run: false });
  expect(report).toMatchObject({
    left_deleted: [`app:${deletedApp.id}`, `key:${revoked.id}`, `webhook:${deletedHook.id}`],
    withheld: [],
    replayed_callbacks: 1,
  });

  await gateway.kill('matcher');
  await pump.settle();
  const all = [...before, ...after, ...during];
  expect([await receiptsOf(app), hook.receipts(), deletedHook.receipts()]).toEqual([all, all, before]);
  expect([await statusWith(revoked.api_key), await statusWith(laterKey.api_key)]).toEqual([401, 200]);
  expect(await merchant.ok('GET', '/settings/webhook-secret')).toEqual(signingKey);
  expect((await merchant.list('/apps')).map(({ id }) => id)).toEqual([laterApp.id, app.id]);
  expect([(await merchant.app()).id, (await newKey()).id]).toEqual([laterApp.id + 1, laterKey.id + 1]);
  expect((await app.log('transactions'))[0].id).toBeGreaterThan(lastRecordId);
});

test('an order that was paid after the backup is completed again, and its shop is told only once', async () => {
  const { gateway, merchant, pump } = rig;
  const app = await merchant.app('mpesa', { merge_window: 20 });
  const hook = await app.hook({ events: ['payment.completed', 'payment.matched', 'payment.expired'] });
  const [receipt, heldBack] = [newId(), newId()];
  const fields = { amount: 1500, currency: 'KES', reference: receipt, expires_in: 600 };
  const order = await merchant.ok('POST', `/apps/${app.id}/payments`, fields);
  await pump.drain();
  const backup = await backUp(gateway);
  await app.send(payment(receipt));
  await pump.drain();
  await pump.pass(MINUTE);
  // This one is recorded, but the table is lost before its merge window ends.
  await app.send(payment(heldBack));
  await pump.drain();
  await loseEverything(gateway);
  await damage(gateway, 'state', new RegExp(`^(txn|expects|app)#${app.id}[# ]|^expected#${order.id} `));
  gateway.clock.advance(HOUR);

  await restore(gateway, ...backup.state);
  await pump.settle();
  await pump.pass(HOUR);
  await pump.settle();
  expect((await merchant.ok('GET', `/payments/${order.id}`)).status).toBe('completed');
  expect(hook.got.map(({ json }) => `${json.data.transaction_id} ${json.type}`).sort()).toEqual([
    `${receipt} payment.completed`,
    `${receipt} payment.matched`,
    `${heldBack} payment.completed`,
  ]);
});

test('counters that are lost go on from their copies, even before a restore', async () => {
  const last = await rig.merchant.app();
  await damage(rig.gateway, 'state', /^counter#app /);
  expect((await rig.merchant.app()).id).toBe(last.id + 1);
});

test('damaged and missing items are replaced, and newer ones are kept', async () => {
  const { gateway, merchant, pump } = rig;
  const app = await merchant.app();
  const hook = await endpoint(app);
  const receipts = await paid(app, 4);
  const [garbled, missing, unlisted, reversed] = receipts;
  gateway.clock.advance(3 * HOUR);
  const backup = await backUp(gateway);
  const [later] = await paid(app);
  const data = { transaction_id: reversed, amount: '100.00', currency: 'KES' };
  await merchant.ok('POST', `/apps/${app.id}/events`, { type: 'payment.reversed', data });
  await merchant.ok('PATCH', `/apps/${app.id}`, { name: 'Renamed' });
  await pump.drain();
  const [records, sent] = [await app.log('transactions'), hook.accepted.length];

  await damage(gateway, 'state', new RegExp(`#(${garbled}|${later}) `), garble);
  await damage(gateway, 'state', new RegExp(`#${missing} |^app#${app.id} app`));
  await damage(gateway, 'state', new RegExp(`#${unlisted} `), (item) => ({ ...item, timePk: undefined }));
  await damage(gateway, 'state', /^counter#key /, (item) => ({ ...item, taken: 'many' }));
  await damage(gateway, 'state', /^sweeper watermark/, garble);

  const first = await runRestore(gateway, ...backup.both, '--yes');
  expect(first).toMatchObject({ code: 1, stderr: '' });
  expect(first.stdout).toContain('1 missing and 2 damaged items restored');
  expect(first.stdout).toMatch(new RegExp(`Still damaged, .*: txn#${app.id}#receipt#${later} txn\\.`));

  await damage(gateway, 'state', new RegExp(`#${later} `));
  expect((await restore(gateway, ...backup.both)).items.state).toMatchObject({ missing: 0, damaged: 0 });
  await pump.settle();
  const others = (rows) => rows.filter(({ transaction_id }) => transaction_id !== later);
  expect(others(await app.log('transactions'))).toEqual(others(records));
  expect(await receiptsOf(app)).toEqual([...receipts, later]);
  expect([(await merchant.ok('GET', `/apps/${app.id}`)).name, hook.accepted.length]).toEqual(['Renamed', sent]);
  expect(await statusWith((await newKey()).api_key)).toBe(200);
});

test('readable items are replaced only under the prefixes of --overwrite', async () => {
  const { gateway, merchant } = rig;
  const apps = [await merchant.app(), await merchant.app()];
  const backup = await backUp(gateway);
  for (const { id } of apps) await merchant.ok('PATCH', `/apps/${id}`, { name: 'Wrong' });
  const report = await restore(gateway, ...backup.state, '--overwrite', `app#${apps[0].id}`);
  expect(report.restored).toEqual([`app:${apps[0].id}`]);
  const names = await Promise.all(apps.map(async ({ id }) => (await merchant.ok('GET', `/apps/${id}`)).name));
  expect(names).toEqual(['Duka', 'Wrong']);
});

test('summaries are added up again from the restored payments', async () => {
  const { gateway, merchant, pump } = rig;
  const app = await merchant.app();
  const total = async () =>
    (await merchant.ok('GET', `/apps/${app.id}/summary?from=2026-03-15&to=2026-03-15`)).data[0].count;
  const rollupDays = async () => (await gateway.items('state')).filter(({ pk }) => pk === `rollup#${app.id}`);
  const [lost] = await paid(app, 21);
  const backup = await backUp(gateway);
  await damage(gateway, 'state', new RegExp(`#${lost} `));
  await pump.settle();
  expect(await total()).toBe(20);
  expect((await rollupDays()).length).toBeGreaterThan(1);

  await restore(gateway, ...backup.state);
  expect(await total()).toBe(21);
  await pump.settle();
  expect(await total()).toBe(21);
  expect((await rollupDays()).length).toBeGreaterThan(1);
});

test('a lost log table resumes its webhooks, and does not send a text again', async () => {
  const { gateway, merchant, pump } = rig;
  const carrier = await receiver();
  const sms = await merchant.app('africastalking', { username: 'duka', api_key: 'key', api_url: carrier.origin });
  const app = await merchant.app();
  const hook = await endpoint(app);
  await merchant.ok('POST', `/apps/${app.id}/auto-responses`, { sms_app_id: sms.id, template: 'Asante' });
  await app.send(c2b({ TransID: 'UFTEXT0001', MSISDN: '254712345678' }));
  await pump.drain(['match']);
  const backup = await backUp(gateway);
  await loseEverything(gateway);
  await loseTable(gateway, 'log');

  expect(await restore(gateway, ...backup.log)).toMatchObject({ created_tables: ['log'], restored: [] });
  await pump.settle();
  expect(hook.receipts()).toEqual(['UFTEXT0001']);
  expect((await app.log('deliveries?status=abandoned')).map(({ reason }) => reason)).toEqual([
    expect.stringContaining('may have been sent'),
  ]);
  expect(carrier.got).toEqual([]);

  // The sweeper has also copied the configuration again.
  await damage(gateway, 'state', new RegExp(`^app#${app.id} |^webhook#${hook.id} `));
  expect((await restore(gateway)).restored).toEqual([`app:${app.id}`, 'response:1', `webhook:${hook.id}`]);
  expect((await merchant.call('GET', `/webhooks/${hook.id}`)).status).toBe(200);
});

test('with both tables lost, keys and webhooks wait for consent, ids jump, and the sweeper is not behind', async () => {
  const { gateway, merchant, pump } = rig;
  const app = await merchant.app();
  const [hook, deletedHook, revoked] = [await endpoint(app), await endpoint(app), await newKey()];
  const receipts = await pay(app);
  await loseEverything(gateway);
  const backup = await backUp(gateway);
  await merchant.ok('DELETE', `/keys/${revoked.id}`);
  await merchant.ok('DELETE', `/webhooks/${deletedHook.id}`);
  const [laterApp, laterAccount] = [await merchant.app(), await newMerchant(gateway)];
  gateway.clock.advance(30 * DAY);
  await Promise.all([loseTable(gateway, 'state'), loseTable(gateway, 'log')]);

  const report = await restore(gateway, ...backup.both, '--include', 'key:1', `webhook:${hook.id}`);
  expect(report.created_tables).toEqual(['log', 'state']);
  expect(report.withheld).toEqual(expect.arrayContaining([`key:${revoked.id}`, `webhook:${deletedHook.id}`]));
  expect([await statusWith(merchant.key), await statusWith(revoked.api_key)]).toEqual([200, 401]);
  expect((await merchant.ok('GET', '/status')).sweeper.lag_seconds).toBeLessThan(180);

  await pump.pass(1000);
  await pump.sweep();
  await pump.drain();
  expect([hook.receipts(), deletedHook.receipts()]).toEqual([receipts, []]);
  expect((await merchant.app()).id).toBeGreaterThan(laterApp.id);
  expect((await newMerchant(gateway)).id).toBeGreaterThan(laterAccount.id);
});

test('a restore that is interrupted again and again still withholds the same, and ends with everything', async () => {
  const { gateway, merchant, pump } = rig;
  const app = await merchant.app();
  const [hook, revoked] = [await endpoint(app), await newKey()];
  const receipts = await paid(app, 2);
  const backup = await backUp(gateway);
  const apps = await merchant.list('/apps');
  await merchant.ok('DELETE', `/keys/${revoked.id}`);
  for (const table of ['state', 'log']) await damage(gateway, table, /./);

  const include = ['key:1', `webhook:${hook.id}`];
  const options = { stateBackup: backup.state[1], logBackup: backup.log[1], include };
  let interruptions = 0;
  while (await restoreInterrupted(gateway, 1 + 8 * interruptions, options)) interruptions++;
  expect(interruptions).toBeGreaterThan(3);
  expect((await restore(gateway, ...backup.both, '--include', ...include)).withheld).toContain(`key:${revoked.id}`);
  await pump.settle();
  expect(await merchant.list('/apps')).toEqual(apps);
  expect([await receiptsOf(app), hook.receipts(), await statusWith(revoked.api_key)]).toEqual([
    receipts,
    receipts,
    401,
  ]);
});

test('wrong tables and flags are refused before anything is written', async () => {
  const { gateway } = rig;
  const backup = await backUp(gateway);
  const [state, log] = [backup.state[1], backup.log[1]];
  const untouched = await everything();
  for (const [flags, message] of [
    [['--state-backup', 'nothing'], 'there is no table nothing'],
    [['--state-table', 'nothing'], 'If it was lost, give --state-backup'],
    [['--state-backup', 'state'], 'named twice'],
    [['--state-backup', log], 'does not have the indexes of a Tarishi state table'],
    [['--log-backup', state], 'does not have the indexes of a Tarishi log table'],
    [[...backup.state, '--include', 'key:999999999'], 'the backup has no "key:999999999"'],
    [backup.both, 'Pass --yes'],
  ]) {
    expect(await runRestore(gateway, ...flags)).toEqual(failure(message));
  }
  expect(await everything()).toBe(untouched);

  await Promise.all(['state', 'log'].map((table) => loseTable(gateway, table, { leaveEmpty: true })));
  await newMerchant(gateway);
  expect(await runRestore(gateway, ...backup.both, '--yes')).toEqual(failure('belongs to another gateway'));
});
