import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { post } from '../api/client.ts';
import type { App } from '../api/types.ts';
import { asSentence } from '../logic/text.ts';
import { ActionButton, DialogButton } from '../ui/actions.tsx';
import { Field, type FieldReader } from '../ui/form.tsx';
import { Card, Notice } from '../ui/layout.tsx';
import { toast } from '../ui/toast.tsx';

interface Check {
  status: keyof typeof CHECK_RESULTS;
  reason: string | null;
}

const CHECK_RESULTS = {
  accepted: { tone: 'good', title: 'Daraja accepts the credentials' },
  refused: { tone: 'bad', title: 'Daraja refused the credentials' },
  unknown: { tone: 'warn', title: 'The credentials could not be tried' },
} as const;

const RESPONSE_TYPES: [string, string][] = [
  ['Completed', 'Take the payment'],
  ['Cancelled', 'Refuse the payment'],
];

function RegisterUrlsButton({ app }: { app: App }): VNode {
  async function register(typed: FieldReader): Promise<void> {
    const body = { response_type: typed('response_type') };
    const { shortcode } = await post<{ shortcode: string }>(`/apps/${app.id}/register-urls`, body);
    toast(`The URLs are registered for ${shortcode}`);
  }
  return (
    <DialogButton
      label="Register URLs"
      title="Register this app's URLs with Daraja?"
      submit="Register URLs"
      danger
      onSubmit={register}
    >
      <Notice tone="warn" title="Daraja allows this only once for a live shortcode">
        To change the URLs later, two of your M-Pesa operators must delete them in the Daraja portal.
      </Notice>
      <p>
        M-Pesa will send every payment to <strong>{new URL(app.callback_url ?? location.href).host}</strong>, so that
        must be the address you will keep.
      </p>
      <Field name="response_type" label="If validation does not answer" options={RESPONSE_TYPES} />
    </DialogButton>
  );
}

/** For a key with full access, on an app that has Daraja settings. */
export function DarajaSetup({ app }: { app: App }): VNode {
  const [check, setCheck] = useState<Check>();
  async function tryCredentials(): Promise<void> {
    setCheck(undefined);
    setCheck(await post<Check>(`/apps/${app.id}/check-daraja`));
  }
  const actions = (
    <>
      <ActionButton label="Try the credentials" run={tryCredentials} />
      <RegisterUrlsButton app={app} />
    </>
  );
  return (
    <Card title="Daraja" lead="The gateway can register the paybill and till URLs for you." actions={actions}>
      {check && (
        <div role="status">
          <Notice {...CHECK_RESULTS[check.status]}>{check.reason && asSentence(check.reason)}</Notice>
        </div>
      )}
    </Card>
  );
}
