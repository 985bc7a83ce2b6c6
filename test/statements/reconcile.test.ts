import { mkdtempSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, it } from '@jest/globals';
import { ALL_ACTIVITIES } from '../../harness/gateway.ts';

import { b2c, c2b, receipt, reversal, statusResult, stk } from '../../harness/mpesa.ts';
import { Pump } from '../../harness/pump.ts';
import { charge, csvOf, NEWER_FILE_NAME, newerRows, portalRows, spreadsheetOf } from '../../harness/statements.ts';
import { DAY } from '../../lambdas/domain/time.ts';
import { commandFor, failure } from '../cli/command.ts';
import { useGateway } from '../support/suite.ts';

const suite = useGateway({ paused: [...ALL_ACTIVITIES] });
const tarishi = commandFor(suite);
const drain = () => new Pump(suite.gateway).drain();
const folder = mkdtempSync(join(tmpdir(), 'tarishi-statements-'));
afterAll(() => rmSync(folder, { recursive: true }));

function saved(content, name = 'statement.csv') {
  const path = join(mkdtempSync(join(folder, 'file-')), name);
  writeFileSync(path, Array.isArray(content) ? csvOf(content) : content);
  return path;
}

/** The day of the harness's callbacks. */
const statementOf = (entries, titles = {}) => saved(portalRows(entries, { from: '15-03-2026', ...titles }));
const compare = (app, file, ...flags) => tarishi.json('reconcile', file, '--app', app.id, ...flags);
const recordOf = async (app, id) => (await app.log(`transactions?transaction_id=${id}`))[0];

/** Runs the workers for as long as the command does. */
async function apply(app, file, ...flags) {
  let hasEnded = false;
  const command = tarishi.run('reconcile', file, '--app', app.id, '--apply', ...flags).finally(() => (hasEnded = true));
  while (!hasEnded) await drain();
  await drain();
  return command;
}

