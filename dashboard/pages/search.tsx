import type { VNode } from 'preact';
import { useLayoutEffect } from 'preact/hooks';
import { type Findings, search } from '../api/search.ts';
import { link, type PageProps, redirect, storyLink } from '../navigation.ts';
import {
  callbackLayout,
  expectedLayout,
  messageLayout,
  type TableLayout,
  transactionLayout,
} from '../parts/columns.tsx';
import { SearchBox } from '../parts/search-box.tsx';
import { useSession } from '../session.ts';
import { Card, EmptyState, Notice, Page } from '../ui/layout.tsx';
import { Loaded, useLoad } from '../ui/load.tsx';
import { Table } from '../ui/table.tsx';

function found<Row extends { id: string | number }>(
  title: string,
  rows: Row[],
  layout: TableLayout<Row>,
): VNode | false {
  return (
    rows.length > 0 && (
      <Card title={title}>
        <Table label={title} rows={rows} {...layout} />
      </Card>
    )
  );
}

const NothingFound = (): VNode => (
  <Card>
    <EmptyState icon="search" title="The gateway has not heard of this payment">
      That alone does not prove that the customer did not pay.
    </EmptyState>
    <ol class="steps advice">
      <li>Check the spelling, and give it in full. The letter O and the digit 0 are easily mixed up.</li>
      <li>
        Search by the receipt rather than the reference, which customers mistype. Or look through{' '}
        <a href={link('/transactions')}>that day's transactions</a>.
      </li>
      <li>Ask the customer which paybill or till they paid, and look at your provider's statement.</li>
      <li>
        If it is on the statement, the provider never called. Check that it has the URLs of your{' '}
        <a href={link('/apps')}>app</a>.
      </li>
    </ol>
  </Card>
);

function Results({ findings, term }: { findings: Findings; term: string }): VNode | null {
  const session = useSession();
  const { transactions, more, expected, messages, callbacks } = findings;
  const [first] = transactions;
  const isOnlyFinding =
    transactions.length === 1 && messages.length === 0 && expected.every(({ id }) => id === first?.expected_payment_id);
  useLayoutEffect(() => {
    if (first && isOnlyFinding) redirect(storyLink(first));
  }, [findings]);

  if (isOnlyFinding) return null;
  if (transactions.length + expected.length + messages.length + callbacks.length === 0) return <NothingFound />;
  return (
    <>
      {transactions.length + messages.length === 0 && (
        <Notice tone="warn" title="No payment is on record under this receipt or reference">
          {callbacks.length > 0
            ? 'These callbacks mention it. Open one to see why it did not become a payment.'
            : 'Your system told the gateway to expect one. Its status is below.'}
        </Notice>
      )}
      {found('Transactions', transactions, transactionLayout(session))}
      {more && <a href={link('/transactions', { reference: term })}>See the older transactions with this reference</a>}
      {found('Callbacks', callbacks, callbackLayout(session))}
      {found('Expected payments', expected, expectedLayout(session))}
      {found('Messages', messages, messageLayout(session))}
    </>
  );
}

export function Search({ query }: PageProps): VNode {
  const { reloadApps } = useSession();
  const term = query.q?.trim() ?? '';
  const load = useLoad(async () => (term ? search(await reloadApps(), term) : null), { key: term });
  return (
    <Page title="Find a payment">
      <SearchBox term={term} onRepeat={load.reload} />
      <div class="stack" aria-live="polite">
        <Loaded load={load}>{(findings) => findings && <Results findings={findings} term={term} />}</Loaded>
      </div>
    </Page>
  );
}
