import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { appsWithOrders } from '../api/books.ts';
import { logPager } from '../api/logs.ts';
import type { App, Unmatched } from '../api/types.ts';
import { takesPayments } from '../logic/providers.ts';
import { joinNames } from '../logic/text.ts';
import { link } from '../navigation.ts';
import { SuggestedOrders } from '../parts/attach.tsx';
import { PagerFoot } from '../parts/log-rows.tsx';
import { PaymentBrief } from '../parts/payment-brief.tsx';
import { useSession } from '../session.ts';
import { Card, EmptyState, Notice, Page } from '../ui/layout.tsx';
import { Loaded, useLoad } from '../ui/load.tsx';

const PAGE_SIZE = 15;

function UnmatchedList({ apps }: { apps: App[] }): VNode {
  // An attached order must also leave the other payments' suggestions, so the whole list is read again.
  const [{ version, size }, setReading] = useState({ version: 0, size: PAGE_SIZE });
  const pager = useMemo(() => logPager<Unmatched>(apps, 'unmatched', [{}], PAGE_SIZE), [version]);
  const load = useLoad(() => pager.read(size).then(() => pager), { version });
  const [, rerender] = useState({});
  const readAgain = (): void => setReading({ version: version + 1, size: Math.max(pager.rows.length, PAGE_SIZE) });
  return (
    <Card>
      <Loaded load={load}>
        {(shown) =>
          shown.rows.length === 0 && !shown.hasMore ? (
            <EmptyState icon="good" title="No payment is unmatched" />
          ) : (
            <>
              <ul class="unmatched" aria-label="Unmatched payments">
                {shown.rows.map((payment) => (
                  <li key={payment.id}>
                    <PaymentBrief payment={payment} />
                    <SuggestedOrders payment={payment} onAttached={readAgain} />
                  </li>
                ))}
              </ul>
              <PagerFoot pager={shown} pageSize={PAGE_SIZE} onRead={() => rerender({})} />
            </>
          )
        }
      </Loaded>
    </Card>
  );
}

export function UnmatchedPage(): VNode {
  const allApps = useSession().apps.filter(takesPayments);
  const load = useLoad(() => appsWithOrders(allApps));
  return (
    <Page
      title="Unmatched payments"
      lead="Money that came in for no known order. Attach each to the order that it pays."
    >
      <Loaded load={load}>
        {(withOrders) => {
          const others = allApps.filter((app) => !withOrders.includes(app));
          return withOrders.length === 0 ? (
            <>
              <Notice tone="info" actions={<a href={link('/expected')}>Go to orders</a>}>
                You have no orders yet, so every payment is unmatched.
              </Notice>
              <UnmatchedList apps={allApps} />
            </>
          ) : (
            <>
              <UnmatchedList apps={withOrders} />
              {others.length > 0 && (
                <small>Apps without orders are left out: {joinNames(others.map(({ name }) => name))}.</small>
              )}
            </>
          );
        }}
      </Loaded>
    </Page>
  );
}
