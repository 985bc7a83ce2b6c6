import type { VNode } from 'preact';
import { SMS_CARRIERS, takesPayments } from '../logic/providers.ts';
import { CALLBACK_STATUS, DELIVERY_STATUS, MESSAGE_STATUS, TRANSACTION_STATUS } from '../logic/statuses.ts';
import { webhookName } from '../logic/text.ts';
import type { PageProps } from '../navigation.ts';
import { AccountantExportButton } from '../parts/accountant-export.tsx';
import { callbackLayout, deliveryLayout, messageLayout, transactionLayout } from '../parts/columns.tsx';
import { LogPage } from '../parts/log.tsx';
import { loadWebhooks } from '../parts/webhook-table.tsx';
import { useSession } from '../session.ts';
import { useLoad } from '../ui/load.tsx';

const RECEIPT = { name: 'transaction_id', label: 'Receipt' };
const REFERENCE = { name: 'reference', label: 'Reference' };
const DIRECTION = {
  name: 'transaction_type',
  label: 'Direction',
  options: Object.entries({ PAYMENT_IN: 'Money in', PAYMENT_OUT: 'Money out', PAYMENT_NEUTRAL: 'Own transfers' }),
};

export function Transactions({ query }: PageProps): VNode {
  const session = useSession();
  const apps = session.apps.filter(takesPayments);
  const chosenApps = apps.filter(({ id }) => !query.app || `${id}` === query.app);
  const period = query.from && query.to ? { period: 'custom', from: query.from, to: query.to } : undefined;
  return (
    <LogPage
      title="Transactions"
      lead="Every payment, payout and partial refund, the latest to arrive first."
      path="/transactions"
      log="transactions"
      apps={apps}
      query={query}
      statuses={TRANSACTION_STATUS}
      filters={[{ name: 'q', label: 'Search' }, query.reference ? REFERENCE : DIRECTION]}
      byPaymentDate
      actions={chosenApps.length > 0 && <AccountantExportButton apps={chosenApps} period={period} />}
      layout={transactionLayout(session)}
      empty={['money', 'No transactions yet', 'They appear here as soon as a provider reports one.']}
    />
  );
}

export function Messages({ query }: PageProps): VNode {
  const session = useSession();
  // A custom app can publish messages too.
  const apps = session.apps.filter((app) => !takesPayments(app) || app.provider === 'custom');
  return (
    <LogPage
      title="Messages"
      lead="Texts that came in, and those that went out."
      path="/messages"
      log="messages"
      apps={apps}
      query={query}
      statuses={MESSAGE_STATUS}
      filters={[{ name: 'message_id', label: 'Message id' }]}
      layout={messageLayout(session)}
      empty={['message', 'No messages yet', `They come through an SMS app: ${SMS_CARRIERS}.`]}
    />
  );
}

export function Deliveries({ query }: PageProps): VNode {
  const session = useSession();
  // The log is still of use without the webhooks' names.
  const { data: webhooks = [] } = useLoad(() => loadWebhooks(session.apps));
  const options = webhooks.map((webhook): [number, string] => [webhook.id, webhookName(webhook)]);
  return (
    <LogPage
      title="Deliveries"
      lead="What the gateway sent to your systems, and how they answered."
      path="/deliveries"
      log="deliveries"
      apps={session.apps}
      query={query}
      statuses={DELIVERY_STATUS}
      filters={[{ name: 'webhook_id', label: 'Webhook', options }, RECEIPT]}
      layout={deliveryLayout(session, webhooks)}
      empty={['send', 'No deliveries yet', 'One is made for each event that a webhook asks for.']}
    />
  );
}

export function Callbacks({ query }: PageProps): VNode {
  const session = useSession();
  return (
    <LogPage
      title="Callbacks"
      lead="What your providers sent, exactly as it arrived."
      path="/callbacks"
      log="callbacks"
      apps={session.apps}
      query={query}
      statuses={CALLBACK_STATUS}
      filters={[RECEIPT, REFERENCE]}
      layout={callbackLayout(session)}
      empty={['inbox', 'No callbacks yet', "Register an app's URLs with its provider, and they appear here."]}
    />
  );
}
