import * as v from 'valibot';
import { DELIVERY_STATUSES, replayDelivery } from '../../domain/delivery.ts';
import { attemptsOf, changeDelivery, deliveryMatches, listDeliveries, readDelivery } from '../../store/deliveries.ts';
import { enqueueBestEffort } from '../enqueue.ts';
import { orNotFound } from '../errors.ts';
import { booleanText, idFilter, reference, wholeNumber } from '../fields.ts';
import { listOf, pageRequest, paging, renderPage } from '../lists.ts';
import { findDeliveries, listRelated, positionInLog } from '../log-lookup.ts';
import { ownApp, ownLogId } from '../owned.ts';
import { route } from '../route.ts';
import { attemptSchema, attemptView, deliverySchema, deliveryView } from '../views/delivery.ts';

export const deliveryRoutes = [
  route({
    name: 'listDeliveries',
    summary: "List an app's deliveries",
    method: 'GET',
    path: '/apps/{id}/deliveries',
    query: v.strictObject({
      ...paging,
      status: v.optional(v.picklist(DELIVERY_STATUSES)),
      webhook_id: v.optional(wholeNumber(1)),
      listener: v.optional(v.pipe(booleanText, v.description('`false` leaves out those of `tarishi listen`'))),
      transaction_id: idFilter,
      reference,
    }),
    reply: listOf(deliverySchema),
    async handle(request) {
      const { query } = request;
      const app = await ownApp(request);
      const filter = { status: query.status, webhookId: query.webhook_id, listener: query.listener };
      const related = await listRelated(app.id, query, {
        find: async (appId, lookup) => [{ rows: await findDeliveries(appId, lookup), next: null }],
        matches: (delivery) => deliveryMatches(delivery, filter),
        view: deliveryView,
      });
      return (
        related ?? renderPage(await listDeliveries(app.id, filter, pageRequest(query)), positionInLog, deliveryView)
      );
    },
  }),
  route({
    name: 'getDelivery',
    summary: 'Show a delivery with its attempts, oldest first',
    method: 'GET',
    path: '/deliveries/{id}',
    reply: v.object({ ...deliverySchema.entries, attempts: v.array(attemptSchema) }),
    async handle(request) {
      const { value } = orNotFound(await readDelivery(await ownLogId('dlv', request)), 'delivery');
      return {
        ...deliveryView(value),
        attempts: (await attemptsOf(value)).map((attempt) => attemptView(attempt, value)),
      };
    },
  }),
  route({
    name: 'replayDelivery',
    summary: 'Make one more attempt now',
    method: 'POST',
    path: '/deliveries/{id}/replay',
    status: 202,
    reply: deliverySchema,
    async handle(request) {
      const id = await ownLogId('dlv', request);
      const delivery = orNotFound(
        await changeDelivery(id, (current) => replayDelivery(current, Date.now())),
        'delivery',
      );
      await enqueueBestEffort('delivery', { kind: 'delivery', id }, delivery.appId);
      return deliveryView(delivery);
    },
  }),
];
