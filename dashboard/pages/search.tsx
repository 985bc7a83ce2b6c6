import type { VNode } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import { maskedPhoneOf } from '../../lambdas/domain/phone-display.ts';
import { SEARCH_PAGE_SIZE, type SearchResults, search, transactionsFound } from '../api/search.ts';
import type { Transaction } from '../api/types.ts';
import type { Pager } from '../logic/pager.ts';
import { formatDateTime } from '../logic/text.ts';
import { link, type PageProps, redirect, storyLink } from '../navigation.ts';
import { callbackLayout, messageLayout, orderLayout, type TableLayout, transactionLayout } from '../parts/columns.tsx';
import { SearchBox } from '../parts/search-box.tsx';
import { useSession } from '../session.ts';
import { ActionButton } from '../ui/actions.tsx';
import { Card, EmptyState, Notice, Page } from '../ui/layout.tsx';
import { Loaded, useLoad } from '../ui/load.tsx';
import { Table } from '../ui/table.tsx';

type Identified = { id: string | number };

function resultCard<Row extends Identified>(title: string, rows: Row[], layout: TableLayout<Row>): VNode | false {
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
    <EmptyState icon="search" title="No payment was found">
      That alone does not prove that the customer did not pay.
    </EmptyState>
    <ol class="steps advice">
      <li>Ask for the receipt, which starts their M-Pesa message. The letter O and the digit 0 are easily mixed up.</li>
      <li>
        Try their name or the amount: someone else may have paid for them. Or look through{' '}
        <a href={link('/transactions')}>that day's transactions</a>.
      </li>
      <li>Ask which paybill or till they paid, and look at your provider's statement.</li>
      <li>
        If it is on the statement, the provider never called. <a href={link('/reconcile')}>Reconcile the statement</a>{' '}
        to record it, and check that the provider has the URLs of your <a href={link('/apps')}>app</a>.
      </li>
    </ol>
  </Card>
);

function SearchDepth({ pager, onRead }: { pager: Pager<Transaction>; onRead(): void }): VNode {
  const { hasMore, searchedBackTo } = pager;
  if (!hasMore) return <small>All payments on record were searched.</small>;
  const searchOn = (): Promise<void> => pager.read(SEARCH_PAGE_SIZE).finally(onRead);
  return (
    <Notice tone="info" actions={<ActionButton label="Search further back" variant="small" run={searchOn} />}>
      Searched {searchedBackTo ? `back to ${formatDateTime(searchedBackTo)}` : 'the latest payments'}. A whole receipt
      or reference is found however old it is.
    </Notice>
  );
}

const isPhoneNumber = (term: string): boolean => /^\+?\d{9,15}$/.test(term.replace(/[\s().-]/g, ''));

function Results({ results, term }: { results: SearchResults; term: string }): VNode | null {
  const session = useSession();
  const [, rerender] = useState({});
  const { exact, hasOlderExact, pager, orders, messages, callbacks } = results;
  const transactions = transactionsFound(results);
  // A phone, name or amount may fit someone else's payment, so only a whole receipt or reference opens its page.
  const [only] = transactions.length === 1 && messages.length === 0 && !isPhoneNumber(term) ? exact : [];
  const opensAtOnce = only !== undefined && orders.every(({ id }) => id === only.expected_payment_id);
  useLayoutEffect(() => {
    if (only && opensAtOnce) redirect(storyLink(only));
  }, [results]);
  if (opensAtOnce) return null;

  const hasRecord = transactions.length + messages.length > 0;
  const hasMasks = isPhoneNumber(term) && transactions.some((one) => !one.payer_account && maskedPhoneOf(one));
  return (
    <>
      {!hasRecord && orders.length + callbacks.length > 0 && (
        <Notice tone="warn" title="No payment was found">
          {callbacks.length > 0
            ? 'These callbacks mention it. Open one to see why it did not become a payment.'
            : 'There is an order with this reference. Its status is below.'}
        </Notice>
      )}
      {hasMasks && (
        <Notice tone="warn">
          The provider hid part of some numbers. The digits that it showed fit this phone, but could be someone else's:
          check the name, amount and time.
        </Notice>
      )}
      {resultCard('Transactions', transactions, transactionLayout(session))}
      {hasOlderExact && (
        <a href={link('/transactions', { reference: term })}>See the older transactions with this reference</a>
      )}
      {pager && <SearchDepth pager={pager} onRead={() => rerender({})} />}
      {!hasRecord && orders.length + callbacks.length === 0 && <NothingFound />}
      {resultCard('Callbacks', callbacks, callbackLayout(session))}
      {resultCard('Orders', orders, orderLayout(session))}
      {resultCard('Messages', messages, messageLayout(session))}
    </>
  );
}

export function Search({ query }: PageProps): VNode {
  const { reloadApps } = useSession();
  const term = query.q?.trim() ?? '';
  const load = useLoad(async () => (term ? search(await reloadApps(), term) : null), { key: term });
  return (
    <Page
      title="Find a payment"
      lead="Enter a phone, name, amount, receipt or reference, or paste the customer's M-Pesa message."
    >
      <SearchBox term={term} onRepeat={load.reload} />
      <div class="stack" aria-live="polite">
        <Loaded load={load}>{(results) => results && <Results results={results} term={term} />}</Loaded>
      </div>
    </Page>
  );
}
