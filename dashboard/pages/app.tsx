import type { VNode } from 'preact';
import { profileOf } from '../../lambdas/providers/registry/profiles.ts';
import { settingAt } from '../../lambdas/providers/setting-paths.ts';
import { ApiError, get, getPage, post, remove } from '../api/client.ts';
import type { App, Callback } from '../api/types.ts';
import { callsDaraja } from '../logic/prompts.ts';
import { CALLBACK_STATUS } from '../logic/statuses.ts';
import { formatDateTime } from '../logic/text.ts';
import { link, navigate, type PageProps } from '../navigation.ts';
import { DarajaSetup } from '../parts/daraja-setup.tsx';
import { PullState } from '../parts/pull-state.tsx';
import { Registration } from '../parts/registration.tsx';
import { OVERLAPS } from '../parts/webhook-actions.tsx';
import { AddWebhook, WebhookTable } from '../parts/webhook-table.tsx';
import { useSession } from '../session.ts';
import { DialogButton } from '../ui/actions.tsx';
import { Field, type FieldReader } from '../ui/form.tsx';
import { Badge, Card, Facts, Notice, Page } from '../ui/layout.tsx';
import { Loaded, useLoad } from '../ui/load.tsx';
import { toast } from '../ui/toast.tsx';

/** Shows whether the registration has worked. */
function LastCallback({ id }: { id: number }): VNode {
  const load = useLoad(() => getPage<Callback>(`/apps/${id}/callbacks`, { limit: 1 }), {
    pollAfter: ([last]) => (!last || last.status === 'received' ? 5000 : undefined),
  });
  return (
    <Loaded load={load}>
      {([last]) =>
        last ? (
          <span class="row">
            <a href={link('/callbacks', { app: id })}>{formatDateTime(last.received_at)}</a>
            <Badge status={CALLBACK_STATUS[last.status]} />
          </span>
        ) : (
          'None yet'
        )
      }
    </Loaded>
  );
}

function Settings({ app, onChange }: { app: App; onChange(): void }): VNode {
  const { canWrite, reloadApps } = useSession();
  const { fields, urlToken, newUrlsWarning } = profileOf(app);
  const shown = fields.map(({ path, label, kind }) => {
    const value = settingAt(app.settings, path);
    return [
      label,
      value && kind === 'flag'
        ? 'Yes'
        : [value]
            .flat()
            .join(', ')
            .replace(/^false$/, '') || null,
    ];
  });
  async function rotate(typed: FieldReader): Promise<void> {
    const overlap_seconds = Number(typed('overlap_seconds'));
    // No overlap is the choice for a leak, and what leaked may be an earlier URL.
    await post(`/apps/${app.id}/rotate-token`, { overlap_seconds, revoke_earlier: overlap_seconds === 0 });
    toast('The URLs have changed. Register them with the provider');
    onChange();
  }
  async function destroy(typed: FieldReader): Promise<void> {
    if (typed('name') !== app.name) throw new ApiError(422, "name is not the app's name", 'name');
    await remove(`/apps/${app.id}`);
    await reloadApps();
    toast('The app is deleted');
    navigate(link('/apps'));
  }
  const edit = canWrite && (
    <a class="button small" href={link(`/apps/${app.id}/edit`)}>
      Edit
    </a>
  );
  return (
    <Card title="Settings" actions={edit}>
      <Facts
        stacked
        of={{
          Id: app.id,
          'Last callback': profileOf(app).handles !== 'events' && <LastCallback id={app.id} />,
          ...Object.fromEntries(shown),
          'URL token': urlToken && (app.require_token ? 'Required' : 'Not required'),
          'Old URLs end': app.previous_token_expires_at && formatDateTime(app.previous_token_expires_at),
          'Allowed addresses': app.allowed_ips && [app.allowed_ips].flat().join(', '),
          'Default format': app.default_format,
        }}
      />
      {canWrite && (
        <div class="row">
          {urlToken && (
            <DialogButton
              label="Replace URLs"
              title="Replace this app's URLs?"
              submit="Replace URLs"
              danger
              onSubmit={rotate}
            >
              {newUrlsWarning && <Notice tone="warn">{newUrlsWarning}</Notice>}
              <p>Register the new ones before the old ones end. After that, callbacks to the old ones are rejected.</p>
              <Field name="overlap_seconds" label="Keep the old URLs working" options={OVERLAPS} />
            </DialogButton>
          )}
          <DialogButton
            label="Delete"
            variant="danger"
            title="Delete this app?"
            submit="Delete app"
            danger
            onSubmit={destroy}
          >
            <p>
              Its URLs stop working at once, so payments that are reported to them are lost. Its webhooks and
              auto-responses go too, and its logs can no longer be opened.
            </p>
            <Field name="name" label={`Type “${app.name}” to confirm`} required />
          </DialogButton>
        </div>
      )}
    </Card>
  );
}

export function AppPage({ params: [id] }: PageProps): VNode {
  const { canWrite } = useSession();
  const load = useLoad(() => get<App>(`/apps/${id}`));
  const provider = load.data && profileOf(load.data);
  return (
    <Page
      title={load.data?.name ?? 'App'}
      lead={provider && `${provider.label}: ${provider.summary}`}
      back={['/apps', 'Apps']}
    >
      <Loaded load={load}>
        {(app) => (
          <>
            {app.warnings.map((warning) => (
              <Notice key={warning} tone="warn">
                {warning}
              </Notice>
            ))}
            <div class="columns">
              <Card
                title={provider?.handles === 'events' ? 'Connect your code' : `Connect ${provider?.label}`}
                lead={
                  provider?.urlToken &&
                  app.callback_url &&
                  'Keep these URLs secret: whoever has them can pose as the provider.'
                }
              >
                <Registration app={app} />
              </Card>
              <Settings app={app} onChange={load.reload} />
            </div>
            {callsDaraja(app) && canWrite && <DarajaSetup app={app} />}
            {callsDaraja(app) && <PullState app={app} />}
            <Card title="Webhooks" lead="Where this app's events are sent." actions={<AddWebhook appId={app.id} />}>
              <WebhookTable apps={[app]} />
            </Card>
          </>
        )}
      </Loaded>
    </Page>
  );
}
