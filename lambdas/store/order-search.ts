import { type Evidence, isSamePayment } from '../domain/evidence.ts';
import { listIds } from '../domain/ledger.ts';
import { recordOf } from '../domain/ledger-records.ts';
import { type Order, orderHasReference } from '../domain/order.ts';
import {
  type Candidates,
  chooseOrder,
  EARLY_BY_AT_MOST,
  LATE_BY_AT_MOST,
  type ReferenceUse,
  referenceUseOf,
} from '../domain/order-choice.ts';
import { hashOfShown, phoneFits, visibleEnding } from '../domain/phone.ts';
import { RECEIPT_WINDOW } from '../domain/push-receipts.ts';
import { awaitAll } from '../platform/async.ts';
import { type BusyReference, getBusyReference } from './busy-references.ts';
import { ENDING_LENGTH, orderLists } from './order-lists.ts';
import { getOrder, type ListRange, ordersByCheckoutId, pagesOfList, readList } from './orders.ts';
import { getLedger } from './payments.ts';
import { endingOfHashedPhone } from './phone-hashes.ts';

/** Reads every order that could change which one `chooseOrder` gives a payment, and as few others as it can. */
export async function findCandidates(appId: number, payment: Evidence): Promise<Candidates> {
  const named = await findNamedOrders(appId, payment);
  // A payment that names an order is for that one or none, so its reference does not matter.
  if (named.length > 0) return { orders: await withLiveClaims(named, payment), referenceUse: 'unused' };

  const { reference } = payment;
  const found = reference === null ? undefined : await findByReference(appId, reference, payment);
  if (found && found.referenceUse !== 'unused') return found;
  const endings = payment.phone && hashOfShown(payment.phone) ? await endingsOf(appId, payment.phone) : [];
  const phoneOnly = await awaitAll(endings.map((ending) => readList(orderLists.phoneOnly(appId, ending))));
  return { orders: await withLiveClaims(phoneOnly.flat(), payment), referenceUse: 'unused' };
}

export async function findNamedOrders(appId: number, { orderId, checkoutRequestId }: Evidence): Promise<Order[]> {
  const order = orderId ? await getOrder(orderId) : undefined;
  if (order?.appId === appId) return [order];
  return checkoutRequestId ? ordersByCheckoutId(appId, checkoutRequestId) : [];
}

async function findByReference(appId: number, reference: string, payment: Evidence): Promise<Candidates> {
  const summary = await getBusyReference(appId, reference);
  if (summary?.isReady) {
    const referenceUse: ReferenceUse = summary.onlyPhone ? 'one payer' : 'shared';
    return { orders: await findInBusyReference(summary, payment), referenceUse };
  }
  const listed = await readList(orderLists.reference(appId, reference));
  const orders = listed.filter((order) => orderHasReference(order, reference));
  return { orders: await withLiveClaims(orders, payment), referenceUse: referenceUseOf(orders) };
}

async function findInBusyReference(summary: BusyReference, payment: Evidence): Promise<Order[]> {
  const { appId, reference, onlyPhone, longestLifetime } = summary;
  const { amount, currency, phone, time } = payment;
  const range = { since: time - LATE_BY_AT_MOST - longestLifetime, until: time + EARLY_BY_AT_MOST };
  const read = async (list: string): Promise<Order[]> => withLiveClaims(await readList(list, range), payment);

  const endings = onlyPhone ? [onlyPhone.slice(-ENDING_LENGTH)] : await endingsOf(appId, phone);
  const withPhone = (
    await awaitAll(endings.map((ending) => read(orderLists.withPhone(appId, reference, ending))))
  ).flat();
  if (onlyPhone) return withPhone;
  // Only a failure can lack these, and then any of the orders may be meant.
  if (amount === null || currency === null) return read(orderLists.reference(appId, reference));

  const ofPayer = withPhone.filter((order) => order.phone && phoneFits(order.phone, phone));
  for (const kind of ['open push', 'pending', 'failed', 'expired'] as const) {
    const list = orderLists.withoutPhone(appId, reference, { amount, currency }, kind);
    const first = await firstChosen(list, range, payment, (order) => kind === 'open push' || order.status === kind);
    if (first) return [...ofPayer, first];
  }
  return ofPayer;
}

/** The oldest order of a list that the payment would take or wait for, if that were the only one. */
async function firstChosen(
  list: string,
  range: ListRange,
  payment: Evidence,
  belongs: (order: Order) => boolean,
): Promise<Order | undefined> {
  const isChosen = (order: Order): boolean =>
    belongs(order) && chooseOrder(payment, { orders: [order], referenceUse: 'shared' }, Date.now()) !== null;
  for await (const orders of pagesOfList(list, { ...range, pageSize: 5 })) {
    const first = (await withLiveClaims(orders, payment)).find(isChosen);
    if (first) return first;
  }
  return undefined;
}

/** The last digits that a phone may have, given how the provider showed it. */
async function endingsOf(appId: number, shown: string | null): Promise<string[]> {
  if (shown === null) return [];
  if (/^\d{10,15}$/.test(shown)) return [shown.slice(-ENDING_LENGTH)];
  const hash = hashOfShown(shown);
  if (hash) return [(await endingOfHashedPhone(appId, hash)) ?? []].flat();
  const visible = visibleEnding(shown).slice(-ENDING_LENGTH);
  if (visible.length === ENDING_LENGTH) return [visible];
  return visible.length === ENDING_LENGTH - 1 ? [...'0123456789'].map((digit) => digit + visible) : [];
}

/** A claim needs no release. It lapses if the payment that made it went to another order, or went back to the payer. */
export async function withLiveClaim(order: Order, payment?: Pick<Evidence, 'ids'>): Promise<Order> {
  const { id, appId, status, claimedBy } = order;
  if (!claimedBy || status === 'completed' || (payment && isSamePayment(claimedBy, payment.ids))) return order;
  const claimant = await getLedger(appId, listIds(claimedBy)[0]);
  const link = claimant?.expected?.claimed ? claimant.expected : null;
  const hasLapsed = claimant && ((link && link.id !== id) || recordOf(claimant).status === 'STATUS_REVERSED');
  return hasLapsed ? { ...order, claimedBy: null } : order;
}

const withLiveClaims = (orders: Order[], payment: Evidence): Promise<Order[]> =>
  awaitAll(orders.map((order) => withLiveClaim(order, payment)));

/** The orders for an amount that have a prompt, near a time, which has no receipt. */
export const ordersPromptedNear = (
  appId: number,
  money: Pick<Order, 'amount' | 'currency'>,
  time: number,
): Promise<Order[]> =>
  readList(orderLists.prompts(appId, money), { since: time - RECEIPT_WINDOW, until: time + RECEIPT_WINDOW });
