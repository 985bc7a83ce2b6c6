import { PUSH_TIME } from '../domain/choosing.ts';
import { announce, type ExpectedPayment, linkTo } from '../domain/expected-payment.ts';
import { type Ledger, listIds } from '../domain/ledger.ts';
import { SECOND } from '../domain/time.ts';
import { isDue, scheduleJob } from '../queues/timers.ts';
import type { AppConfig } from '../store/apps.ts';
import { changeExpected, getExpected } from '../store/expected-payments.ts';
import type { MatchContext } from './context.ts';
import { fanOut } from './fan-out.ts';
import { earlierPayments } from './linking.ts';
import { recordPayment, stepOf } from './records.ts';

/** A callback that was being recorded as the payment was created is found by neither at first. */
const SECOND_LOOK = 10 * SECOND;

/** Sends what an expected payment owes, links a payment that came first, and expires it when its time is up. */
export async function advanceExpected(id: string, redelivered: boolean, context: MatchContext): Promise<void> {
  let payment = await getExpected(id);
  const wasDue = isWaiting(payment) && isDue(payment.dueAt, Date.now());
  while (isWaiting(payment) && isDue(payment.dueAt, Date.now())) payment = await advance(payment, context);
  if (isWaiting(payment) && (wasDue || redelivered)) {
    await scheduleJob(payment.dueAt, { kind: 'expected-payment', id }, payment.appId, context.enqueue);
  }
}

const isWaiting = (payment: ExpectedPayment | undefined): payment is ExpectedPayment & { dueAt: number } =>
  typeof payment?.dueAt === 'number';

async function advance(payment: ExpectedPayment, context: MatchContext): Promise<ExpectedPayment | undefined> {
  const config = await context.appConfig(payment.appId);
  if (config) {
    await fanOut(config, payment.owed, context, { unjournaled: true });
    for (const ledger of await earlierPayments(payment)) await link(config, payment, ledger, context);
  }
  return changeExpected(payment.id, (current) => {
    const now = Date.now();
    const owed = current.owed.filter((event) => !payment.owed.some((sent) => sent.id === event.id));
    const next = { ...current, owed };
    if (owed.length > 0) return { ...next, dueAt: now };
    if (current.status !== 'pending') return { ...next, dueAt: null };
    if (isDue(current.expiresAt, now)) return announce(next, 'expired', now);
    return { ...next, dueAt: nextLook(current, now) };
  });
}

/** A push gets a third look, for a C2B callback that was left to an STK callback which never came. */
function nextLook({ createdAt, expiresAt, checkoutRequestId, reference }: ExpectedPayment, now: number): number {
  const ages = checkoutRequestId && reference ? [SECOND_LOOK, PUSH_TIME + SECOND] : [SECOND_LOOK];
  return Math.min(expiresAt, ...ages.map((age) => createdAt + age).filter((time) => !isDue(time, now)));
}

async function link(config: AppConfig, payment: ExpectedPayment, ledger: Ledger, context: MatchContext): Promise<void> {
  const { kind, value } = listIds(ledger.ids)[0];
  const news = { ...ledger, expected: linkTo(payment, ledger) };
  const { events } = await recordPayment({ [kind]: value }, news, stepOf(payment.appId, payment.id));
  await fanOut(config, events, context);
}
