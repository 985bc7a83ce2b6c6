/** The pages for single entries of the logs. */
import type { VNode } from 'preact';
import { get, getAll, getPage, nullIfMissing } from '../api/client.ts';
import type { Callback, DeliveryDetail, Message, Webhook } from '../api/types.ts';
import { CALLBACK_STATUS, DELIVERY_STATUS, MESSAGE_STATUS, pollDelay } from '../logic/statuses.ts';
import { asSentence, destinationName } from '../logic/text.ts';
import { link, type PageProps } from '../navigation.ts';
import { CallbackList, MEANINGS, ReprocessButton } from '../parts/callback.tsx';
import { Attempts, describeProgress, ReplayButton } from '../parts/delivery.tsx';
import { useSession } from '../session.ts';
import { Code } from '../ui/copy.tsx';
import { Card, EmptyState, Facts, Notice, Page, Time } from '../ui/layout.tsx';
import { Loaded, useLoad } from '../ui/load.tsx';

const AppLink = ({ id }: { id: number }): VNode => <a href={link(`/apps/${id}`)}>{useSession().appName(id)}</a>;

export function DeliveryPage({ params: [id] }: PageProps): VNode {
  const load = useLoad(() => get<DeliveryDetail>(`/deliveries/${id}`), { pollAfter: (one) => pollDelay([one]) });
  const { data } = load;
  const webhookId = data?.webhook_id;
  const { data: webhook } = useLoad(
    async () => (webhookId ? get<Webhook>(`/webhooks/${webhookId}`).catch(nullIfMissing) : null),
    { key: webhookId },
  );
  return (
    <Page
      title="Delivery"
      back={['/deliveries', 'Deliveries']}
      status={data && DELIVERY_STATUS[data.status]}
      actions={data && <ReplayButton deliveries={[data]} variant="primary" onDone={load.reload} />}
    >
      <Loaded load={load}>
        {(delivery) => {
          const { transaction_id: receipt, test, attempts } = delivery;
          const to = destinationName(delivery, webhook ? [webhook] : []);
          return (
            <>
              <div aria-live="polite">
                <Notice tone={DELIVERY_STATUS[delivery.status][1]}>{describeProgress(delivery)}</Notice>
              </div>
              <div class="columns">
                <Card title="Attempts">
                  {attempts.length > 0 ? (
                    <Attempts attempts={attempts} openLast />
                  ) : (
                    <p class="muted">None has been made.</p>
                  )}
                </Card>
                <Card title="Details">
                  <Facts
                    of={{
                      Event: `${delivery.event_type}${test ? ' (test)' : ''}`,
                      About:
                        receipt &&
                        (test ? (
                          receipt
                        ) : (
                          <a href={link('/search', { q: delivery.expected_payment_id ?? receipt })}>{receipt}</a>
                        )),
                      To: webhook ? <a href={link(`/webhooks/${webhook.id}`)}>{to}</a> : to,
                      App: <AppLink id={delivery.app_id} />,
                      Created: <Time at={delivery.created_at} exact />,
                      'Event id': <code>{delivery.event_id}</code>,
                      Id: <code>{delivery.id}</code>,
                    }}
                  />
                </Card>
              </div>
            </>
          );
        }}
      </Loaded>
    </Page>
  );
}

export function CallbackPage({ params: [id = ''] }: PageProps): VNode {
  const load = useLoad(() => get<Callback>(`/callbacks/${id}`), {
    pollAfter: ({ status }) => (status === 'received' ? 1500 : undefined),
  });
  const { data } = load;
  return (
    <Page
      title="Callback"
      back={['/callbacks', 'Callbacks']}
      status={data && CALLBACK_STATUS[data.status]}
      actions={data && <ReprocessButton id={id} variant="primary" onDone={load.reload} />}
    >
      <Loaded load={load}>
        {(callback) => (
          <>
            <div aria-live="polite">
              <Notice tone={CALLBACK_STATUS[callback.status][1]} title={callback.reason ?? undefined}>
                {MEANINGS[callback.status]}
              </Notice>
            </div>
            <div class="columns">
              <Card title="Content">
                {callback.query && <Code label="Query" text={callback.query} />}
                {(callback.body || !callback.query) && (
                  <Code label={callback.content_type ?? 'Body'} text={callback.body} />
                )}
              </Card>
              <Card title="Details">
                <Facts
                  of={{
                    App: <AppLink id={callback.app_id} />,
                    Action: callback.action,
                    Received: <Time at={callback.received_at} exact />,
                    From: callback.source_ip,
                    Id: <code>{callback.id}</code>,
                  }}
                />
              </Card>
            </div>
          </>
        )}
      </Loaded>
    </Page>
  );
}

export function MessagePage({ params: [app, id] }: PageProps): VNode {
  const load = useLoad(() =>
    Promise.all([
      getPage<Message>(`/apps/${app}/messages`, { message_id: id }),
      getAll<Callback>(`/apps/${app}/callbacks`, { transaction_id: id }),
    ]),
  );
  const shown = load.data?.[0][0];
  return (
    <Page title="Message" back={['/messages', 'Messages']} status={shown && MESSAGE_STATUS[shown.status]}>
      <Loaded load={load}>
        {([[message], callbacks]) =>
          message ? (
            <div class="columns">
              <Card title="Text">
                <p class="bubble">{message.message ?? 'The provider did not give the text.'}</p>
                {message.failure_reason && <Notice tone="bad">{asSentence(message.failure_reason)}</Notice>}
                {callbacks.length > 0 && <CallbackList callbacks={callbacks} />}
                <a href={link('/deliveries', { app, transaction_id: id })}>See its deliveries</a>
              </Card>
              <Card title="Details">
                <Facts
                  of={{
                    From: message.from,
                    To: message.to,
                    Received: message.received_at && <Time at={message.received_at} exact />,
                    Delivered: message.delivered_at && <Time at={message.delivered_at} exact />,
                    Parts: message.parts,
                    Cost: message.cost,
                    App: <AppLink id={message.sms_app_id} />,
                    Id: <code>{message.message_id}</code>,
                  }}
                />
              </Card>
            </div>
          ) : (
            <EmptyState icon="search" title="There is no such message" />
          )
        }
      </Loaded>
    </Page>
  );
}
