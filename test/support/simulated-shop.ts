import { hash } from 'node:crypto';
import { c2b, receipt, stk } from '../../harness/mpesa.ts';

/* A shop's day, in which the truth is known: who paid for which order, and what M-Pesa then told the gateway. */

export const SHOP_KINDS = ['unique', 'shared', 'rent', 'till'];

const BEHAVIOURS = [
  'pays',
  'pays',
  'pays',
  'cancels',
  'retries',
  'pays from the menu',
  'has a friend pay',
  'walks away',
];

/** `random` gives numbers from 0 to 1. Each step is a request to make, in the order in which they reach the gateway. */
export function simulateShop(kind, random) {
  const chance = (probability) => random() < probability;
  const pick = (values) => values[Math.floor(random() * values.length)];
  const orders = [];
  const payments = [];
  const steps = [];
  const reach = (time, step) => steps.push({ time, ...step });

  /** M-Pesa loses some callbacks, doubles some, and keeps no order. */
  function callBack(after, body) {
    const copies = pick([0, 1, 1, 1, 2]);
    for (let copy = 0; copy < copies; copy++) reach(after + random(), { callback: body });
    return copies > 0;
  }

  function pay(time, { phone, reference, amount }, order, checkout?) {
    const id = receipt();
    const shown = kind === 'till' ? mask(phone) : pick([mask(phone), hash('sha256', phone), phone]);
    const typed = kind === 'till' ? '' : pick([reference, reference.toLowerCase()]);
    const stkCame = checkout !== undefined && callBack(time, stk({ id, checkout, amount, phone: Number(phone) }));
    const c2bCame = callBack(
      time,
      c2b({ TransID: id, TransAmount: `${amount}.00`, BillRefNumber: typed, MSISDN: shown }),
    );
    payments.push({ id, phone, reference: typed, amount, order, checkout, stkCame, isKnown: stkCame || c2bCame });
  }

  function serve(customer) {
    const reference = { unique: `ORD-${orders.length}`, rent: `FLAT-${customer.number}` }[kind] ?? 'SHOP';
    const amount = kind === 'unique' ? pick([950, 1500]) : 1500;
    const isPush = chance(0.7);
    const order = {
      reference,
      amount,
      isPush,
      phone: kind === 'rent' || chance(0.6) ? customer.phone : null,
      hasFailure: false,
    };
    const checkout = `ws_CO_${orders.push(order)}`;
    const buyer = { phone: customer.phone, reference, amount };
    // Only a reference of its own lets a merchant tell of an order after it was paid.
    reach(kind === 'unique' && chance(0.3) ? 1 + 2 * random() : random(), {
      order,
      checkout: isPush ? checkout : undefined,
    });

    const behaviour = pick(BEHAVIOURS);
    if (behaviour === 'walks away') return;
    if (behaviour === 'pays') return pay(1, buyer, order, isPush ? checkout : undefined);
    if (isPush) order.hasFailure = callBack(1, stk({ code: pick([1032, 1037]), checkout }));
    if (behaviour === 'retries' && isPush) {
      reach(3, { prompt: order, checkout: `${checkout}_again` });
      pay(3.1, buyer, order, `${checkout}_again`);
    }
    if (behaviour === 'pays from the menu') pay(1.5, buyer, order);
    if (behaviour === 'has a friend pay') pay(1.5, { ...buyer, phone: phoneOf(500 + orders.length) }, order);
  }

  for (let number = 0, count = pick([2, 3, 4]); number < count; number++) {
    const customer = { number, phone: phoneOf(300 + number) };
    serve(customer);
    if (kind === 'rent' && chance(0.5)) serve(customer);
  }
  for (let stranger = 0; chance(0.4) && stranger < 2; stranger++) {
    const reference = kind === 'shared' ? 'SHOP' : 'COUNTER';
    pay(1 + random(), { phone: phoneOf(900 + stranger), reference, amount: 1500 }, null);
  }
  return { orders, payments, steps: steps.sort((a, b) => a.time - b.time) };
}

const phoneOf = (ending) => `254700000${ending}`;
const mask = (phone) => `2547 ***** ${phone.slice(-3)}`;

/** Whether the table in docs/orders.md can give a payment to an order, judged from the truth and not by the gateway. */
export function tableAllows(payment, order, allOrders) {
  if (payment.amount !== order.amount) return false;
  if (payment.stkCame && payment.order === order) return true;
  if (payment.reference.toUpperCase() !== order.reference) return false;
  const holders = allOrders.filter(({ reference }) => reference === order.reference);
  if (order.phone === payment.phone) return true;
  if (holders.length === 1 || holders.every(({ phone }) => phone && phone === order.phone)) {
    return !order.isPush || !order.phone || order.hasFailure;
  }
  return !order.phone && !order.isPush;
}
