import type { VNode } from 'preact';
import { get, getAll, post, remove } from '../api/client.ts';
import type { ApiKey } from '../api/types.ts';
import { NewKeyButton, SCOPES } from '../parts/new-key.tsx';
import { useSession } from '../session.ts';
import { DialogButton } from '../ui/actions.tsx';
import { Copyable } from '../ui/copy.tsx';
import { Card, Notice, Page, Time } from '../ui/layout.tsx';
import { Loaded, useLoad } from '../ui/load.tsx';
import { type Column, Table } from '../ui/table.tsx';
import { toast } from '../ui/toast.tsx';

function SigningKey(): VNode {
  const load = useLoad(() => get<{ webhook_secret: string }>('/settings/webhook-secret'));
  async function regenerate(): Promise<void> {
    await post('/settings/webhook-secret/regenerate');
    toast('The signing key is replaced');
    load.reload();
  }
  return (
    <Card
      title="Signing key"
      lead="Signs the events that go to an order's own URL, and Snippe webhooks without a secret of their own."
    >
      <Loaded load={load}>
        {({ webhook_secret }) => <Copyable label="Signing key" value={webhook_secret} secret />}
      </Loaded>
      <div class="row">
        <DialogButton
          label="Regenerate"
          variant="danger"
          title="Replace the signing key?"
          submit="Replace the key"
          danger
          onSubmit={regenerate}
        >
          <p>The old key stops at once. Systems that check it refuse deliveries until they have the new one.</p>
        </DialogButton>
      </div>
    </Card>
  );
}

export function Keys(): VNode {
  const { canWrite, keyId } = useSession();
  const load = useLoad(() => getAll<ApiKey>('/keys'));
  const nameOf = ({ name, id }: ApiKey): string => name ?? `Key ${id}`;
  async function revoke({ id }: ApiKey): Promise<void> {
    await remove(`/keys/${id}`);
    toast('The key is revoked');
    load.reload();
  }
  const columns: Column<ApiKey>[] = [
    { label: 'Name', cell: nameOf, note: ({ id }) => id === keyId && 'You are signed in with it' },
    { label: 'Ends in', cell: ({ hint }) => <code>{hint}</code> },
    { label: 'Access', cell: ({ scope }) => SCOPES[scope] },
    { label: 'Created', cell: ({ created_at }) => <Time at={created_at} /> },
  ];
  const revoking: Column<ApiKey> = {
    label: 'Actions',
    kind: 'actions',
    cell: (key) => (
      <DialogButton
        label="Revoke"
        variant="small danger"
        title={`Revoke ${nameOf(key)}?`}
        submit="Revoke key"
        danger
        onSubmit={() => revoke(key)}
      >
        <p>Whatever uses it stops working at once.</p>
        {key.id === keyId && <Notice tone="warn">You will be signed out. Make sure that you have another key.</Notice>}
      </DialogButton>
    ),
  };
  return (
    <Page title="Keys">
      <Card
        title="API keys"
        lead="For signing in here, and for your own code."
        actions={canWrite && <NewKeyButton path="/keys" title="New API key" variant="primary" onDone={load.reload} />}
      >
        <Loaded load={load}>
          {(keys) => <Table label="API keys" rows={keys} columns={canWrite ? [...columns, revoking] : columns} />}
        </Loaded>
      </Card>
      {canWrite && <SigningKey />}
    </Page>
  );
}
