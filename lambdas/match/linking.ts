import { bestFirst } from '../domain/choosing.ts';
import { type ExpectedPayment, follow, linkTo } from '../domain/expected-payment.ts';
import { ID_KINDS, isUnpaid, joinLedgers, type Ledger, type Link, listIds } from '../domain/ledger.ts';
import { fits, recordOf } from '../domain/ledger-records.ts';
import type { PaymentIds } from '../domain/report.ts';
import { DAY, HOUR } from '../domain/time.ts';
import type { Transaction } from '../domain/transaction.ts';
import { awaitAll } from '../platform/async.ts';
import { changeExpected, findExpected } from '../store/expected-payments.ts';
import { getLedger } from '../store/payments.ts';
import { ledgersByReference } from '../store/reference-lists.ts';

/*
 * A reference can be an account number that pays the same amount every month, so a link by reference must be near in
 * time: a payment at most this long before it was expected, or after it expired.
 */
const EARLY_BY_AT_MOST = HOUR;
const LATE_BY_AT_MOST = 7 * DAY;

/** The expected payment that a callback's news is about, if there is one. */
export async function expectationFor(news: Ledger): Promise<Link | null> {
  const known = await awaitAll(listIds(news.ids).map((id) => getLedger(news.appId, id)));
  const ledger = [...known.flatMap((one) => one ?? []), news].reduce(joinLedgers);
  if (ledger.expected?.claimed || (ledger.expected && isUnpaid(ledger))) return ledger.expected;
  for (const expected of await candidatesFor(ledger)) {
    if (await take(expected, ledger)) return linkTo(expected, ledger);
  }
  return null;
}

/** Best first, and one that it has claimed or was linked to before any other. */
async function candidatesFor(ledger: Ledger): Promise<ExpectedPayment[]> {
  const record = recordOf(ledger);
  const { checkout_request_id: checkoutRequestId, reference } = record;
  const now = Date.now();
  let found = checkoutRequestId ? await findExpected(ledger.appId, { checkoutRequestId }) : [];
  if (found.length === 0 && reference) {
    found = (await findExpected(ledger.appId, { reference })).filter((e) => now < e.expiresAt + LATE_BY_AT_MOST);
  }
  const own = found.filter(({ id, claimedBy }) =>
    claimedBy ? overlap(claimedBy, ledger.ids) : id === ledger.expected?.id,
  );
  return [...new Set([...own, ...bestFirst(found, record, now)])];
}

/** What was recorded before a payment was expected, and is about it: unpaid tries, and at most one payment. */
export async function earlierPayments(expected: ExpectedPayment): Promise<Ledger[]> {
  const { appId, checkoutRequestId, reference, claimedBy, status } = expected;
  const exact = await awaitAll([
    ...(claimedBy ? [getLedger(appId, listIds(claimedBy)[0])] : []),
    ...(checkoutRequestId ? [getLedger(appId, { kind: 'request', value: checkoutRequestId })] : []),
  ]);
  const page = { limit: 25, since: expected.createdAt - EARLY_BY_AT_MOST };
  const isAwaited = status === 'pending' || status === 'failed';
  const similar = reference && isAwaited ? await ledgersByReference(appId, reference, page) : [];

  async function isAbout(ledger: Ledger): Promise<boolean> {
    const record = recordOf(ledger);
    if (record.expected_payment_id) return record.expected_payment_id === expected.id;
    if (!fits(expected, record)) return false;
    const isMeant = exact.includes(ledger) || (await candidatesFor(ledger)).some(({ id }) => id === expected.id);
    return isMeant && take(expected, ledger);
  }
  const linked: Ledger[] = [];
  // An earlier try that failed says nothing about this one.
  for (const ledger of [...exact, ...similar.filter(({ status }) => status !== 'STATUS_FAILED')]) {
    if (!ledger || !(await isAbout(ledger))) continue;
    linked.push(ledger);
    if (!isUnpaid(ledger)) break;
  }
  return linked;
}

/** Has an expected payment follow the record that is linked to it. */
export async function updateExpected(record: Transaction): Promise<void> {
  const id = record.expected_payment_id;
  if (id)
    await changeExpected(id, (expected) =>
      expected.appId === record.app_id ? follow(expected, record, Date.now()) : expected,
    );
}

const isLinkable = ({ transaction_type, status }: Transaction): boolean =>
  transaction_type === 'PAYMENT_IN' && status !== null && status !== 'STATUS_REVERSED';

/** Any number of unpaid tries can be linked to an expected payment, but only one payment can claim it. */
async function take(expected: ExpectedPayment, ledger: Ledger): Promise<boolean> {
  const record = recordOf(ledger);
  if (!isLinkable(record) || !fits(expected, record)) return false;
  if (isUnpaid(ledger)) return expected.status !== 'completed';
  const result = await changeExpected(expected.id, async (current) =>
    (await isFree(current)) ? { ...current, claimedBy: ledger.ids } : current,
  );
  return Boolean(result?.claimedBy && overlap(result.claimedBy, ledger.ids));
}

/** A claim needs no release: it lapses if the payment that made it ended up linked to another. */
async function isFree({ id, appId, status, claimedBy }: ExpectedPayment): Promise<boolean> {
  if (status === 'completed') return false;
  if (!claimedBy) return true;
  const claimant = await getLedger(appId, listIds(claimedBy)[0]);
  return Boolean(claimant?.expected?.claimed && claimant.expected.id !== id);
}

const overlap = (first: PaymentIds, second: PaymentIds): boolean =>
  ID_KINDS.some((kind) => first[kind] && first[kind] === second[kind]);
