import type { VNode } from 'preact';
import { totalsByCurrency } from '../../lambdas/domain/accountant-export.ts';
import { addDays } from '../../lambdas/domain/calendar.ts';
import type { DateRange } from '../../lambdas/domain/periods.ts';
import { findAlerts } from '../api/attention.ts';
import { loadSummary } from '../api/books.ts';
import type { App, SummaryDay, Transaction } from '../api/types.ts';
import { formatDate, presetDates } from '../logic/dates.ts';
import { takesPayments } from '../logic/providers.ts';
import { formatMoney, joinNames } from '../logic/text.ts';
import { link } from '../navigation.ts';
import { transactionLayout } from '../parts/columns.tsx';
import { LogRows } from '../parts/log-rows.tsx';
import { MoneyFigures, ReceivedCharts } from '../parts/money-totals.tsx';
import { NeedsApp } from '../parts/needs-app.tsx';
import { SearchBox } from '../parts/search-box.tsx';
import { useSession } from '../session.ts';
import { Card, EmptyState, Facts, Notice, Page } from '../ui/layout.tsx';
import { Loaded, useLoad } from '../ui/load.tsx';

const REFRESH_MS = 60_000;

interface Takings {
  month: DateRange;
  /** This month's, and yesterday's. */
  days: SummaryDay[];
}

async function loadTakings(apps: App[]): Promise<Takings> {
  const month = presetDates('this-month');
  const from = month.from === month.to ? addDays(month.to, -1) : month.from;
  return { month, days: await loadSummary(apps, { from, to: month.to }) };
}

function receivedIn(days: SummaryDay[]): string {
  const totals = totalsByCurrency(days).filter(({ count }) => count > 0);
  return joinNames(totals.map(({ received, currency }) => formatMoney({ amount: received, currency }))) || 'Nothing';
}

function TakingsCards({ month, days }: Takings): VNode {
  const on = (date: string): SummaryDay[] => days.filter((day) => day.date === date);
  const today = on(month.to);
  const thisMonth = days.filter(({ date }) => date >= month.from);
  const lastOfMonth = addDays(`${addDays(month.from, 31).slice(0, 7)}-01`, -1);
  return (
    <div class="takings">
      <Card
        title={`Today, ${formatDate(month.to)}`}
        actions={<a href={link('/transactions', { from: month.to, to: month.to })}>Today's payments</a>}
      >
        {today.length > 0 ? <MoneyFigures rows={today} /> : <p class="muted">No money has moved yet today.</p>}
        <Facts of={{ Yesterday: receivedIn(on(addDays(month.to, -1))), 'This month': receivedIn(thisMonth) }} />
      </Card>
      <Card title="Received this month" actions={<a href={link('/summary')}>Summary</a>}>
        {thisMonth.some(({ count }) => count > 0) ? (
          <ReceivedCharts days={thisMonth} range={{ from: month.from, to: lastOfMonth }} />
        ) : (
          <p class="muted">No payment has come in this month.</p>
        )}
      </Card>
    </div>
  );
}

function Overview(): VNode {
  const session = useSession();
  const apps = session.apps.filter(takesPayments);
  const takings = useLoad(() => loadTakings(apps), { pollAfter: () => REFRESH_MS });
  // The rest is read again when the money changes, and not on a timer, since it takes many requests.
  const version = JSON.stringify(takings.data?.days);
  const hasLoaded = takings.data !== undefined || takings.error !== undefined;
  return (
    <>
      <Loaded load={takings}>{(data) => <TakingsCards {...data} />}</Loaded>
      {hasLoaded && <NeedsAttention version={version} />}
      {hasLoaded && (
        <Card title="Latest transactions" actions={<a href={link('/transactions')}>All transactions</a>}>
          <LogRows<Transaction>
            label="Latest transactions"
            apps={apps}
            log="transactions"
            queries={[{}]}
            layout={transactionLayout(session)}
            pageSize={8}
            version={version}
            empty={
              <EmptyState icon="money" title="No payments yet">
                They appear here once your provider has the URLs of your <a href={link('/apps')}>app</a>.
              </EmptyState>
            }
          />
        </Card>
      )}
    </>
  );
}

function NeedsAttention({ version }: { version: string }): VNode {
  const { apps } = useSession();
  const load = useLoad(() => findAlerts(apps, apps.filter(takesPayments)), { version });
  return (
    <Card title="Needs attention" lead="From the last 7 days.">
      <Loaded load={load}>
        {(alerts) => (
          <div class="stack tight">
            {alerts.length === 0 && <Notice tone="good">Nothing needs your attention.</Notice>}
            {alerts.map(({ tone, text, action, href }) => (
              <Notice key={href} tone={tone} actions={<a href={href}>{action}</a>}>
                {text}
              </Notice>
            ))}
          </div>
        )}
      </Loaded>
    </Card>
  );
}

export const Home = (): VNode => (
  <Page title="Home" actions={<SearchBox />}>
    {useSession().apps.length === 0 ? <NeedsApp /> : <Overview />}
  </Page>
);
