import type { VNode } from 'preact';
import { isUnmatched } from '../../lambdas/domain/transaction.ts';
import { appsWithOrders } from '../api/books.ts';
import { get, getAll, getPage, nullIfMissing } from '../api/client.ts';
import type { Callback, Delivery, Order, Story, Unmatched, Webhook } from '../api/types.ts';
import { orderName, orderStatus } from '../logic/orders.ts';
import { pollDelay, type StatusLabel, transactionStatus } from '../logic/statuses.ts';
import { customerName, customerPhone, formatMoney, UNKNOWN } from '../logic/text.ts';
import { isSettling, type PaymentFacts, verdictsOf } from '../logic/verdict.ts';
import { link, orderLink, type PageProps, storyLink } from '../navigation.ts';
import { SuggestedOrders } from '../parts/attach.tsx';
import { ReplayButton } from '../parts/delivery.tsx';
import { Timeline } from '../parts/timeline.tsx';
import { useSession } from '../session.ts';
import { Code } from '../ui/copy.tsx';
import { Badge, Card, Disclosure, Facts, Notice, Page, Time } from '../ui/layout.tsx';
import { Loaded, useLoad } from '../ui/load.tsx';

interface StoryData extends PaymentFacts {
  callbacks: Callback[];
  /** Set if the payment has no order, in an app that has some. */
  unmatched?: Unmatched;
}

async function loadUnmatched(story: Story): Promise<Unmatched | undefined> {
  if (!isUnmatched(story) || (await appsWithOrders([{ id: story.app_id }])).length === 0) return undefined;
  return (await getPage<Unmatched>(`/apps/${story.app_id}/unmatched`, { transaction_id: story.transaction_id }))[0];
}

async function loadStory(app: string, transaction_id: string): Promise<StoryData> {
  // The deliveries are read after the story, so that they include every one that it names.
  const story = await get<Story>(`/apps/${app}/transactions/-`, { transaction_id });
  const orderId = story.expected_payment_id;
  const [callbacks, deliveries, webhooks, order, unmatched] = await Promise.all([
    getAll<Callback>(`/apps/${app}/callbacks`, { transaction_id }),
    getAll<Delivery>(`/apps/${app}/deliveries`, { transaction_id }),
    getAll<Webhook>(`/apps/${app}/webhooks`),
    orderId ? get<Order>(`/payments/${encodeURIComponent(orderId)}`).catch(nullIfMissing) : null,
    loadUnmatched(story),
  ]);
  const oldestFirst = { callbacks: callbacks.reverse(), deliveries: deliveries.reverse() };
  return { story, ...oldestFirst, webhooks, order, unmatched, suggestions: unmatched?.suggestions };
}

const onePerLine = (...parts: (string | null)[]): VNode[] | null =>
  parts.some(Boolean) ? parts.flatMap((part) => (part ? <div key={part}>{part}</div> : [])) : null;

function RecordCard({ story, order }: StoryData): VNode {
  const { events: _, ...record } = story;
  const { app_id, parent_transaction_id: parent } = record;
  const isOutgoing = record.transaction_type === 'PAYMENT_OUT';
  return (
    <Card title="Details">
      <Facts
        of={{
          Receipt: <code>{record.transaction_id}</code>,
          Reference: record.reference,
          'Typed as': record.payer_reference,
          Amount: record.amount && formatMoney(record),
          Fee: record.fee && formatMoney({ ...record, amount: record.fee }),
          From: onePerLine(record.payer_name, isOutgoing ? record.payer_account : customerPhone(record)),
          To: onePerLine(record.payee_name, isOutgoing ? customerPhone(record) : record.payee_account),
          Note: record.narration,
          Time: record.transaction_time && <Time at={record.transaction_time} exact />,
          Kind: record.transaction_sub_type ?? record.payment_provider,
          App: <a href={link(`/apps/${app_id}`)}>{useSession().appName(app_id)}</a>,
          'Refund of': parent && <a href={storyLink({ app_id, transaction_id: parent })}>{parent}</a>,
          Order: order && (
            <span class="row">
              <a href={orderLink(order)}>{orderName(order)}</a> <Badge status={orderStatus(order)} />
            </span>
          ),
        }}
      />
      <Disclosure summary="Every field">
        <Code label="Record" text={JSON.stringify(record)} />
      </Disclosure>
    </Card>
  );
}

function Subtitle({ story }: { story: Story }): VNode {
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

function Verdicts({ data, onChange }: { data: StoryData; onChange(): void }): VNode {
  return (
    <div class="verdict stack tight" aria-live="polite">
      {verdictsOf(data).map(({ tone, headline, detail, stuck }) => (
        <Notice
          key={headline}
          tone={tone}
          title={headline}
          actions={stuck && <ReplayButton deliveries={stuck} label="Send again" variant="primary" onDone={onChange} />}
        >
          {detail}
        </Notice>
      ))}
    </div>
  );
}

/** "Completed" is green only when nothing below it needs a look. */
function headerStatus(data: StoryData): StatusLabel {
  const [label, tone] = transactionStatus(data.story);
  return [label, tone === 'good' && verdictsOf(data).length > 1 ? 'plain' : tone];
}

export function StoryPage({ params: [app = '', id = ''] }: PageProps): VNode {
  const load = useLoad(() => loadStory(app, id), {
    pollAfter: ({ story, deliveries }) =>
      isSettling(story) ? 1500 : pollDelay(deliveries.filter(({ listener }) => !listener)),
  });
  const story = load.data?.story;
  return (
    <Page
      title={story?.amount ? formatMoney(story) : 'Payment'}
      lead={story && <Subtitle story={story} />}
      status={load.data && headerStatus(load.data)}
      back={['/transactions', 'Transactions']}
    >
      <Loaded load={load}>
        {(data) => (
          <>
            <Verdicts data={data} onChange={load.reload} />
            {data.unmatched && (
              <Card title="Not matched to an order">
                <SuggestedOrders payment={data.unmatched} onAttached={load.reload} />
              </Card>
            )}
            <div class="columns">
              <Card title="What happened">
                <Timeline {...data} onChange={load.reload} />
              </Card>
              <RecordCard {...data} />
            </div>
          </>
        )}
      </Loaded>
    </Page>
  );
}
