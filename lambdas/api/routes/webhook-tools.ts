import * as v from 'valibot';
import { type Delivery, newDelivery } from '../../domain/delivery.ts';
import type { TransactionEvent } from '../../domain/event.ts';
import { eventId, randomHex } from '../../domain/ids.ts';
import { statusEventType } from '../../domain/ledger-events.ts';
import { sampleEvent } from '../../domain/sample.ts';
import { findMismatch } from '../../domain/webhook.ts';
import { formatOf } from '../../formats/index.ts';
import { driverOf } from '../../providers/registry/drivers.ts';
import { encodeItem } from '../../store/collection.ts';
import { nextRecordId } from '../../store/counters.ts';
import { createDelivery } from '../../store/deliveries.ts';
import { listTransactions } from '../../store/transaction-lists.ts';
import { enqueueBestEffort } from '../enqueue.ts';
import { invalidField, orNotFound } from '../errors.ts';
import { eventName, eventsField, resolveEventNames, resolveEventType } from '../event-names.ts';
import { format, wholeNumber } from '../fields.ts';
import { findOwnApp, ownApp, ownWebhook } from '../owned.ts';
import { route } from '../route.ts';
import { NO_RULES, ruleFields, withRuleFields } from '../rule-fields.ts';
import { explainMismatch } from '../views/mismatch.ts';
import { eventType, maybeText, transactionSchema } from '../views/records.ts';

export const previewSchema = v.object({
  data: v.array(
    v.object({ transaction: transactionSchema, event_type: eventType, matches: v.boolean(), reason: maybeText }),
  ),
});

export const webhookToolRoutes = [
  route({
    name: 'testWebhook',
    summary: 'Send a test event once, whatever the rules say',
    method: 'POST',
    path: '/webhooks/{id}/test',
    body: v.strictObject({ type: v.optional(eventName) }),
    status: 202,
    reply: v.object({ delivery_id: v.string() }),
    async handle(request) {
      const { id, appId, accountId, format } = await ownWebhook(request);
      const { supports } = formatOf(format);
      const isSms = driverOf(orNotFound(await findOwnApp(request.caller, appId), 'app')).route === 'sms';
      const usual = isSms && supports('message.received') ? 'message.received' : 'payment.completed';
      const type = resolveEventType(request.body.type ?? usual, format);
      if (!supports(type)) throw invalidField('type', `is not an event that the ${format} format can send`);

      const now = Date.now();
      const event = sampleEvent(type, {
        id: eventId(randomHex(12)),
        appId,
        recordId: await nextRecordId(),
        now: new Date(now),
      });
      const delivery: Delivery = {
        ...newDelivery(
          { appId, accountId, target: { kind: 'webhook', id }, event, test: true, unjournaled: true },
          now,
        ),
        replay: { resumeAt: null },
      };
      await createDelivery(encodeItem(delivery));
      await enqueueBestEffort('delivery', { kind: 'delivery', id: delivery.id }, appId);
      return { delivery_id: delivery.id };
    },
  }),
  route({
    name: 'previewRules',
    summary: 'Say which recent payments a webhook with these rules would get. Saves nothing',
    method: 'POST',
    path: '/apps/{id}/rule-preview',
    body: v.strictObject({
      ...ruleFields,
      events: eventsField,
      format: v.optional(format, 'standard'),
      limit: v.optional(wholeNumber(1, 100), 20),
    }),
    reply: previewSchema,
    async handle(request) {
      const { body } = request;
      const app = await ownApp(request);
      const events = body.events ? resolveEventNames(body.events, body.format) : null;
      const draft = { events, rules: await withRuleFields(NO_RULES, body), format: body.format };
      const data = [];
      for (const { record: transaction } of (await listTransactions(app.id, {}, { limit: body.limit })).rows) {
        const type = statusEventType(transaction);
        if (!type) continue;
        const event: TransactionEvent = { id: '', type, timestamp: transaction.updated_at, data: transaction };
        const why = await findMismatch(draft, formatOf(draft.format), event);
        data.push({
          transaction,
          event_type: type,
          matches: !why,
          reason: why ? explainMismatch(why, draft.format, event) : null,
        });
      }
      return { data };
    },
  }),
];
