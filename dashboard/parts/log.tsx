import type { ComponentChildren, VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { get, type Query } from '../api/client.ts';
import type { App } from '../api/types.ts';
import { toCsv } from '../logic/csv.ts';
import { Pager } from '../logic/pager.ts';
import type { StatusLabel } from '../logic/statuses.ts';
import { pluralize } from '../logic/text.ts';
import { link, redirect } from '../navigation.ts';
import { ActionButton } from '../ui/actions.tsx';
import { Field } from '../ui/form.tsx';
import { Icon, type IconName } from '../ui/icons.tsx';
import { Card, EmptyState, Page } from '../ui/layout.tsx';
import { Loaded, useLoad } from '../ui/load.tsx';
import { Table } from '../ui/table.tsx';
import { toast } from '../ui/toast.tsx';
import type { TableLayout } from './columns.tsx';

const PAGE_SIZE = 25;
const MAX_EXPORT = 10_000;

type Entry = { id: string | number } & ({ created_at: string } | { received_at: string });

/** One log of several apps, read as one. */
export function logPager<Row extends Entry>(apps: App[], log: string, queries: Query[], limit: number): Pager<Row> {
  return new Pager<Row>(
    apps.flatMap(({ id }) =>
      queries.map((query) => (cursor: string | null) => get(`/apps/${id}/${log}`, { ...query, limit, cursor })),
    ),
    (row: Entry) => ('created_at' in row ? row.created_at : row.received_at),
  );
}

interface RowsProps<Row> {
  label: string;
  apps: App[];
  log: string;
  /** A row is listed if it meets any of them. */
  queries: Query[];
  layout: TableLayout<Row>;
  empty: VNode;
  pageSize?: number;
  /** Changing it reads the log afresh. */
  version?: number;
}

export function LogRows<Row extends Entry>(props: RowsProps<Row>): VNode {
  const { label, apps, log, queries, layout, empty, pageSize = PAGE_SIZE, version } = props;
  const key = JSON.stringify([apps.map(({ id }) => id), queries, version]);
  const pager = useMemo(() => logPager<Row>(apps, log, queries, pageSize), [key]);
  const load = useLoad(() => pager.read(pageSize).then(() => pager), { key });
  const [, setShown] = useState({});
  return (
    <Loaded load={load}>
      {({ rows, hasMore }) =>
        rows.length === 0 && !hasMore ? (
          empty
        ) : (
          <>
            {rows.length > 0 && <Table label={label} rows={rows} {...layout} />}
            <div class="table-foot">
              <small role="status">
                {rows.length > 0 ? `Showing ${hasMore ? 'the latest' : 'all'} ${rows.length}` : 'None among the latest'}
              </small>
              {hasMore && (
                <ActionButton
                  label="Show older"
                  variant="small"
                  run={() => pager.read(pageSize).finally(() => setShown({}))}
                />
              )}
            </div>
          </>
        )
      }
    </Loaded>
  );
}

function ExportButton({ name, open }: { name: string; open(): Pager<Entry> }): VNode {
  const [progress, setProgress] = useState<number>();
  async function save(): Promise<void> {
    const pager = open();
    while (pager.hasMore && pager.rows.length < MAX_EXPORT) {
      setProgress(pager.rows.length);
      await pager.read(Math.min(100, MAX_EXPORT - pager.rows.length));
    }
    if (pager.rows.length === 0) return toast('There is nothing to export', 'bad');
    const href = URL.createObjectURL(new Blob([toCsv(pager.rows)], { type: 'text/csv' }));
    const download = `${name}-${new Date().toLocaleDateString('sv')}.csv`;
    Object.assign(document.createElement('a'), { href, download }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
    const rows = pluralize(pager.rows.length, 'row');
    if (pager.hasMore) toast(`The file has only the latest ${rows}. Narrow the dates to get the rest`, 'bad');
    else toast(`Exported ${rows}`);
  }
  const label = progress ? `Read ${pluralize(progress, 'row')}` : 'Export CSV';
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
  filters: { name: string; label: string; options?: [number, string][] }[];
  layout: TableLayout<Row>;
  empty: [icon: IconName, title: string, text: string];
  actions?: ComponentChildren;
}

/** The days are the reader's, and the API takes instants. */
const instant = (day: string | undefined, time: string): string | null =>
  day ? new Date(`${day}T${time}`).toJSON() : null;

export function LogPage<Row extends Entry>(props: LogProps<Row>): VNode {
  const { title, lead, path, log, query, statuses, filters, layout, empty, actions } = props;
  const [version, setVersion] = useState(0);
  const [filtersOpen, setFiltersOpen] = useState(false);
  const apps = props.apps.filter(({ id }) => !query.app || `${id}` === query.app);
  const asked = {
    ...Object.fromEntries(filters.map(({ name }) => [name, query[name]])),
    status: query.status,
    since: instant(query.from, '00:00'),
    until: instant(query.to, '23:59:59.999'),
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
      Receipts and references must be given in full.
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
          <ExportButton name={path.slice(1)} open={() => logPager(apps, log, [asked], 100)} />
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
          queries={[asked]}
          layout={layout}
          empty={nothing}
          version={version}
        />
      </Card>
    </Page>
  );
}
