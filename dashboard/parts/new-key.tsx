import type { VNode } from 'preact';
import { post } from '../api/client.ts';
import { DialogButton } from '../ui/actions.tsx';
import { Copyable } from '../ui/copy.tsx';
import { Field, type FieldReader } from '../ui/form.tsx';
import { Notice } from '../ui/layout.tsx';

export const SCOPES = { read: 'Read only', write: 'Full access' };

export const NewKey = ({ value }: { value: string }): VNode => (
  <>
    <Notice tone="warn" title="Copy this key now">
      It is shown only once. Keep it as you would a password.
    </Notice>
    <Copyable label="API key" value={value} />
  </>
);

export function NewKeyButton({
  path,
  title,
  variant,
  onDone,
}: {
  path: string;
  title: string;
  variant: string;
  onDone?(): void;
}): VNode {
  async function create(typed: FieldReader): Promise<VNode> {
    const { api_key } = await post<{ api_key: string }>(path, { name: typed('name') || null, scope: typed('scope') });
    onDone?.();
    return <NewKey value={api_key} />;
  }
  return (
    <DialogButton label="New key" icon="plus" variant={variant} title={title} submit="Create key" onSubmit={create}>
      <Field name="name" label="Name" optional hint="Who or what will use it." maxLength={100} />
      <Field
        name="scope"
        label="Access"
        options={Object.entries(SCOPES)}
        hint="A read-only key can look payments up, but sees no secrets and changes nothing."
      />
    </DialogButton>
  );
}
