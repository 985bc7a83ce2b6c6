import type { VNode } from 'preact';
import { isZero, totalsByCurrency } from '../../lambdas/domain/accountant-export.ts';
import { isPeriodName } from '../../lambdas/domain/periods.ts';
import { loadSummary } from '../api/books.ts';
import type { SummaryDay } from '../api/types.ts';
import { dateRangeProblem, deviceTimeZone, formatDate, formatDateRange, presetDates } from '../logic/dates.ts';
import { takesPayments } from '../logic/providers.ts';
import { asSentence, formatMoney, UNKNOWN } from '../logic/text.ts';
import { link, type PageProps, redirect } from '../navigation.ts';
import { AccountantExportButton } from '../parts/accountant-export.tsx';
import { MoneyFigures, ReceivedCharts } from '../parts/money-totals.tsx';
import { type ChosenPeriod, PeriodFields } from '../parts/period-fields.tsx';
import { useSession } from '../session.ts';
import { Field } from '../ui/form.tsx';
import { Card, EmptyState, Notice, Page } from '../ui/layout.tsx';
import { Loaded, useLoad } from '../ui/load.tsx';
import { type Column, Table } from '../ui/table.tsx';

type DayRow = SummaryDay & { id: string };

const AMOUNT_COLUMNS = { Received: 'received', Refunded: 'refunded', 'Paid out': 'paid_out', Fees: 'fees' } as const;

/** The apps' days added together, newest first. A column in which no money moved is left out. */
function DayTable({ days, app }: { days: SummaryDay[]; app?: string }): VNode {
  const rows = [...new Set(days.map(({ date }) => date))]
    .sort()
    .reverse()
    .flatMap((date) =>
      totalsByCurrency(days.filter((day) => day.date === date)).map(
        (total): DayRow => ({ ...total, date, id: `${date} ${total.currency}` }),
      ),
    );
  const amounts = Object.entries(AMOUNT_COLUMNS)
    .filter(([, field]) => rows.some((row) => !isZero(row[field])))
    .map(
      ([label, field]): Column<DayRow> => ({
        label,
        kind: 'number',
        cell: (row) => (isZero(row[field]) ? UNKNOWN : formatMoney({ amount: row[field], currency: row.currency })),
      }),
    );
  return (
    <Table<DayRow>
      label="Totals by day"
      rows={rows}
      linkOf={({ date }) => link('/transactions', { app, from: date, to: date })}
      columns={[
        { label: 'Day', cell: (row) => formatDate(row.date, true) },
        { label: 'Payments', kind: 'number', cell: (row) => row.count.toLocaleString('en') },
        ...amounts,
      ]}
    />
  );
}

function periodIn({ period = 'this-month', from = '', to = '' }: PageProps['query']): ChosenPeriod {
  return isPeriodName(period) ? { period, ...presetDates(period) } : { period: 'custom', from, to };
}

export function SummaryPage({ query }: PageProps): VNode {
  const allApps = useSession().apps.filter(takesPayments);
  const apps = allApps.filter(({ id }) => !query.app || `${id}` === query.app);
  const chosen = periodIn(query);
  const problem = dateRangeProblem(chosen);
  const load = useLoad(async () => (problem ? [] : loadSummary(apps, chosen)), { key: [chosen, query.app] });
  // A preset goes in the address without its dates, so that a bookmark of "This month" stays current.
  const show = ({ period, from, to }: ChosenPeriod, app = query.app): void =>
    redirect(link('/summary', { app, period, ...(period === 'custom' && { from, to }) }));

  return (
    <Page
      title="Summary"
      lead={`The money that moved on each day, in ${deviceTimeZone()} time.`}
      actions={apps.length > 0 && <AccountantExportButton apps={apps} period={chosen} />}
    >
      <div class="period">
        {allApps.length > 1 && (
          <Field
            name="app"
            label="App"
            options={[['', 'All'], ...allApps.map(({ id, name }) => [id, name] as const)]}
            value={query.app ?? ''}
            onValue={(app) => show(chosen, app)}
          />
        )}
        <PeriodFields value={chosen} onChange={show} />
      </div>
      {problem ? (
        <Notice tone="warn">{asSentence(problem)}</Notice>
      ) : (
        <Loaded load={load}>
          {(days) =>
            days.length === 0 ? (
              <Card>
                <EmptyState icon="chart" title="No money moved in this period" />
              </Card>
            ) : (
              <>
                <Card title={formatDateRange(chosen)}>
                  <MoneyFigures rows={days} />
                  {chosen.from !== chosen.to && <ReceivedCharts days={days} range={chosen} />}
                </Card>
                <Card title="By day" lead="A refund counts on the day that it went back.">
                  <DayTable days={days} app={query.app} />
                </Card>
              </>
            )
          }
        </Loaded>
      )}
    </Page>
  );
}
