import type { VNode } from 'preact';
import type { Callback, Delivery, Story, Webhook } from '../api/types.ts';
import { asSentence, destinationName, formatDateTime, pluralize, webhookName } from '../logic/text.ts';
import { isListenerWebhook } from '../logic/verdict.ts';
import { link } from '../navigation.ts';
import { Badge } from '../ui/layout.tsx';
import { CallbackList } from './callback.tsx';
import { DeliveryBlock } from './delivery.tsx';

interface TimelineProps {
  story: Story;
  callbacks: Callback[];
  deliveries: Delivery[];
  webhooks: Webhook[];
  onChange(): void;
}

const HOW_IT_WAS_FOUND: Record<NonNullable<Story['found_by']>, [heading: string, text: string]> = {
  query: [
    'Found by asking M-Pesa',
    'No callback came in time, so the gateway asked what became of the payment prompt.',
  ],
  pull: ["Found in M-Pesa's list of recent payments", 'No callback had come when the gateway checked that list.'],
  statement: ['Found on a statement', 'No callback had come. It was recorded when a statement was reconciled.'],
};

function howItWasFound({ found_by }: Story, callbacks: Callback[]): [heading: string, text: string] {
  if (found_by) return HOW_IT_WAS_FOUND[found_by];
  if (callbacks.length === 0)
    return ['No callback is in the log', 'The payment was published through the API, or is older than the log.'];
  const several = `${pluralize(callbacks.length, 'callback')}, which make one record.`;
  return ['The provider reported it', callbacks.length === 1 ? 'One callback, kept as it arrived.' : several];
}

/** A payment's steps, from the first report to each webhook. A developer's `tarishi listen` is left out. */
export function Timeline({ story, callbacks, deliveries, webhooks, onChange }: TimelineProps): VNode {
  const [heading, explanation] = howItWasFound(story, callbacks);
  const listenerIds = webhooks.filter(isListenerWebhook).map(({ id }) => id);
  // An order raises events of its own, which the record's story does not list.
  const events = new Map([
    ...deliveries.map(
      ({ event_id: id, event_type: type, created_at: timestamp }) =>
        [id, { id, type, timestamp, webhooks: [] }] as const,
    ),
    ...story.events.map((event) => [event.id, event] as const),
  ] as [string, Story['events'][number]][]);
  const webhookLink = (id: number | null, otherwise: string): VNode | string => {
    const webhook = webhooks.find((one) => one.id === id);
    return webhook ? <a href={link(`/webhooks/${id}`)}>{webhookName(webhook)}</a> : otherwise;
  };
  return (
    <ol class="steps">
      <li>
        <div>
          <h3>{heading}</h3>
          <p class="muted">{explanation}</p>
        </div>
        {callbacks.length > 0 && <CallbackList callbacks={callbacks} />}
      </li>
      <li>
        <div>
          <h3>The gateway recorded it</h3>
          <p class="muted">{formatDateTime(story.created_at, true)}</p>
        </div>
      </li>
      {[...events.values()]
        .sort((a, b) => a.timestamp.localeCompare(b.timestamp))
        .map(({ id, type, timestamp, webhooks: matches }) => {
          const sent = deliveries.filter(({ event_id, listener }) => event_id === id && !listener);
          const missed = matches.filter(
            ({ webhook_id }) => !listenerIds.includes(webhook_id) && !sent.some((one) => one.webhook_id === webhook_id),
          );
          return (
            <li key={id}>
              <div>
                <h3>
                  Event <code>{type}</code>
                </h3>
                <p class="muted">
                  {formatDateTime(timestamp, true)}
                  {sent.length + missed.length === 0 && '. The app has no webhook to send it to.'}
                </p>
              </div>
              {sent.map((one) => (
                <DeliveryBlock
                  key={one.id}
                  delivery={one}
                  to={webhookLink(one.webhook_id, destinationName(one, webhooks))}
                  onChange={onChange}
                />
              ))}
              {missed.map(({ webhook_id, reason }) => (
                <div key={webhook_id} class="block skipped">
                  <div class="row">
                    <strong>{webhookLink(webhook_id, `Webhook ${webhook_id}`)}</strong>
                    <Badge status={['Not sent', 'plain']} />
                  </div>
                  <small>{reason && asSentence(reason)}</small>
                </div>
              ))}
            </li>
          );
        })}
    </ol>
  );
}
