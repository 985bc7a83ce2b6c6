// Writes the stored-data sample for the current format. Run it once for a new format:
//   node test/store/record-sample.ts && npx biome format --write test/fixtures/stored
import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { startDaraja } from '../../harness/daraja.ts';
import { ALL_ACTIVITIES, startGateway } from '../../harness/gateway.ts';
import { newMerchant } from '../../harness/merchant.ts';
import { c2b, reversal, stk } from '../../harness/mpesa.ts';
import { Pump } from '../../harness/pump.ts';
import { closeReceivers } from '../../harness/receiver.ts';
import { DAY, HOUR, iso, SECOND } from '../../lambdas/domain/time.ts';
import { FORMAT } from '../../lambdas/store/document.ts';

const FORM = { 'content-type': 'application/x-www-form-urlencoded' };
const START = Date.UTC(2100, 0, 1);
const gateway = await startGateway({ paused: ALL_ACTIVITIES, clockOffsetMs: START - Date.now() });
const pump = new Pump(gateway);
const merchant = await newMerchant(gateway);

async function request(method: string, path: string, body?: object) {
  const reply = await merchant.ok(method, path, body);
  await pump.drain();
  return reply;
}

async function send(app, ...callback: unknown[]) {
  await app.send(...callback);
  await pump.drain();
}

/** One of each kind of finished work. Returns the paths that show it. */
async function runShop(smsAppId: number) {
  const app = await merchant.app('mpesa', { daraja: (await startDaraja()).settings });
  const hook = await app.hook({ headers: { 'X-Gate': 'made-up-key' }, rate_limit: 100, events: ['payment.matched'] });
  await app.hook({ events: ['webhook.*', 'refund.*'] });
  for (let times = 0; times < 2; times++) await request('POST', `/webhooks/${hook.id}/rotate-secret`);
  const response = { sms_app_id: smsAppId, template: 'Asante', enabled: false };
  await request('POST', `/apps/${app.id}/auto-responses`, response);

  const order = { amount: 1500, currency: 'KES', metadata: { cart: 4 }, expires_in: (30 * DAY) / SECOND };
  const push = { ...order, reference: 'ORD-PUSH', phone_number: '0700000201', push: true };
  const { checkout_request_id: checkout } = await request('POST', `/apps/${app.id}/payments`, push);
  await request('POST', `/apps/${app.id}/payments`, { ...order, reference: 'ORD-OPEN' });
  await send(app, stk({ id: 'UAB000PUSH', checkout }));
  await send(app, c2b({ TransID: 'UAB000PUSH', BillRefNumber: 'ord-push', MSISDN: '2547 ***** 201' }));
  await send(app, reversal('UAB000PUSH', { amount: 500 }));
  await send(app, 'not a callback');
  await request('POST', `/apps/${app.id}/events`, { type: 'payment.failed', data: { transaction_id: 'T-1' } });

  await request('PATCH', `/webhooks/${hook.id}`, { events: ['payment.*'] });
  const recovery = await request('POST', `/webhooks/${hook.id}/recover`, { since: iso(START), missing: true });
  const logs = ['webhooks', 'auto-responses', 'payments', 'transactions', 'callbacks', 'deliveries'];
  const queries = [`deliveries?webhook_id=${hook.id}`, 'summary?from=2026-03-01&to=2026-03-31'];
  return [`/recoveries/${recovery.id}`, ...[...logs, ...queries].map((log) => `/apps/${app.id}/${log}`)];
}

try {
  // formats.test.ts relies on app 1: one payment is delivered, one waits for a retry, and one is not yet read.
  const app = await merchant.app();
  await app.hook({ retry_delays: [3600] }, ({ json }) => (json.data.transaction_id === 'UAB0000FAI' ? 500 : 200));
  await send(app, c2b({ TransID: 'UAB0000ONE', BillRefNumber: 'ORD-1' }));
  const sms = await merchant.app('africastalking', { username: 'duka', api_key: 'made-up-key' });
  await send(sms, 'from=%2B254700000201&to=40100&text=Habari&date=2026-03-15+14%3A30%3A00&id=in-1', '', FORM);
  const paths = await runShop(sms.id);
  await pump.settle();
  await pump.pass(HOUR);
  await pump.settle();
  await send(app, c2b({ TransID: 'UAB0000FAI' }));
  await app.send(c2b({ TransID: 'UAB0000NEW' }));

  paths.push('/me', '/keys', '/settings/webhook-secret', '/apps', `/apps/${sms.id}/messages`);
  paths.push(...['webhooks', 'transactions', 'callbacks', 'deliveries'].map((log) => `/apps/${app.id}/${log}`));
  paths.push(`/deliveries/${(await app.log('deliveries'))[0].id}`);
  const replies = {};
  for (const path of paths) replies[path] = await merchant.ok('GET', path);
  const itemsOf = async (table) =>
    (await gateway.items(table)).map(({ doc, ...rest }) => ({
      ...rest,
      doc: doc && Buffer.from(doc).toString('base64'),
    }));
  const sample = {
    time: iso(gateway.clock.now()),
    encryptionKey: (await readFile(join(gateway.dataFolder, 'encryptionKey.secret'), 'utf8')).trim(),
    apiKey: merchant.key,
    tables: { state: await itemsOf('state'), log: await itemsOf('log') },
    replies: JSON.parse(JSON.stringify(replies).replaceAll(`"${gateway.origin}`, '"ORIGIN')),
  };
  const file = new URL(`../fixtures/stored/format-${FORMAT}.json`, import.meta.url);
  await writeFile(file, `${JSON.stringify(sample, null, 2)}\n`);
} finally {
  await closeReceivers();
  await gateway.stop();
}
