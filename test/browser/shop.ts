/** A day in the life of an invented shop. */
import { setTimeout as sleep } from 'node:timers/promises';
import type { Gateway } from '../../harness/gateway.ts';
import { type Merchant, post } from '../../harness/merchant.ts';
import { b2c, c2b, stk } from '../../harness/mpesa.ts';
import { eventually } from '../../harness/wait.ts';

const HOUR = 3_600_000;
const HOURS = 20;

export const HOSTILE = {
  name: '<img src=x onerror=alert(1)>',
  reference: '=HYPERLINK("x")<script>alert(2)</script>',
  answer: '<h1 id="injected">Bad gateway</h1>',
};
export const RECEIPTS = {
  delivered: 'UCF4K7T2QX',
  stuck: 'UCF8M3R5WD',
  hostile: 'UCF0H0ST1L',
  refused: 'UCF2B9N6LE',
  short: 'UCF9S4H7RT',
  imported: 'UCF3W8K1PZ',
};

const CUSTOMERS = ['AMANI KIO', 'ZAWADI MUGO', 'BARAKA OTIENO', 'NEEMA WAIRIMU', 'JUMA KAMAU', 'IMANI ACHIENG'];
const AMOUNTS = ['1500', '450', '12800', '2350', '799', '6400', '3100'];

function sale(number: number, now: number, fields = {}) {
  const [FirstName, LastName] = CUSTOMERS[number % CUSTOMERS.length].split(' ');
  return c2b({
    TransID: `UCF${(60_466_176 * 36 + number * 987_654_323).toString(36).toUpperCase().slice(-7)}`,
    TransTime: new Date(now + 3 * HOUR).toISOString().replace(/\D/g, '').slice(0, 14),
    TransAmount: AMOUNTS[number % AMOUNTS.length],
    BillRefNumber: `${number % 4 ? 'ORD' : 'RENT'}-${1000 + number}`,
    MSISDN: `25470000020${number % CUSTOMERS.length}`,
    FirstName,
    LastName,
    ...fields,
  });
}

export async function openShop({ clock }: Gateway, merchant: Merchant) {
  const till = await merchant.app(
    'mpesa',
    { shortcodes: ['600731'], validation: { min_amount: 10 } },
    { name: 'Paybill 600731' },
  );
  const texts = await merchant.app(
    'africastalking',
    { username: 'sandbox', api_key: 'not-a-real-key' },
    { name: 'Customer SMS' },
  );
  const others = [
    await merchant.app('paypal', { receiver_emails: ['pay@example.com'] }, { name: 'PayPal exports' }),
    await merchant.app('kopokopo', { api_key: 'not-a-real-key' }, { name: 'Market till' }),
    await merchant.app('twilio', { auth_token: 'not-a-real-token' }, { name: 'Support line' }),
    await merchant.app('custom', {}, { name: 'Bank transfers' }),
  ];
  let outage = false;
  const shop = await till.hook({ description: 'Online shop', retry_delays: [7200] }, async (_, count) => {
    await sleep(40 + ((count * 37) % 110));
    return outage ? { status: 502, body: HOSTILE.answer } : { status: 200, body: '{"received":true}' };
  });
  const rent = await till.hook({
    description: 'Rent ledger',
    format: 'salami',
    field: 'reference',
    comparator: 'starts_with',
    keyword: 'RENT',
  });
  await till.hook({ description: '#big-sales', format: 'slack', field: 'amount', comparator: 'gte', keyword: '5000' });

  // Earlier days, for the charts.
  for (let daysAgo = 1; daysAgo <= 20; daysAgo++) {
    const data = {
      ...{ transaction_id: `BANK-${daysAgo}`, amount: 30_000 + ((daysAgo * daysAgo * 7900) % 55_000), currency: 'KES' },
      transaction_time: new Date(clock.now() - daysAgo * 24 * HOUR),
    };
    await merchant.ok('POST', `/apps/${others[3].id}/events`, { type: 'payment.completed', data });
  }
  for (let hour = 0; hour < HOURS; hour++) {
    outage = hour === 7 || hour === 9;
    await till.send(sale(hour, clock.now()), 'confirmation');
    if (hour % 2) await till.send(sale(hour + 40, clock.now()), 'confirmation');
    await till.settled();
    clock.advance(HOUR);
  }

  await post(till.validation_url, sale(1, clock.now(), { TransID: RECEIPTS.refused, TransAmount: '5' }));
  await till.send(sale(2, clock.now(), { TransAmount: 'twelve', TransID: 'UCF5X1Y2Z3' }), 'confirmation');
  await till.send(sale(3, clock.now(), { BusinessShortCode: '999111', TransID: 'UCF6P4Q8S1' }), 'confirmation');
  await till.send(
    sale(4, clock.now(), {
      TransID: RECEIPTS.hostile,
      FirstName: HOSTILE.name,
      LastName: '',
      BillRefNumber: HOSTILE.reference + 'W'.repeat(90),
    }),
  );
  await till.send(stk({ code: 1032, checkout: 'ws_CO_150320261430001234567890' }));
  await till.send(b2c({ id: 'UCF7D2G5HA' }), 'b2c-result');
  const expected = await merchant.ok('POST', `/apps/${till.id}/payments`, {
    amount: 4200,
    currency: 'KES',
    reference: 'ORD-1090',
    phone_number: '0700000204',
  });
  const order = (reference: string, amount: number) =>
    merchant.ok('POST', `/apps/${till.id}/payments`, { amount, currency: 'KES', reference, expires_in: 86_400 });
  const underpaid = await order('ORD-1091', 950);
  await order('ORD-1092', 5200);
  await till.send(sale(91, clock.now(), { TransID: RECEIPTS.short, TransAmount: '900', MSISDN: '2547 ***** 209' }));
  await till.send(sale(92, clock.now(), { BillRefNumber: '1092', TransAmount: '5200' }));
  await merchant.ok('POST', `/apps/${till.id}/statement-rows`, {
    payments: [
      {
        receipt: RECEIPTS.imported,
        completed_at: new Date(clock.now() - 30 * HOUR),
        amount: '3400',
        fee: '17',
        party: '2547 ***** 314 - TUMAINI WERE',
        reference: 'RENT-0998',
      },
    ],
  });
  await till.send(sale(65, clock.now(), { TransID: RECEIPTS.delivered }), 'confirmation');
  await till.settled();
  outage = true;
  await till.send(sale(66, clock.now(), { TransID: RECEIPTS.stuck }), 'confirmation');
  await till.settled();

  const text = new URLSearchParams({
    id: 'ATXid_1',
    from: '+254700000201',
    to: '22384',
    text: 'I paid for ORD-1066. Where is my order?',
  });
  await texts.send(`${text}`);
  await texts.settled();
  // Off, so that nothing is ever sent to the real carrier.
  const response = await merchant.ok('POST', `/apps/${till.id}/auto-responses`, {
    sms_app_id: texts.id,
    template: 'Asante! We got KES {amount} for {reference}.',
    enabled: false,
  });
  const failed = await eventually(async () => {
    const [delivery] = await till.log(`deliveries?status=failed&transaction_id=${RECEIPTS.stuck}`);
    return delivery.id as string;
  });
  const [unreadable] = await till.log('callbacks?status=unreadable');
  const readKey = (await merchant.ok('POST', '/keys', { scope: 'read', name: 'Support desk' })).api_key as string;
  return { till, texts, others, shop, rent, expected, underpaid, response, failed, unreadable, readKey };
}

export type Shop = Awaited<ReturnType<typeof openShop>>;
