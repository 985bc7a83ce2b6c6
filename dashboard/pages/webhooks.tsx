import type { VNode } from 'preact';
import { NeedsApp } from '../parts/needs-app.tsx';
import { AddWebhook, WebhookTable } from '../parts/webhook-table.tsx';
import { useSession } from '../session.ts';
import { Card, Page } from '../ui/layout.tsx';

export function Webhooks(): VNode {
  const { apps } = useSession();
  return (
    <Page
      title="Webhooks"
      lead="Each one sends events to a system of yours, or to a Slack channel."
      actions={apps.length > 0 && <AddWebhook />}
    >
      {apps.length === 0 ? (
        <NeedsApp />
      ) : (
        <Card>
          <WebhookTable apps={apps} />
        </Card>
      )}
    </Page>
  );
}
