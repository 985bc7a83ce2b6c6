import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Webhook } from '../api/types.ts';
import { WEBHOOK_STATE } from '../logic/statuses.ts';
import { webhookName } from '../logic/text.ts';
import { isListenerWebhook } from '../logic/verdict.ts';
import { link } from '../navigation.ts';
import { DEFAULT_HOURS, FailedDeliveries, PeriodPicker, WebhookHealth } from '../parts/health.tsx';
import { loadWebhooks } from '../parts/webhook-table.tsx';
import { useSession } from '../session.ts';
import { Badge, Card, EmptyState, Page } from '../ui/layout.tsx';
import { Loaded, useLoad } from '../ui/load.tsx';

const WORST_FIRST: Webhook['state'][] = ['down', 'failing', 'slow', 'healthy', 'disabled'];
/** Each one's figures are read from the log, so a long list is shown a few at a time. */
const AT_A_TIME = 4;

export function HealthPage(): VNode {
  const { apps, appName } = useSession();
  const [hours, setHours] = useState(DEFAULT_HOURS);
  const [shown, setShown] = useState(AT_A_TIME);
  const load = useLoad(async () =>
    (await loadWebhooks(apps))
      .filter((webhook) => !isListenerWebhook(webhook))
      .sort((a, b) => WORST_FIRST.indexOf(a.state) - WORST_FIRST.indexOf(b.state)),
  );
  return (
    <Page
      title="Health"
      lead="How often each webhook is delivered, and how quickly it is answered."
      actions={<PeriodPicker hours={hours} onChange={setHours} />}
    >
      <Loaded load={load}>
        {(webhooks) => (
          <>
            {webhooks.length === 0 && (
              <Card>
                <EmptyState icon="pulse" title="Nothing to measure yet">
                  Each <a href={link('/webhooks')}>webhook</a> gets charts of its success rate and response time here.
                </EmptyState>
              </Card>
            )}
            {webhooks.slice(0, shown).map((webhook) => (
              <Card
                key={webhook.id}
                title={webhookName(webhook)}
                lead={appName(webhook.app_id)}
                actions={
                  <>
                    <Badge status={WEBHOOK_STATE[webhook.state]} />
                    <a class="button small" href={link(`/webhooks/${webhook.id}`)}>
                      Open<span class="hidden"> {webhookName(webhook)}</span>
                    </a>
                  </>
                }
              >
                <WebhookHealth id={webhook.id} hours={hours} />
              </Card>
            ))}
            {webhooks.length > shown && (
              <button type="button" class="button" onClick={() => setShown(shown + AT_A_TIME)}>
                Show more webhooks ({webhooks.length - shown})
              </button>
            )}
            {apps.length > 0 && <FailedDeliveries apps={apps} webhooks={webhooks} />}
          </>
        )}
      </Loaded>
    </Page>
  );
}
