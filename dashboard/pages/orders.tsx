import type { VNode } from 'preact';
import { post } from '../api/client.ts';
import type { App, Order } from '../api/types.ts';
import { callsDaraja } from '../logic/prompts.ts';
import { takesPayments } from '../logic/providers.ts';
import { ORDER_STATUS } from '../logic/statuses.ts';
import { link, navigate, type PageProps } from '../navigation.ts';
import { orderLayout } from '../parts/columns.tsx';
import { LogPage } from '../parts/log.tsx';
import { RequestPaymentButton } from '../parts/prompts.tsx';
import { useSession } from '../session.ts';
import { DialogButton } from '../ui/actions.tsx';
import { Field, type FieldReader } from '../ui/form.tsx';

const LIFETIMES: [number, string][] = [
  [3600, 'An hour'],
  [86_400, 'A day'],
  [604_800, 'A week'],
  [2_592_000, '30 days'],
];

function NewOrderButton({ apps }: { apps: App[] }): VNode {
  async function create(typed: FieldReader): Promise<void> {
    const { id } = await post<Order>(`/apps/${typed('app')}/payments`, {
      ...Object.fromEntries(['amount', 'currency', 'reference', 'expires_in'].map((name) => [name, typed(name)])),
      phone_number: typed('phone_number') || null,
    });
    navigate(link(`/expected/${id}`));
  }
  return (
    <DialogButton
      label="New order"
      icon="plus"
      variant={apps.some(callsDaraja) ? '' : 'primary'}
      title="New order"
      submit="Create order"
      onSubmit={create}
    >
      <Field name="app" label="App" options={apps.map(({ id, name }) => [id, name])} />
      <Field name="reference" label="Reference" hint="What the customer gives as the account number." required />
      <div class="pair">
        <Field name="amount" label="Amount" inputMode="decimal" required />
        <Field name="currency" label="Currency" value="KES" maxLength={3} required />
      </div>
      <div class="pair">
        <Field name="phone_number" label="Phone" type="tel" optional />
        <Field name="expires_in" label="Wait for" options={LIFETIMES} />
      </div>
    </DialogButton>
  );
}

export function Orders({ query }: PageProps): VNode {
  const session = useSession();
  const apps = session.apps.filter(takesPayments);
  const promptingApps = apps.filter(callsDaraja);
  const actions = (
    <>
      <NewOrderButton apps={apps} />
      {promptingApps.length > 0 && <RequestPaymentButton apps={promptingApps} />}
    </>
  );
  return (
    <LogPage
      title="Orders"
      lead="The payments that you expect, and whether each has come."
      path="/expected"
      log="payments"
      apps={apps}
      query={query}
      statuses={ORDER_STATUS}
      filters={[{ name: 'reference', label: 'Reference' }]}
      layout={orderLayout(session)}
      empty={[
        'clock',
        'No orders yet',
        'Make an order, and the gateway links its payment to it, or tells you when none comes.',
      ]}
      actions={session.canWrite && apps.length > 0 && actions}
    />
  );
}
