import * as v from 'valibot';
import type { App } from '../../domain/app.ts';
import { digest, randomHex } from '../../domain/ids.ts';
import { checkoutIdsOf, nextDueTime, ORDER_STATUSES, type Order } from '../../domain/order.ts';
import { withStatusEvent } from '../../domain/order-events.ts';
import { awaitAll } from '../../platform/async.ts';
import { driverOf } from '../../providers/registry/drivers.ts';
import { changeApp } from '../../store/apps.ts';
import { withIndexing } from '../../store/busy-references.ts';
import { withLiveClaim } from '../../store/order-search.ts';
import { changeOrder, createOrder, getOrder, listOrders, ordersByCheckoutId } from '../../store/orders.ts';
import { wakeOrder } from '../enqueue.ts';
import { ApiError, invalidField, orNotFound } from '../errors.ts';
import { reference } from '../fields.ts';
import { listOf, pageRequest, paging } from '../lists.ts';
import { moneyIn, type OrderFields, orderFields, orderFrom } from '../order-fields.ts';
import { ownApp, ownOrder } from '../owned.ts';
import { gatewayPrompt, merchantPrompt, type PushSetup, pushSetupOf, sendPrompt } from '../prompts.ts';
import { route } from '../route.ts';
import { orderSchema, orderView } from '../views/order.ts';

/** A repeated key or checkout id gives the same order id, so that two requests at once make one order. */
function orderIdFor(app: App, { checkout_request_id: checkoutId }: OrderFields, key: string | undefined): string {
  return `pi_${key === undefined && checkoutId ? digest(app.id, 'checkout', checkoutId) : digest(app.id, key ?? randomHex(12))}`;
}

/** The order that an earlier request made under this request's key, or with its checkout id. */
async function findEarlierOrder(app: App, id: string, given: OrderFields): Promise<Order | undefined> {
  const { checkout_request_id: checkoutId } = given;
  const [ofCheckout] = checkoutId ? await ordersByCheckoutId(app.id, checkoutId) : [];
  const earlier = ofCheckout ?? (await getOrder(id));
  if (!earlier || (checkoutId && checkoutIdsOf(earlier).includes(checkoutId))) return earlier;
  const { amount, currency } = moneyIn(given);
  const isSame =
    earlier.amount === amount && earlier.currency === currency && earlier.reference === (given.reference ?? null);
  if (!isSame || checkoutId) throw invalidField('Idempotency-Key', 'has been used for another payment');
  return earlier;
}

function withFirstPrompt(app: App, order: Order, given: OrderFields, setup: PushSetup | undefined): Order {
  const { checkout_request_id: checkoutId, push, payment_type } = given;
  if (checkoutId && push)
    throw invalidField('push', 'cannot go with checkout_request_id, whose prompt has been sent already');
  if (checkoutId) return { ...order, prompts: [merchantPrompt(checkoutId, setup, order.createdAt)] };
  if (!(push ?? (setup && payment_type?.trim().toLowerCase() === 'mobile'))) return order;
  const { prompt, promptReference } = gatewayPrompt(app, order, setup, order.createdAt);
  return { ...order, prompts: [prompt], promptReference };
}

async function placeOrder(app: App, id: string, given: OrderFields): Promise<Order> {
  const setup = await pushSetupOf(app);
  const described = withFirstPrompt(app, await orderFrom(app, id, given), given, setup);
  const { createdAt } = described;
  if (!app.expectsPayments) await changeApp(app.id, (current) => ({ ...current, expectsPayments: true }));
  const order = await withIndexing({
    ...withStatusEvent(described, 'pending', createdAt),
    dueAt: nextDueTime(described, createdAt),
  });
  if (!(await createOrder(order))) return orNotFound(await findEarlierOrder(app, id, given), 'payment');
  return setup && order.prompts[0]?.push ? sendPrompt(app, order, setup) : order;
}

async function cancelled(current: Order): Promise<Order> {
  const order = await withLiveClaim(current);
  if (order.status === 'cancelled') return current;
  const status = order.claimedBy ? 'completed' : order.status;
  if (status !== 'pending' && status !== 'failed')
    throw new ApiError(422, `The payment is ${status}, and cannot be cancelled`);
  const now = Date.now();
  return { ...withStatusEvent(order, 'cancelled', now), dueAt: now };
}

export const orderRoutes = [
  route({
    name: 'createPayment',
    summary: 'Make an order: say which payment you expect, and prompt the payer if you like',
    method: 'POST',
    path: '/apps/{id}/payments',
    body: orderFields,
    idempotent: true,
    status: 201,
    reply: orderSchema,
    async handle(request) {
      const { body, idempotencyKey } = request;
      const app = await ownApp(request);
      if (driverOf(app).route === 'sms') throw new ApiError(422, `A ${app.provider} app takes no payments`);
      const id = orderIdFor(app, body, idempotencyKey);
      const earlier = (idempotencyKey ?? body.checkout_request_id) ? await findEarlierOrder(app, id, body) : undefined;
      const order = earlier ?? (await placeOrder(app, id, body));
      if (!earlier) await wakeOrder(order);
      return orderView(order);
    },
  }),
  route({
    name: 'listPayments',
    summary: "List an app's orders",
    method: 'GET',
    path: '/apps/{id}/payments',
    query: v.strictObject({ ...paging, status: v.optional(v.picklist(ORDER_STATUSES)), reference }),
    reply: listOf(orderSchema),
    async handle(request) {
      const app = await ownApp(request);
      const { rows, next } = await listOrders(app.id, request.query, pageRequest(request.query));
      return { data: await awaitAll(rows.map(orderView)), next_cursor: next };
    },
  }),
  route({
    name: 'getPayment',
    summary: 'Show an order',
    method: 'GET',
    path: '/payments/{id}',
    reply: orderSchema,
    handle: async (request) => orderView(await ownOrder(request)),
  }),
  route({
    name: 'cancelPayment',
    summary: 'Cancel an order',
    method: 'POST',
    path: '/payments/{id}/cancel',
    reply: orderSchema,
    async handle(request) {
      const order = orNotFound(await changeOrder((await ownOrder(request)).id, cancelled), 'payment');
      await wakeOrder(order);
      return orderView(order);
    },
  }),
];
