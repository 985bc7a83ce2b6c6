import type { VNode } from 'preact';
import { get, post } from '../api/client.ts';
import type { App, ExpectedPayment } from '../api/types.ts';
import { takesPayments } from '../logic/providers.ts';
import { EXPECTED_STATUS } from '../logic/statuses.ts';
import { formatMoney } from '../logic/text.ts';
import { link, navigate, type PageProps, storyLink } from '../navigation.ts';
import { expectedLayout } from '../parts/columns.tsx';
import { LogPage } from '../parts/log.tsx';
import { useSession } from '../session.ts';
import { DialogButton } from '../ui/actions.tsx';
import { Code } from '../ui/copy.tsx';
import { Field, type FieldReader } from '../ui/form.tsx';
import { Card, Facts, Notice, Page, Time } from '../ui/layout.tsx';
import { Loaded, useLoad } from '../ui/load.tsx';

const LIFETIMES: [number, string][] = [
  [3600, 'An hour'],
  [86_400, 'A day'],
  [604_800, 'A week'],
  [2_592_000, '30 days'],
];

const MEANINGS: Record<ExpectedPayment['status'], string> = {
  pending: 'No payment with this reference and amount has arrived yet.',
  completed: 'The payment arrived.',
  failed: 'The customer tried, but the payment failed. They can still pay.',
  cancelled: 'It was cancelled. Money that still comes is recorded and announced.',
  expired: 'It was not paid in time. Money that still comes is recorded and announced.',
};

function ExpectButton({ apps }: { apps: App[] }): VNode {
  async function create(typed: FieldReader): Promise<void> {
    const { id } = await post<ExpectedPayment>(`/apps/${typed('app')}/payments`, {
      ...Object.fromEntries(['amount', 'currency', 'reference', 'expires_in'].map((name) => [name, typed(name)])),
      phone_number: typed('phone_number') || null,
    });
    navigate(link(`/expected/${id}`));
  }
  return (
    <DialogButton
      label="Expect a payment"
      icon="plus"
      variant="primary"
      title="Expect a payment"
      submit="Expect it"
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

export function ExpectedPayments({ query }: PageProps): VNode {
  const session = useSession();
  const apps = session.apps.filter(takesPayments);
  return (
    <LogPage
      title="Expected payments"
      lead="Orders that wait for their money."
      path="/expected"
      log="payments"
      apps={apps}
      query={query}
      statuses={EXPECTED_STATUS}
      filters={[{ name: 'reference', label: 'Reference' }]}
      layout={expectedLayout(session)}
      empty={[
        'clock',
        'No payment is expected',
        'Say what you expect, and the gateway links the payment to it or tells you when it does not come.',
      ]}
      actions={session.canWrite && apps.length > 0 && <ExpectButton apps={apps} />}
    />
  );
}

export function ExpectedPage({ params: [id] }: PageProps): VNode {
  const { canWrite, appName } = useSession();
  const load = useLoad(() => get<ExpectedPayment>(`/payments/${id}`), {
    pollAfter: ({ status }) => (status === 'pending' ? 5000 : undefined),
  });
  const { data } = load;
  const cancel = canWrite && (data?.status === 'pending' || data?.status === 'failed') && (
    <DialogButton
      label="Stop expecting it"
      variant="danger"
      title="Cancel this expected payment?"
      submit="Cancel the payment"
      danger
      onSubmit={() => post(`/payments/${id}/cancel`).then(load.reload)}
    >
      <p>Your webhooks are told that it was cancelled. This cannot be undone.</p>
    </DialogButton>
  );
  return (
    <Page
      title="Expected payment"
      back={['/expected', 'Expected payments']}
      status={data && EXPECTED_STATUS[data.status]}
      actions={cancel}
    >
      <Loaded load={load}>
        {({ app_id, transaction_id, ...payment }) => (
          <>
            <Notice
              tone={EXPECTED_STATUS[payment.status][1]}
              actions={transaction_id && <a href={storyLink({ app_id, transaction_id })}>See the transaction</a>}
            >
              {MEANINGS[payment.status]}
            </Notice>
            <Card
              title="Details"
              actions={
                <a href={link('/deliveries', { app: app_id, transaction_id: payment.checkout_request_id ?? id })}>
                  See its deliveries
                </a>
              }
            >
              <Facts
                of={{
                  Amount: formatMoney(payment),
                  Reference: payment.reference,
                  Phone: payment.phone_number,
                  'STK request': payment.checkout_request_id,
                  'Own URL': payment.webhook_url && `${payment.webhook_url} (${payment.format})`,
                  App: appName(app_id),
                  Created: <Time at={payment.created_at} />,
                  Expires: <Time at={payment.expires_at} />,
                  Id: <code>{payment.id}</code>,
                }}
              />
              {payment.metadata && <Code label="Metadata" text={JSON.stringify(payment.metadata)} />}
            </Card>
          </>
        )}
      </Loaded>
    </Page>
  );
}
