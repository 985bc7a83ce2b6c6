import type { VNode } from 'preact';
import { get, getAll } from '../api/client.ts';
import type { Callback, Delivery, Story, Webhook } from '../api/types.ts';
import { pollDelay, transactionStatus } from '../logic/statuses.ts';
import {
  asSentence,
  customerName,
  destinationName,
  formatDateTime,
  formatMoney,
  pluralize,
  UNKNOWN,
  webhookName,
} from '../logic/text.ts';
import { isSettling, verdictOf } from '../logic/verdict.ts';
import { link, type PageProps, storyLink } from '../navigation.ts';
import { CallbackList } from '../parts/callback.tsx';
import { DeliveryBlock, ReplayButton } from '../parts/delivery.tsx';
import { useSession } from '../session.ts';
import { Code } from '../ui/copy.tsx';
import { Badge, Card, Disclosure, Facts, Notice, Page, Time } from '../ui/layout.tsx';
import { Loaded, useLoad } from '../ui/load.tsx';

interface Whole {
  story: Story;
  callbacks: Callback[];
  deliveries: Delivery[];
  webhooks: Webhook[];
}

async function loadWhole(app: string, transaction_id: string): Promise<Whole> {
  // The deliveries are read after the story, so that they include every one that it names.
  const story = await get<Story>(`/apps/${app}/transactions/${encodeURIComponent(transaction_id)}`);
  const [callbacks, deliveries, webhooks] = await Promise.all([
    getAll<Callback>(`/apps/${app}/callbacks`, { transaction_id }),
    getAll<Delivery>(`/apps/${app}/deliveries`, { transaction_id }),
    getAll<Webhook>(`/apps/${app}/webhooks`),
  ]);
  return { story, callbacks: callbacks.reverse(), deliveries: deliveries.reverse(), webhooks };
}

const joined = (...parts: (string | null)[]): VNode[] | null =>
  parts.some(Boolean) ? parts.flatMap((part) => (part ? <div key={part}>{part}</div> : [])) : null;

function RecordCard({ story }: { story: Story }): VNode {
  const { events: _, ...record } = story;
  const { app_id, parent_transaction_id: parent, expected_payment_id: expected } = record;
  const maskedPhone = record.payer_account_masked && 'Phone hidden by the provider';
  return (
    <Card title="The record">
      <Facts
        of={{
          Receipt: <code>{record.transaction_id}</code>,
          Reference: record.reference,
          Amount: record.amount && formatMoney(record),
          Fee: record.fee && formatMoney({ ...record, amount: record.fee }),
          From: joined(record.payer_name, record.payer_account ?? maskedPhone),
          To: joined(record.payee_name, record.payee_account),
          Note: record.narration,
          Time: record.transaction_time && <Time at={record.transaction_time} exact />,
          Kind: record.transaction_sub_type ?? record.payment_provider,
          App: <a href={link(`/apps/${app_id}`)}>{useSession().appName(app_id)}</a>,
          'Refund of': parent && <a href={storyLink({ app_id, transaction_id: parent })}>{parent}</a>,
          Expected: expected && <a href={link(`/expected/${expected}`)}>See what was expected</a>,
        }}
      />
      <Disclosure summary="Every field">
        <Code label="Record" text={JSON.stringify(record)} />
      </Disclosure>
    </Card>
  );
}

function Timeline({ story, callbacks, deliveries, webhooks, onChange }: Whole & { onChange(): void }): VNode {
  // An expected payment raises events of its own, which the record's story does not list.
  const events = new Map([
    ...deliveries.map(
      ({ event_id: id, event_type: type, created_at: timestamp }) =>
        [id, { id, type, timestamp, webhooks: [] }] as const,
    ),
    ...story.events.map((event) => [event.id, event] as const),
  ] as [string, Story['events'][number]][]);
  const named = (id: number | null, otherwise: string): VNode | string => {
    const webhook = webhooks.find((one) => one.id === id);
    return webhook ? <a href={link(`/webhooks/${id}`)}>{webhookName(webhook)}</a> : otherwise;
  };
  return (
    <ol class="steps">
      <li>
        <div>
          <h3>The provider called</h3>
          <p class="muted">
            {callbacks.length === 0 &&
              'No callback is in the log. The payment was published through the API, or is older than the log.'}
            {callbacks.length === 1 && 'One callback, kept as it arrived.'}
            {callbacks.length > 1 && `${pluralize(callbacks.length, 'callback')}, which make one record.`}
          </p>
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
          const sent = deliveries.filter(({ event_id }) => event_id === id);
          const missed = matches.filter(({ webhook_id }) => !sent.some((one) => one.webhook_id === webhook_id));
          return (
            <li key={id}>
              <div>
                <h3>
                  It announced <code>{type}</code>
                </h3>
                <p class="muted">
                  {formatDateTime(timestamp, true)}
                  {sent.length + missed.length === 0 && '. The app has no webhook to tell.'}
                </p>
              </div>
              {sent.map((one) => (
                <DeliveryBlock
                  key={one.id}
                  delivery={one}
                  to={named(one.webhook_id, destinationName(one, webhooks))}
                  onChange={onChange}
                />
              ))}
              {missed.map(({ webhook_id, reason }) => (
                <div key={webhook_id} class="block skipped">
                  <div class="row">
                    <strong>{named(webhook_id, `Webhook ${webhook_id}`)}</strong>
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

function Summary({ story }: { story: Story }): VNode {
  const customer = customerName(story);
  return (
    <>
      <code>{story.transaction_id}</code>
      {customer !== UNKNOWN && (
        <>
          {' '}
          {story.transaction_type === 'PAYMENT_OUT' ? 'to' : 'from'} <bdi>{customer}</bdi>
        </>
      )}
      , <Time at={story.transaction_time ?? story.created_at} />
    </>
  );
}

export function StoryPage({ params: [app = '', id = ''] }: PageProps): VNode {
  const load = useLoad(() => loadWhole(app, id), {
    pollAfter: ({ story, deliveries }) => (isSettling(story) ? 1500 : pollDelay(deliveries)),
  });
  const story = load.data?.story;
  return (
    <Page
      title={story?.amount ? formatMoney(story) : 'Payment'}
      lead={story && <Summary story={story} />}
      status={story && transactionStatus(story)}
      back={['/transactions', 'Transactions']}
    >
      <Loaded load={load}>
        {(whole) => {
          const { tone, headline, detail, stuck } = verdictOf(whole.story, whole.deliveries, whole.webhooks);
          return (
            <>
              <div class="verdict" aria-live="polite">
                <Notice
                  tone={tone}
                  title={headline}
                  actions={
                    stuck && (
                      <ReplayButton deliveries={stuck} label="Send again" variant="primary" onDone={load.reload} />
                    )
                  }
                >
                  {detail}
                </Notice>
              </div>
              <div class="columns">
                <Card title="What happened">
                  <Timeline {...whole} onChange={load.reload} />
                </Card>
                <RecordCard story={whole.story} />
              </div>
            </>
          );
        }}
      </Loaded>
    </Page>
  );
}
