import * as v from 'valibot';
import type { App } from '../../domain/app.ts';
import { digest } from '../../domain/ids.ts';
import { checkoutIdsOf, type Order } from '../../domain/order.ts';
import { addPrompt, findPromptObstacle, MAX_PROMPTS } from '../../domain/order-progress.ts';
import { withIndexing } from '../../store/busy-references.ts';
import { withLiveClaim } from '../../store/order-search.ts';
import { changeOrder, ordersByCheckoutId } from '../../store/orders.ts';
import { wakeOrder } from '../enqueue.ts';
import { ApiError, invalidField, orNotFound } from '../errors.ts';
import { checkoutRequestId } from '../order-fields.ts';
import { findOwnApp, ownOrder } from '../owned.ts';
import { gatewayPrompt, merchantPrompt, type PushSetup, pushSetupOf, sendPrompt } from '../prompts.ts';
import { route } from '../route.ts';
import { orderSchema, orderView } from '../views/order.ts';

interface PromptRequest {
  app: App;
  setup: PushSetup | undefined;
  /** Set for a prompt that the merchant has sent itself. */
  checkoutId: string | null;
  requestKey: string | null;
}

const isRepeat = (order: Order, { checkoutId, requestKey }: PromptRequest): boolean =>
  (checkoutId !== null && checkoutIdsOf(order).includes(checkoutId)) ||
  (requestKey !== null && order.prompts.some((prompt) => prompt.requestKey === requestKey));

async function withNextPrompt(current: Order, { app, setup, checkoutId, requestKey }: PromptRequest): Promise<Order> {
  const order = await withLiveClaim(current);
  const status = order.claimedBy && order.status !== 'cancelled' ? 'completed' : order.status;
  if (status === 'completed' || status === 'cancelled')
    throw new ApiError(422, `The payment is ${status}, and takes no more prompts`);
  if (order.prompts.length >= MAX_PROMPTS) throw new ApiError(422, `A payment takes at most ${MAX_PROMPTS} prompts`);

  const now = Date.now();
  if (checkoutId) return withIndexing(addPrompt(order, { ...merchantPrompt(checkoutId, setup, now), requestKey }, now));
  const { prompt, promptReference } = gatewayPrompt(app, order, setup, now);
  const obstacle = findPromptObstacle(order, now);
  if (obstacle) throw new ApiError(422, obstacle);
  return withIndexing(addPrompt({ ...order, promptReference }, { ...prompt, requestKey }, now));
}

export const pushRoute = route({
  name: 'pushPayment',
  summary: 'Prompt the payer of an unpaid order again, or note a new prompt of your own',
  method: 'POST',
  path: '/payments/{id}/push',
  body: v.strictObject({ checkout_request_id: checkoutRequestId }),
  idempotent: true,
  reply: orderSchema,
  async handle(request) {
    const { id, appId } = await ownOrder(request);
    const app = orNotFound(await findOwnApp(request.caller, appId), 'payment');
    const checkoutId = request.body.checkout_request_id ?? null;
    if (checkoutId && (await ordersByCheckoutId(appId, checkoutId)).some((other) => other.id !== id))
      throw invalidField('checkout_request_id', 'belongs to another payment');
    const setup = await pushSetupOf(app);
    const wanted = {
      app,
      setup,
      checkoutId,
      requestKey: request.idempotencyKey ? digest(request.idempotencyKey) : null,
    };

    let isNew = false;
    const changed = await changeOrder(id, (current) => {
      isNew = !isRepeat(current, wanted);
      return isNew ? withNextPrompt(current, wanted) : current;
    });
    const stored = orNotFound(changed, 'payment');
    const order = isNew && setup && !checkoutId ? await sendPrompt(app, stored, setup) : stored;
    if (isNew) await wakeOrder(order);
    return orderView(order);
  },
});
