import {
  type Facts,
  halfOf,
  PAYER_EMAIL,
  randomDigits,
  randomText,
  type Scenario,
  type SimulatedCallback,
  type Simulator,
  scenariosAbout,
  unlessReceiptGiven,
} from '../simulator.ts';

type Fields = Record<string, string>;

const newId = (): string => `SIM${randomText(14)}`;

/** `18:20:05 Jan 15, 2026 PST` */
function pacificTime(): string {
  const clock = { hour: '2-digit', minute: '2-digit', second: '2-digit', hourCycle: 'h23' } as const;
  const day = { year: 'numeric', month: 'short', day: '2-digit' } as const;
  const format = new Intl.DateTimeFormat('en-US', {
    timeZone: 'America/Los_Angeles',
    timeZoneName: 'short',
    ...clock,
    ...day,
  });
  const part = Object.fromEntries(format.formatToParts().map(({ type, value }) => [type, value]));
  return `${part.hour}:${part.minute}:${part.second} ${part.month} ${part.day}, ${part.year} ${part.timeZoneName}`;
}

function notice(label: string, facts: Facts, fields: Fields): SimulatedCallback {
  const [receiver = ''] = (facts.settings.receiver_emails ?? []) as string[];
  const body = new URLSearchParams({
    ...fields,
    mc_currency: facts.currency,
    payment_date: pacificTime(),
    invoice: facts.reference,
    first_name: facts.firstName,
    last_name: facts.lastName,
    payer_email: PAYER_EMAIL,
    payer_id: randomText(13),
    business: receiver,
    receiver_email: receiver,
    charset: 'UTF-8',
    notify_version: '3.9',
    verify_sign: randomText(56),
    ipn_track_id: randomText(13).toLowerCase(),
    ...(facts.settings.sandbox === true && { test_ipn: '1' }),
  });
  return { label: `IPN ${label}`, body };
}

const sale = (facts: Facts, id: string, status = 'Completed', more: Fields = {}): SimulatedCallback =>
  notice(status, facts, {
    txn_id: id,
    txn_type: 'web_accept',
    payment_status: status,
    payment_type: 'instant',
    mc_gross: facts.amount,
    ...more,
  });

const moneyBack = (facts: Facts, id: string, status: string, reason: string, amount: string): SimulatedCallback =>
  notice(status, facts, {
    txn_id: newId(),
    parent_txn_id: id,
    payment_status: status,
    reason_code: reason,
    mc_gross: `-${amount}`,
  });

const scenario = scenariosAbout(({ receipt }) => receipt ?? newId());

const afterSale = (summary: string, callbacks: (facts: Facts, id: string) => SimulatedCallback): Scenario =>
  scenario(summary, (facts, id) => [...unlessReceiptGiven(facts, sale(facts, id)), callbacks(facts, id)]);

const ECHECK = { payment_type: 'echeck' };
const uncleared = (facts: Facts, id: string): SimulatedCallback =>
  sale(facts, id, 'Pending', { ...ECHECK, pending_reason: 'echeck' });

export const paypalSimulator: Simulator = {
  defaults: () => ({ amount: '25.00', currency: 'USD' }),
  standIn: {
    setting: 'verify_url',
    whyNeeded: 'The gateway asks PayPal about every notice, and PayPal does not verify a simulated one',
    answer: (request, sent) => (request.body === `cmd=_notify-validate&${sent.body}` ? 'VERIFIED' : undefined),
  },
  scenarios: {
    'paypal-paid': scenario('A completed sale', (facts, id) => [sale(facts, id)]),
    'paypal-pending': scenario('An eCheck that has yet to clear', (facts, id) => [uncleared(facts, id)]),
    'paypal-pending-then-paid': scenario('An eCheck that clears', (facts, id) => [
      uncleared(facts, id),
      sale(facts, id, 'Completed', ECHECK),
    ]),
    'paypal-denied': scenario('A sale that is denied', (facts, id) => [sale(facts, id, 'Denied')]),
    'paypal-refund': afterSale('A sale, or the one that --receipt names, is refunded', (facts, id) =>
      moneyBack(facts, id, 'Refunded', 'refund', facts.amount),
    ),
    'paypal-partial-refund': afterSale('Half of a sale is refunded', (facts, id) =>
      moneyBack(facts, id, 'Refunded', 'refund', halfOf(facts)),
    ),
    'paypal-chargeback': afterSale("The payer's bank takes a sale back", (facts, id) =>
      moneyBack(facts, id, 'Reversed', 'chargeback', facts.amount),
    ),
    'paypal-dispute': afterSale('The payer opens a case about a sale', (facts, id) =>
      notice('new_case', facts, {
        txn_type: 'new_case',
        txn_id: id,
        case_id: `PP-D-${randomDigits(8)}`,
        case_type: 'complaint',
        reason_code: 'non_receipt',
      }),
    ),
  },
};
