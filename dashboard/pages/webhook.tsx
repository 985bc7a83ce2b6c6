import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { get, getAll } from '../api/client.ts';
import type { Format, Webhook } from '../api/types.ts';
import { takesPayments } from '../logic/providers.ts';
import { describeRules } from '../logic/rules.ts';
import { WEBHOOK_STATE } from '../logic/statuses.ts';
import { asSentence, formatDuration, pluralize, webhookName } from '../logic/text.ts';
import { link, type PageProps } from '../navigation.ts';
import { DEFAULT_HOURS, FailedDeliveries, PeriodPicker, WebhookHealth } from '../parts/health.tsx';
import { RecoverButton } from '../parts/recover.tsx';
import { DeleteButton, EnableButton, RotateButton, TestButton } from '../parts/webhook-actions.tsx';
import { describeEvents } from '../parts/webhook-table.tsx';
import { useSession } from '../session.ts';
import { Copyable } from '../ui/copy.tsx';
import { Card, Facts, Notice, Page } from '../ui/layout.tsx';
import { Loaded, useLoad } from '../ui/load.tsx';

const SIGNING: Record<Webhook['signing'], string> = {
  own: 'With its own secret',
  account: "With the account's signing key",
  none: 'No',
};

function describeRetries({ max_attempts, retry_delays }: Webhook): string {
  const span = retry_delays.reduce((sum, delay) => sum + delay, 0);
  return max_attempts === 1 ? 'None' : `Up to ${pluralize(max_attempts, 'attempt')} over ${formatDuration(span)}`;
}

function describeRateLimit({ rate_limit }: Webhook): string {
  if (rate_limit === null) return 'None';
  return rate_limit < 1
    ? `1 request every ${pluralize(Number((1 / rate_limit).toFixed(1)), 'second')}`
    : `${pluralize(rate_limit, 'request')} a second`;
}

export function WebhookPage({ params: [id] }: PageProps): VNode {
  const { apps, appName, canWrite } = useSession();
  const [hours, setHours] = useState(DEFAULT_HOURS);
  const [version, setVersion] = useState(0);
  async function read(): Promise<{ webhook: Webhook; format: Format; onChange(): void }> {
    const [webhook, formats] = await Promise.all([get<Webhook>(`/webhooks/${id}`), getAll<Format>('/formats')]);
    const format = formats.find(({ name }) => name === webhook.format) as Format;
    return { webhook, format, onChange: () => setVersion((number) => number + 1) };
  }
  const load = useLoad(read, { version });
  const { data } = load;
  const ownApp = apps.filter((app) => app.id === data?.webhook.app_id);
  const actions = canWrite && data && (
    <>
      <a class="button" href={link(`/webhooks/${id}/edit`)}>
        Edit
      </a>
      <RecoverButton {...data} />
      <TestButton {...data} sms={!ownApp.every(takesPayments)} />
    </>
  );

  return (
    <Page
      title={data ? webhookName(data.webhook) : 'Webhook'}
      back={['/webhooks', 'Webhooks']}
      status={data && WEBHOOK_STATE[data.webhook.state]}
      actions={actions}
    >
      <Loaded load={load}>
        {(loaded) => {
          const { webhook } = loaded;
          return (
            <>
              {!webhook.enabled && (
                <Notice tone="warn" title="This webhook is disabled">
                  {webhook.disabled_reason && `${asSentence(webhook.disabled_reason)} `}
                  What it misses is kept. Enable it, then recover the outage.
                </Notice>
              )}
              <Card
                title="Settings"
                actions={<a href={link('/deliveries', { app: webhook.app_id, webhook_id: id })}>See its deliveries</a>}
              >
                <div class="charts">
                  <Facts
                    of={{
                      URL: (
                        <code>
                          {webhook.format === 'slack'
                            ? `${new URL(webhook.callback_url).origin}/…`
                            : webhook.callback_url}
                        </code>
                      ),
                      App: <a href={link(`/apps/${webhook.app_id}`)}>{appName(webhook.app_id)}</a>,
                      Events: describeEvents(webhook),
                      'Only when': describeRules(webhook),
                    }}
                  />
                  <Facts
                    of={{
                      Format: <code>{webhook.format}</code>,
                      Signed: SIGNING[webhook.signing],
                      Retries: describeRetries(webhook),
                      'Rate limit': describeRateLimit(webhook),
                      Headers: Object.keys(webhook.headers).join(', ') || 'None of its own',
                    }}
                  />
                </div>
                {webhook.webhook_secret && <Copyable label="Secret" value={webhook.webhook_secret} secret />}
                {canWrite && (
                  <div class="row">
                    {webhook.format !== 'slack' && <RotateButton {...loaded} />}
                    <EnableButton {...loaded} />
                    <DeleteButton {...loaded} />
                  </div>
                )}
              </Card>
              <Card title="Health" actions={<PeriodPicker hours={hours} onChange={setHours} />}>
                <WebhookHealth id={webhook.id} hours={hours} version={version} />
              </Card>
              <FailedDeliveries apps={ownApp} webhooks={[webhook]} webhookId={webhook.id} version={version} />
            </>
          );
        }}
      </Loaded>
    </Page>
  );
}
