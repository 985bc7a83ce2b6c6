import type { VNode } from 'preact';
import { link, type PageProps, redirect } from '../navigation.ts';
import { NeedsApp } from '../parts/needs-app.tsx';
import { PullState } from '../parts/pull-state.tsx';
import { StatementComparison } from '../parts/statement-comparison.tsx';
import { useSession } from '../session.ts';
import { Field } from '../ui/form.tsx';
import { Page } from '../ui/layout.tsx';

export function ReconcilePage({ query }: PageProps): VNode {
  const apps = useSession().apps.filter(({ provider }) => provider === 'mpesa');
  const app = apps.find(({ id }) => `${id}` === query.app) ?? apps[0];
  const appPicker = apps.length > 1 && (
    <Field
      name="app"
      label="App"
      value={`${app?.id}`}
      options={apps.map(({ id, name }) => [id, name])}
      onValue={(id) => redirect(link('/reconcile', { app: id }))}
    />
  );
  return (
    <Page title="Reconcile" lead="Find M-Pesa payments whose callback never came." actions={appPicker}>
      {app ? (
        <>
          <PullState app={app} />
          <StatementComparison key={app.id} app={app} />
        </>
      ) : (
        <NeedsApp title="This needs an M-Pesa app">
          Connect your paybill or till, and then compare its statements with the gateway's records here.
        </NeedsApp>
      )}
    </Page>
  );
}
