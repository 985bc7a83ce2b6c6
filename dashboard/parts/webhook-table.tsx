import type { VNode } from 'preact';
import { acrossApps, getAll } from '../api/client.ts';
import type { App, Webhook } from '../api/types.ts';
import { describeRules } from '../logic/rules.ts';
import { WEBHOOK_STATE } from '../logic/statuses.ts';
import { webhookName } from '../logic/text.ts';
import { link } from '../navigation.ts';
import { useSession } from '../session.ts';
import { AddLink, Badge, EmptyState } from '../ui/layout.tsx';
import { Loaded, useLoad } from '../ui/load.tsx';
import { Table } from '../ui/table.tsx';

export const loadWebhooks = async (apps: App[]): Promise<Webhook[]> =>
  (await acrossApps<Webhook>(apps, (app) => getAll(`${app}/webhooks`))).sort((a, b) => a.id - b.id);

export const describeEvents = ({ events }: Webhook): string => events?.join(', ') ?? 'All the usual events';

export function AddWebhook({ appId }: { appId?: number }): VNode | null {
  if (!useSession().canWrite) return null;
  return (
    <>
      <a class="button" href={link('/webhooks/new', { app: appId, format: 'slack' })}>
        Add Slack
      </a>
      <AddLink to={link('/webhooks/new', { app: appId })}>New webhook</AddLink>
    </>
  );
}

export function WebhookTable({ apps }: { apps: App[] }): VNode {
  const { appName } = useSession();
  const load = useLoad(() => loadWebhooks(apps));
  return (
    <Loaded load={load}>
      {(webhooks) =>
        webhooks.length === 0 ? (
          <EmptyState icon="link" title="No webhooks yet">
            Payments are recorded, but not sent anywhere until you add one.
          </EmptyState>
        ) : (
          <Table<Webhook>
            label="Webhooks"
            rows={webhooks}
            linkOf={({ id }) => link(`/webhooks/${id}`)}
            columns={[
              { label: 'Name', cell: webhookName, note: (row) => apps.length > 1 && appName(row.app_id) },
              { label: 'Gets', cell: describeEvents, note: describeRules },
              { label: 'Format', cell: (row) => <code>{row.format}</code> },
              { label: 'State', kind: 'status', cell: (row) => <Badge status={WEBHOOK_STATE[row.state]} /> },
            ]}
          />
        )
      }
    </Loaded>
  );
}
