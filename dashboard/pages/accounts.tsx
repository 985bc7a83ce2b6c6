import type { VNode } from 'preact';
import { getAll, post } from '../api/client.ts';
import type { Account } from '../api/types.ts';
import { NewKey, NewKeyButton } from '../parts/new-key.tsx';
import { DialogButton } from '../ui/actions.tsx';
import { Field, type FieldReader } from '../ui/form.tsx';
import { Card, EmptyState, Page, Time } from '../ui/layout.tsx';
import { Loaded, useLoad } from '../ui/load.tsx';
import { Table } from '../ui/table.tsx';

export function Accounts(): VNode {
  const load = useLoad(() => getAll<Account>('/accounts'));
  async function create(typed: FieldReader): Promise<VNode> {
    const { api_key } = await post<{ api_key: string }>('/accounts', { name: typed('name') });
    load.reload();
    return <NewKey value={api_key} />;
  }
  const add = (
    <DialogButton
      label="New account"
      icon="plus"
      variant="primary"
      title="New account"
      submit="Create account"
      onSubmit={create}
    >
      <Field name="name" label="Business name" maxLength={200} required />
    </DialogButton>
  );
  return (
    <Page
      title="Accounts"
      lead="One for each business. To see its payments, sign in with one of its keys."
      actions={add}
    >
      <Card>
        <Loaded load={load}>
          {(accounts) =>
            accounts.length === 0 ? (
              <EmptyState icon="apps" title="No accounts yet">
                Create one, and you get its first API key.
              </EmptyState>
            ) : (
              <Table
                label="Accounts"
                rows={accounts}
                columns={[
                  { label: 'Name', cell: ({ name }) => name },
                  { label: 'Id', cell: ({ id }) => id },
                  { label: 'Created', cell: ({ created_at }) => <Time at={created_at} /> },
                  {
                    label: 'Actions',
                    kind: 'actions',
                    cell: ({ id, name }) => (
                      <NewKeyButton path={`/accounts/${id}/keys`} title={`New key for ${name}`} variant="small" />
                    ),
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
