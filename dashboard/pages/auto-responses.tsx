import type { VNode } from 'preact';
import { acrossApps, getAll } from '../api/client.ts';
import type { App, AutoResponse } from '../api/types.ts';
import { SMS_CARRIERS, takesPayments } from '../logic/providers.ts';
import { describeRules } from '../logic/rules.ts';
import { link } from '../navigation.ts';
import { useSession } from '../session.ts';
import { AddLink, Badge, Card, EmptyState, Page } from '../ui/layout.tsx';
import { Loaded, useLoad } from '../ui/load.tsx';
import { Table } from '../ui/table.tsx';

export const loadAutoResponses = (apps: App[]): Promise<AutoResponse[]> =>
  acrossApps(apps.filter(takesPayments), (app) => getAll(`${app}/auto-responses`));

export function AutoResponses(): VNode {
  const { apps, appName, canWrite } = useSession();
  return (
    <Page
      title="Auto-responses"
      lead="Text the payer as soon as a payment completes."
      actions={canWrite && <AddLink to={link('/auto-responses/new')}>New auto-response</AddLink>}
    >
      <Card>
        <Loaded load={useLoad(() => loadAutoResponses(apps))}>
          {(responses) =>
            responses.length === 0 ? (
              <EmptyState icon="reply" title="No auto-responses yet">
                Thank each customer by SMS, through your {SMS_CARRIERS} app.
              </EmptyState>
            ) : (
              <Table<AutoResponse>
                label="Auto-responses"
                rows={responses}
                linkOf={canWrite ? ({ id }) => link(`/auto-responses/${id}/edit`) : undefined}
                columns={[
                  { label: 'Text', cell: (row) => row.template },
                  { label: 'For', cell: (row) => appName(row.app_id), note: describeRules },
                  { label: 'Sent by', cell: (row) => appName(row.sms_app_id) },
                  {
                    label: 'State',
                    kind: 'status',
                    cell: (row) => <Badge status={row.enabled ? ['On', 'good'] : ['Off', 'plain']} />,
                  },
                ]}
              />
            )
          }
        </Loaded>
      </Card>
    </Page>
  );
}
