import type { VNode } from 'preact';
import { acrossApps, getPage } from '../api/client.ts';
import type { App, Callback, Delivery, Transaction } from '../api/types.ts';
import { takesPayments } from '../logic/providers.ts';
import type { Tone } from '../logic/statuses.ts';
import { webhookName } from '../logic/text.ts';
import { link } from '../navigation.ts';
import { transactionLayout } from '../parts/columns.tsx';
import { LogRows } from '../parts/log.tsx';
import { NeedsApp } from '../parts/needs-app.tsx';
import { SearchBox } from '../parts/search-box.tsx';
import { loadWebhooks } from '../parts/webhook-table.tsx';
import { useSession } from '../session.ts';
import { Card, EmptyState, Notice, useTitle } from '../ui/layout.tsx';
import { LoadError, useLoad } from '../ui/load.tsx';

type Concern = [tone: Tone, text: string, action: string, to: string];

const WEEK_MS = 7 * 86_400_000;

async function findConcerns(apps: App[]): Promise<Concern[]> {
  const since = new Date(Date.now() - WEEK_MS).toISOString();
  const [webhooks, abandoned, unreadable] = await Promise.all([
    loadWebhooks(apps),
    acrossApps<Delivery>(apps, (app) => getPage(`${app}/deliveries`, { status: 'abandoned', since, limit: 20 })),
    acrossApps<Callback>(apps, (app) => getPage(`${app}/callbacks`, { status: 'unreadable', since, limit: 1 })),
  ]);
  const concerns = webhooks
    .filter(({ state, disabled_reason }) => state === 'failing' || state === 'down' || disabled_reason)
    .map(
      (one): Concern => [
        'bad',
        `${webhookName(one)} is ${one.state}.`,
        'Open the webhook',
        link(`/webhooks/${one.id}`),
      ],
    );
  if (abandoned.some(({ test }) => !test)) {
    concerns.push([
      'warn',
      'Some events of the last 7 days never reached your systems.',
      'See the deliveries',
      link('/deliveries', { status: 'abandoned' }),
    ]);
  }
  if (unreadable.length > 0) {
    concerns.push([
      'warn',
      'A provider sent something in the last 7 days that could not be read.',
      'See the callbacks',
      link('/callbacks', { status: 'unreadable' }),
    ]);
  }
  if (apps.length > 0 && webhooks.length === 0) {
    concerns.push([
      'info',
      'Payments are recorded, but nobody is told: there is no webhook yet.',
      'Go to webhooks',
      link('/webhooks'),
    ]);
  }
  return concerns;
}

export function Home(): VNode {
  useTitle('Find a payment');
  const session = useSession();
  const { data: concerns, error, reload } = useLoad(() => findConcerns(session.apps));
  return (
    <div class="page">
      <div class="hero">
        <h1>Find a payment</h1>
        <p class="lead">
          A customer says that they paid? Enter the receipt or the reference, or paste their whole M-Pesa message.
        </p>
        <SearchBox />
      </div>
      {error && <LoadError error={error} retry={reload} stale />}
      {concerns && concerns.length > 0 && (
        <section class="stack tight" aria-label="Needs attention">
          {concerns.map(([tone, text, action, to]) => (
            <Notice key={to} tone={tone} actions={<a href={to}>{action}</a>}>
              {text}
            </Notice>
          ))}
        </section>
      )}
      {session.apps.length === 0 ? (
        <NeedsApp />
      ) : (
        <Card title="Latest transactions" actions={<a href={link('/transactions')}>Filter and export</a>}>
          <LogRows<Transaction>
            label="Latest transactions"
            apps={session.apps.filter(takesPayments)}
            log="transactions"
            queries={[{}]}
            layout={transactionLayout(session)}
            pageSize={8}
            empty={
              <EmptyState icon="money" title="No payments yet">
                They appear here once your provider has the URLs of your <a href={link('/apps')}>app</a>.
              </EmptyState>
            }
          />
        </Card>
      )}
    </div>
  );
}
