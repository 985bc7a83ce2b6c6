import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { Query } from '../api/client.ts';
import { type LogEntry, logPager } from '../api/logs.ts';
import type { App } from '../api/types.ts';
import type { Pager } from '../logic/pager.ts';
import { formatDateTime } from '../logic/text.ts';
import { ActionButton } from '../ui/actions.tsx';
import { Loaded, useLoad } from '../ui/load.tsx';
import { Table } from '../ui/table.tsx';
import type { TableLayout } from './columns.tsx';

interface LogRowsProps<Row> {
  label: string;
  apps: App[];
  log: string;
  /** A row is listed if it meets any of them. */
  queries: Query[];
  layout: TableLayout<Row>;
  empty: VNode;
  pageSize?: number;
  /** Changing it reads the log afresh. */
  version?: number | string;
}

/** A table of one log of several apps, with a button for older rows. */
export function LogRows<Row extends LogEntry>(props: LogRowsProps<Row>): VNode {
  const { label, apps, log, queries, layout, empty, pageSize = 25, version } = props;
  const key = JSON.stringify([apps.map(({ id }) => id), queries, version]);
  const pager = useMemo(() => logPager<Row>(apps, log, queries, pageSize), [key]);
  const load = useLoad(() => pager.read(pageSize).then(() => pager), { key });
  const [, rerender] = useState({});
  return (
    <Loaded load={load}>
      {({ rows, hasMore }) =>
        rows.length === 0 && !hasMore ? (
          empty
        ) : (
          <>
            {rows.length > 0 && <Table label={label} rows={rows} {...layout} />}
            <PagerFoot pager={pager} pageSize={pageSize} onRead={() => rerender({})} />
          </>
        )
      }
    </Loaded>
  );
}

export function PagerFoot<Row>(props: { pager: Pager<Row>; pageSize: number; onRead(): void }): VNode {
  const { pager, pageSize, onRead } = props;
  const { rows, hasMore, searchedBackTo } = pager;
  return (
    <div class="table-foot">
      <small role="status">
        {rows.length > 0 ? `Showing ${hasMore ? 'the latest' : 'all'} ${rows.length}` : 'None among the latest'}
        {searchedBackTo && `, back to ${formatDateTime(searchedBackTo)}`}
      </small>
      {hasMore && <ActionButton label="Show older" variant="small" run={() => pager.read(pageSize).finally(onRead)} />}
    </div>
  );
}