describe('comparing', () => {
  it('sorts payments into known, missing, different and not on the statement, and changes nothing', async () => {
    const app = await suite.merchant.app('mpesa', { shortcodes: ['600731', '600999'] });
    const [known, late, undone, missing, dearer, pending, forged, declined] = Array.from({ length: 8 }, receipt);
    for (const body of [
      ...[known, undone, declined].map((TransID) => c2b({ TransID })),
      reversal(undone),
      c2b({ TransID: late, TransTime: '20260316000001' }),
      c2b({ TransID: dearer, TransAmount: '1500.01' }),
      statusResult(pending, { TransactionStatus: 'Initiated', Amount: 1500, CreditPartyName: '600731 - DUKA' }),
      c2b({ TransID: forged, TransTime: '20260315235959' }),
      // None of these belongs on the statement.
      c2b({ TransTime: '20260314235959' }),
      c2b({ TransTime: '20260316000000' }),
      c2b({ BusinessShortCode: '600999' }),
      stk({ code: 1032 }),
      b2c(),
    ]) {
      await app.send(body);
    }
    await drain();
    const entries = [known, late, undone, missing, pending, dearer].map((id) => ({ receipt: id }));
    const file = statementOf([...entries, charge(known), { receipt: declined, status: 'Declined' }]);
    const { api_key } = await suite.merchant.ok('POST', '/keys', { scope: 'read' });

    expect(await compare(app, file, '--key', api_key)).toEqual({
      known: 3,
      missing: [missing],
      different: [dearer, pending],
      not_on_statement: [declined, forged],
      skipped: 2,
      imported: 0,
    });
    await drain();
    expect(await recordOf(app, missing)).toBeUndefined();
  });

  it("prints the differences, with payers' text made harmless", async () => {
    const app = await suite.merchant.app();
    const file = statementOf([{ receipt: 'UC4MISSING', reference: 'A\x1b[2J\nB' }]);
    const { code, stdout } = await tarishi.run('reconcile', file, '--app', app.id);
    expect(code).toBe(0);
    expect(stdout).toContain('Statement of 600731, 2026-03-15 00:00:00 to 2026-03-15 23:59:59, Nairobi time');
    expect(stdout).toMatch(/^UC4MISSING +2026-03-15 09:15:02 +1500\.00 +A\\u001b\[2J B +25470/m);
    expect(stdout).toContain('Nothing was changed');
  });

  it('looks up more receipts than one request holds', async () => {
    const app = await suite.merchant.app();
    const ids = Array.from({ length: 801 }, receipt);
    for (const TransID of [ids[0], ids[400], ids[800]]) await app.send(c2b({ TransID, TransTime: '20260101120000' }));
    await drain();
    const { known, missing } = await compare(app, statementOf(ids.map((id) => ({ receipt: id }))));
    expect([known, missing.length]).toEqual([3, 798]);
  });

  it.each([
    [{ shortcodes: ['600999'] }, "shortcode 600731, and this app's settings name only 600999"],
    [{ daraja: { consumer_key: 'k', consumer_secret: 's', shortcode: '600999' } }, 'name only 600999'],
  ])('refuses a statement that %j rules out', async (settings, message) => {
    const app = await suite.merchant.app('mpesa', settings);
    expect(await apply(app, saved(newerRows([{ receipt: receipt() }]), NEWER_FILE_NAME))).toEqual(failure(message));
    expect(await app.log('callbacks')).toEqual([]);
  });

  it('says why a file cannot be used, and imports none of it', async () => {
    const app = await suite.merchant.app();
    const huge = saved('');
    truncateSync(huge, 3e9);
    for (const [file, message] of [
      [join(folder, 'none.csv'), 'there is no such file'],
      [folder, 'it is a folder'],
      [huge, 'the limit is 100 MB'],
      [statementOf([{ receipt: receipt() }, { receipt: receipt(), paidIn: '1.500' }]), 'Row 7: Paid In "1.500"'],
      [saved(newerRows([{ receipt: receipt(), time: '3/4/26 9:15' }])), 'say which comes first with --date-order'],
    ]) {
      expect(await apply(app, file)).toEqual(failure(message));
    }
    expect(await app.log('callbacks')).toEqual([]);
  });
});

describe('--apply', () => {
  it('records, links and announces a missing payment once, whatever tells of it later', async () => {
    const app = await suite.merchant.app('mpesa', { shortcodes: ['600731'] });
    const hook = await app.hook({ events: ['payment.completed', 'payment.matched'] });
    const order = await suite.merchant.ok('POST', `/apps/${app.id}/payments`, {
      amount: 1500,
      currency: 'KES',
      reference: '00417',
    });
    const id = receipt();
    const now = new Date(suite.gateway.clock.now()).toISOString().replace(/\.\d+/, '');
    const rows = portalRows([charge(id), { receipt: id, time: now, reference: '00417' }]).toSpliced(3, 1);
    const file = saved(spreadsheetOf('xls', rows), 'statement.xls');

    expect((await apply(app, file)).stdout).toContain('Recorded 1 of 1 missing payments.');
    expect(await recordOf(app, id)).toMatchObject({
      status: 'STATUS_COMPLETED',
      amount: '1500.00',
      fee: '4.00',
      reference: '00417',
      payer_account: null,
      payer_account_masked: '25470****201',
      payer_name: 'AMANI **** KIO',
      payee_account: '600731',
      transaction_time: now,
      found_by: 'statement',
      expected_payment_id: order.id,
    });
    expect(await app.log(`callbacks?transaction_id=${id}`)).toMatchObject([
      { source: 'statement', status: 'processed' },
    ]);

    await app.send(c2b({ TransID: id, BillRefNumber: '00417' }));
    expect(JSON.parse((await apply(app, file, '--json')).stdout)).toMatchObject({ known: 1, imported: 0 });
    expect(await app.log('transactions')).toMatchObject([
      { payer_name: 'AMANI KIO', fee: '4.00', found_by: 'statement' },
    ]);
    expect(hook.got.map(({ json }) => json.type).sort()).toEqual(['payment.completed', 'payment.matched']);
  });

  it('sends nothing with --no-announce, and gives no order to a payment that was reversed', async () => {
    const app = await suite.merchant.app();
    const order = await suite.merchant.ok('POST', `/apps/${app.id}/payments`, {
      amount: 1500,
      currency: 'KES',
      reference: 'R1',
    });
    await drain();
    await app.hook();
    const [id, time] = [receipt(), new Date(suite.gateway.clock.now()).toISOString()];
    const back = {
      receipt: receipt(),
      time,
      details: 'Pay Utility Reversal by SP',
      withdrawn: -1500,
      linkedReceipt: id,
    };
    await apply(app, statementOf([back, { receipt: id, time, reference: 'R1' }]), '--no-announce');

    expect(await app.log('transactions')).toMatchObject([{ status: 'STATUS_REVERSED', expected_payment_id: null }]);
    expect(await suite.merchant.ok('GET', `/payments/${order.id}`)).toMatchObject({ status: 'pending' });
    expect(await app.log('deliveries')).toEqual([]);
  });

  it('reports no success while the workers are down, and doubles nothing when it is run again', async () => {
    const app = await suite.merchant.app();
    const hook = await app.hook();
    const file = statementOf([{ receipt: receipt() }, { receipt: receipt() }]);
    const interrupted = () => tarishi.run('reconcile', file, '--app', app.id, '--apply', '--json', '--timeout', 0);
    expect(await interrupted()).toEqual(failure('0 of 2 payments are known to be recorded'));
    await interrupted();

    expect((await apply(app, file)).code).toBe(0);
    expect([(await app.log('transactions')).length, hook.got.length]).toEqual([2, 2]);
  });

  it('is found in its own period, although it arrived long after', async () => {
    const app = await suite.merchant.app();
    const id = receipt();
    await apply(app, statementOf([{ receipt: id }]));
    suite.gateway.clock.advance(2 * DAY);
    await new Pump(suite.gateway).sweep();
    expect((await compare(app, statementOf([{ receipt: receipt() }]))).not_on_statement).toEqual([id]);
  });
});

describe('the import route', () => {
  const payment = { receipt: 'UC4ROUTE01', completed_at: '2026-03-04T06:15:02Z', amount: '1,500' };

  it.each([
    [{ payments: [payment, { ...payment, amount: '0' }] }, 'payments.1.amount'],
    [{ payments: [{ ...payment, receipt: 'no receipt' }] }, 'payments.0.receipt'],
    [{ payments: Array(101).fill(payment) }, 'at most 100'],
    [{ payments: [payment], shortcode: 888999 }, 'shortcode 888999'],
  ])('refuses a whole batch for one fault (%#)', async (body, message) => {
    const app = await suite.merchant.app('mpesa', { shortcodes: ['600731'] });
    const { status, json } = await suite.merchant.call('POST', `/apps/${app.id}/statement-rows`, body);
    expect([status, json.error.message]).toEqual([422, expect.stringContaining(message)]);
    expect(await app.log('callbacks')).toEqual([]);
  });

  it("shows an imported row only under its own app, and takes none for another provider's", async () => {
    const [app, other] = [await suite.merchant.app(), await suite.merchant.app('custom')];
    const { ids } = await suite.merchant.ok('POST', `/apps/${app.id}/statement-rows`, { payments: [payment] });
    const statusUnder = async ({ id }) =>
      (await suite.merchant.ok('GET', `/apps/${id}/statement-rows?ids=${ids},junk`)).data;
    expect([await statusUnder(app), await statusUnder(other)]).toEqual([
      [{ id: ids[0], status: 'received', reason: null }],
      [],
    ]);
    expect(
      (await suite.merchant.call('POST', `/apps/${other.id}/statement-rows`, { payments: [payment] })).status,
    ).toBe(422);
  });

  it("is not reached by a callback that has a statement row's shape", async () => {
    const app = await suite.merchant.app();
    await app.send(payment);
    await drain();
    expect(await app.log('callbacks')).toMatchObject([{ status: 'unreadable' }]);
  });
});
