import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';
import { toCsv } from '../../lambdas/domain/csv.ts';
import { type LogEntry, logPager } from '../api/logs.ts';
import type { App } from '../api/types.ts';
import { presetDates } from '../logic/dates.ts';
import type { Pager } from '../logic/pager.ts';
import type { StatusLabel } from '../logic/statuses.ts';
import { pluralize } from '../logic/text.ts';
import { link, redirect } from '../navigation.ts';
import { ActionButton } from '../ui/actions.tsx';
import { downloadCsv } from '../ui/download.ts';
import { Field } from '../ui/form.tsx';
import { Icon, type IconName } from '../ui/icons.tsx';
import { Card, EmptyState, Page } from '../ui/layout.tsx';
import { toast } from '../ui/toast.tsx';
import type { TableLayout } from './columns.tsx';
import { LogRows } from './log-rows.tsx';

const MAX_EXPORT = 10_000;

/** Saves the rows that the filters select, with the API's own fields. */
function RawExportButton({ name, open }: { name: string; open(): Pager<LogEntry> }): VNode {
  const [progress, setProgress] = useState<number>();
  async function save(): Promise<void> {
    const pager = open();
    while (pager.hasMore && pager.rows.length < MAX_EXPORT) {
      setProgress(pager.rows.length);
      await pager.read(Math.min(100, MAX_EXPORT - pager.rows.length));
    }
    if (pager.rows.length === 0) return toast('There is nothing to export', 'bad');
    downloadCsv(`${name}-raw-${presetDates('today').to}`, toCsv(pager.rows));
    const rows = pluralize(pager.rows.length, 'row');
    if (pager.hasMore) toast(`The file has only the latest ${rows}. Narrow the dates to get the rest`, 'bad');
    else toast(`Exported ${rows}`);
  }
  const label = progress ? `Read ${pluralize(progress, 'row')}` : 'Export raw CSV';
  return <ActionButton label={label} icon="download" run={() => save().finally(() => setProgress(undefined))} />;
}

interface LogProps<Row> {
  title: string;
  lead: string;
  path: string;
  log: string;
  apps: App[];
  query: Record<string, string>;
  statuses: Record<string, StatusLabel>;
  /** Further filters, by their names in the API. Those with options are chosen, and the others typed. */
  filters: { name: string; label: string; options?: [string | number, string][] }[];
  /** Makes the date filters mean when the money moved, and not when the row arrived. */
  byPaymentDate?: boolean;
  layout: TableLayout<Row>;
  empty: [icon: IconName, title: string, text: string];
  actions?: ComponentChildren;
}

/** A date filter names a day in the device's time zone, and the API takes instants. */
const instant = (day: string | undefined, time: string): string | null =>
  day ? new Date(`${day}T${time}`).toJSON() : null;

export function LogPage<Row extends LogEntry>(props: LogProps<Row>): VNode {
  const { title, lead, path, log, query, statuses, filters, layout, empty, actions } = props;
  const [version, setVersion] = useState(0);
  const [filtersOpen, setFiltersOpen] = useState(false);
  const apps = props.apps.filter(({ id }) => !query.app || `${id}` === query.app);
  const apiQuery = {
    ...Object.fromEntries(filters.map(({ name }) => [name, query[name]])),
    status: query.status,
    [props.byPaymentDate ? 'paid_since' : 'since']: instant(query.from, '00:00'),
    [props.byPaymentDate ? 'paid_until' : 'until']: instant(query.to, '23:59:59.999'),
  };
  const applied = Object.keys(query).length;
  function apply(form: HTMLFormElement): void {
    redirect(link(path, Object.fromEntries([...new FormData(form)].map(([name, value]) => [name, `${value}`.trim()]))));
  }
  const filter = (
    name: string,
    label: string,
    options?: (readonly [string | number, string])[],
    type?: 'date',
  ): VNode => (
    <Field
      key={name}
      name={name}
      label={label}
      value={query[name] ?? ''}
      options={options && [['', 'All'], ...options]}
      type={type}
    />
  );
  const nothing = applied ? (
    <EmptyState icon="search" title="Nothing matches these filters">
      {(query.reference || query.transaction_id) && 'Receipts and references must be given in full.'}
    </EmptyState>
  ) : (
    <EmptyState icon={empty[0]} title={empty[1]}>
      {empty[2]}
    </EmptyState>
  );

  return (
    <Page
      title={title}
      lead={lead}
      actions={
        <>
          <button
            type="button"
            class="button narrow-only"
            aria-expanded={filtersOpen}
            onClick={() => setFiltersOpen(!filtersOpen)}
          >
            <Icon name="search" /> Filters{applied > 0 && ` (${applied})`}
          </button>
          <RawExportButton name={path.slice(1)} open={() => logPager(apps, log, [apiQuery], 100)} />
          {actions}
        </>
      }
    >
      <form
        class={filtersOpen ? 'filters open' : 'filters'}
        aria-label="Filters"
        onChange={({ currentTarget }) => apply(currentTarget)}
        onSubmit={(event) => {
          event.preventDefault();
          setVersion(version + 1);
        }}
      >
        {props.apps.length > 1 &&
          filter(
            'app',
            'App',
            props.apps.map(({ id, name }) => [id, name]),
          )}
        {filter(
          'status',
          'Status',
          Object.entries(statuses).map(([status, [label]]) => [status, label]),
        )}
        {filters.map(({ name, label, options }) => filter(name, label, options))}
        {filter('from', 'From', undefined, 'date')}
        {filter('to', 'Until', undefined, 'date')}
        <div class="row">
          <button type="submit" class="button">
            <Icon name="again" /> Refresh
          </button>
          {applied > 0 && (
            <a class="button" href={link(path)}>
              Clear
            </a>
          )}
        </div>
      </form>
      <Card>
        <LogRows
          label={title}
          apps={apps}
          log={log}
          queries={[apiQuery]}
          layout={layout}
          empty={nothing}
          version={version}
        />
      </Card>
    </Page>
  );
}
