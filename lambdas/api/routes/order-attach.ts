import * as v from 'valibot';
import { type Evidence, evidenceOf } from '../../domain/evidence.ts';
import type { Ledger } from '../../domain/ledger.ts';
import { linkOf } from '../../domain/ledger-records.ts';
import { type Order, promptAwaitingReceipt } from '../../domain/order.ts';
import { findLinkObstacle, type LinkObstacle } from '../../domain/order-choice.ts';
import { matchOf } from '../../match/claims.ts';
import { recordMatch } from '../../match/records.ts';
import { withLiveClaim } from '../../store/order-search.ts';
import { changeOrder, getOrder } from '../../store/orders.ts';
import { deferredJobOf, findPayments } from '../../store/payments.ts';
import { enqueueBestEffort } from '../enqueue.ts';
import { ApiError, invalidField, orNotFound } from '../errors.ts';
import { label } from '../fields.ts';
import { ownOrder } from '../owned.ts';
import { route } from '../route.ts';
import { orderSchema, orderView } from '../views/order.ts';

const flag = (description: string): v.GenericSchema<boolean | undefined, boolean> =>
  v.optional(v.pipe(v.boolean(), v.description(description)), false);

const attachFields = v.strictObject({
  transaction_id: label(128),
  accept_difference: flag("Takes a payment of another amount than the order's"),
  same_payment: flag('Says that this is the receipt of the payment that a query found for the order'),
});

type AttachFields = v.InferOutput<typeof attachFields>;

const linkedElsewhere = (): ApiError => invalidField('transaction_id', 'is linked to an order already');

/** A payment that is linked to this order counts too, so that a request which was cut short can be repeated. */
async function findUnmatchedPayment({ id, appId }: Order, transactionId: string): Promise<Ledger> {
  const found = (await findPayments(appId, transactionId)).find(({ record }) => record);
  if (!found?.record) throw invalidField('transaction_id', "is not among this app's transactions");
  const { transaction_type, status, expected_payment_id } = found.record;
  if (transaction_type !== 'PAYMENT_IN' || found.record.id !== found.ledger.recordId)
    throw invalidField('transaction_id', 'is not an incoming payment');
  if (status !== 'STATUS_COMPLETED') throw invalidField('transaction_id', `is not completed, but ${status}`);
  if ((expected_payment_id ?? id) !== id) throw linkedElsewhere();
  return found.ledger;
}

function errorFor(obstacle: LinkObstacle, order: Order, { amount, currency }: Evidence): ApiError {
  if (obstacle === 'order is paid') return new ApiError(422, 'The order has been paid already');
  const problems = {
    'not incoming': 'is not an incoming payment',
    refunded: 'has been refunded, in whole or in part',
    currency: `is in ${currency ?? 'an unknown currency'}, and the order in ${order.currency}`,
    amount: `is for ${amount ?? 'an unknown amount'}, and the order for ${order.amount}. Send accept_difference: true to attach it anyway`,
  };
  return invalidField('transaction_id', problems[obstacle]);
}

/** Due at once, so that the order's job makes the link if this request stops short of it. */
async function withClaimByHand(current: Order, payment: Evidence, fields: AttachFields): Promise<Order> {
  const order = await withLiveClaim(current, payment);
  const isPaid = promptAwaitingReceipt(order) ? !fields.same_payment : order.status === 'completed';
  if (isPaid) throw errorFor('order is paid', order, payment);
  const accepted = fields.accept_difference && payment.amount ? { ...order, amount: payment.amount } : order;
  const obstacle = findLinkObstacle(accepted, payment);
  if (obstacle) throw errorFor(obstacle, order, payment);
  return { ...order, claimedBy: { ...order.claimedBy, ...payment.ids }, dueAt: Date.now() };
}

export const attachRoute = route({
  name: 'attachPayment',
  summary: 'Link an unmatched payment to an order by hand',
  method: 'POST',
  path: '/payments/{id}/attach',
  body: attachFields,
  reply: orderSchema,
  async handle(request) {
    const order = await ownOrder(request);
    const { id, appId } = order;
    const unmatched = await findUnmatchedPayment(order, request.body.transaction_id);
    const claimed = await changeOrder(id, (current) => withClaimByHand(current, evidenceOf(unmatched), request.body));
    const ledger = await recordMatch(unmatched, matchOf(orNotFound(claimed, 'payment')));
    await enqueueBestEffort('match', deferredJobOf(ledger), appId);
    if (linkOf(ledger)?.id !== id) throw linkedElsewhere();
    return orderView(orNotFound(await getOrder(id), 'payment'));
  },
});
