import type { VNode } from 'preact';
import { get, post } from '../api/client.ts';
import type { App, Reconciliation } from '../api/types.ts';
import { callsDaraja } from '../logic/prompts.ts';
import type { StatusLabel } from '../logic/statuses.ts';
import { asSentence, formatDateTime } from '../logic/text.ts';
import { link } from '../navigation.ts';
import { useSession } from '../session.ts';
import { ActionButton, DialogButton } from '../ui/actions.tsx';
import { Field, type FieldReader } from '../ui/form.tsx';
import { Badge, Card, Facts, Notice, Time } from '../ui/layout.tsx';
import { Loaded, useLoad } from '../ui/load.tsx';
import { toast } from '../ui/toast.tsx';

type Pull = Reconciliation['pull'];

const PULL_STATUS: Record<Pull['status'], StatusLabel> = {
  off: ['Off', 'plain'],
  unproven: ['Not proven yet', 'warn'],
  working: ['Working', 'good'],
  failing: ['Failing', 'bad'],
};

function RegisterPullButton({ app }: { app: App }): VNode {
  async function register(typed: FieldReader): Promise<void> {
    const body = { nominated_number: typed('nominated_number') };
    const { already_registered } = await post<{ already_registered: boolean }>(`/apps/${app.id}/register-pull`, body);
    toast(
      already_registered ? 'The shortcode was registered for Pull already' : 'The shortcode is registered for Pull',
    );
  }
  return (
    <DialogButton label="Register for Pull" title="Register for Pull" submit="Register" onSubmit={register}>
      <p>Safaricom lists a shortcode's payments only after this. It does no harm to register twice.</p>
      <Field
        name="nominated_number"
        label="Nominated phone number"
        type="tel"
        hint="The number that Safaricom has on file for the shortcode."
        required
      />
    </DialogButton>
  );
}

function Findings({ app, pull }: { app: App; pull: Pull }): VNode {
  const { status, reason, checked_until, running, missed } = pull;
  const every = (app.settings.daraja as { pull_every?: number } | undefined)?.pull_every;
  return (
    <div class="stack">
      <Facts
        of={{
          Status: <Badge status={running ? ['Checking now', 'info'] : PULL_STATUS[status]} />,
          Runs:
            callsDaraja(app) &&
            (every
              ? `Every ${every % 60 || every === 60 ? `${every} seconds` : `${every / 60} minutes`}`
              : 'Only when you ask'),
          'Checked until': checked_until && <Time at={checked_until} />,
        }}
      />
      {reason && status !== 'off' && !running && (
        <Notice tone={status === 'failing' ? 'bad' : 'warn'}>{asSentence(reason)}</Notice>
      )}
      {missed && (
        <Notice tone="warn" title="A period was never checked">
          Pull reaches back only 48 hours. Compare a statement for {formatDateTime(missed.from)} to{' '}
          {formatDateTime(missed.until)}.
        </Notice>
      )}
    </div>
  );
}

/** Whether Daraja's Pull API is finding an app's lost payments. */
export function PullState({ app }: { app: App }): VNode {
  const { canWrite } = useSession();
  const load = useLoad(() => get<Reconciliation>(`/apps/${app.id}/reconciliation`), {
    key: app.id,
    pollAfter: ({ pull }) => (pull.running ? 1000 : pull.status === 'off' ? undefined : 30_000),
  });
  const actions = callsDaraja(app) ? (
    <>
      {load.data && load.data.pull.status !== 'working' && <RegisterPullButton app={app} />}
      <ActionButton label="Check now" icon="again" run={() => post(`/apps/${app.id}/reconcile`).then(load.reload)} />
    </>
  ) : (
    <a class="button" href={link(`/apps/${app.id}/edit`)}>
      Add Daraja settings
    </a>
  );
  return (
    <Card
      title="Pull"
      lead="Asks M-Pesa for the last 48 hours of payments, and records those whose callback never came."
      actions={canWrite && actions}
    >
      <Loaded load={load}>{({ pull }) => <Findings app={app} pull={pull} />}</Loaded>
    </Card>
  );
}
