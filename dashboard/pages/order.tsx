import type { VNode } from 'preact';
import { isZero } from '../../lambdas/domain/accountant-export.ts';
import { formatPhone } from '../../lambdas/domain/phone-display.ts';
import { get, getPage, post } from '../api/client.ts';
import type { Order, Suggestion, Unmatched } from '../api/types.ts';
import { describeDifference, describeReasons, namesTheOrder, orderStatus } from '../logic/orders.ts';
import { explainPrompt } from '../logic/prompts.ts';
import { ORDER_STATUS, type Tone } from '../logic/statuses.ts';
import { formatMoney } from '../logic/text.ts';
import { link, type PageProps, storyLink } from '../navigation.ts';
import { AttachButton } from '../parts/attach.tsx';
import { PaymentBrief } from '../parts/payment-brief.tsx';
import { PromptButton } from '../parts/prompts.tsx';
import { useSession } from '../session.ts';
import { DialogButton } from '../ui/actions.tsx';
import { Code } from '../ui/copy.tsx';
import { Badge, Card, Facts, Notice, Page, Time } from '../ui/layout.tsx';
import { Loaded, useLoad } from '../ui/load.tsx';

const MEANINGS: Record<Order['status'], string> = {
  pending: 'Its payment has not arrived yet.',
  completed: 'The payment arrived.',
  failed: 'The customer tried, but the payment failed. They can still pay.',
  cancelled: 'It was cancelled. Money that still comes is recorded, and sent to your webhooks.',
  expired: 'It was not paid in time. Money that comes in the next 7 days still pays it.',
};

/** An unmatched payment that may be this order's. */
type Candidate = Suggestion & { payment: Unmatched };

async function loadCandidates({ id, app_id, reference }: Order): Promise<Candidate[]> {
  // The latest payments are read from the log, and those with its reference from an index, however old.
  const pages = [{}, ...(reference ? [{ reference }] : [])].map((query) =>
    getPage<Unmatched>(`/apps/${app_id}/unmatched`, { ...query, suggested_for: id, limit: 5 }),
  );
  const payments = new Map((await Promise.all(pages)).flat().map((payment) => [payment.id, payment]));
  return [...payments.values()]
    .flatMap((payment) => payment.suggestions.map((suggestion) => ({ ...suggestion, payment })))
    .sort((a, b) => Number(namesTheOrder(b)) - Number(namesTheOrder(a)) || b.reasons.length - a.reasons.length);
}

function explain(order: Order, candidates: Candidate[]): { tone: Tone; title?: string; text: string } {
  const { amount_received, amount_refunded, currency } = order;
  const money = (amount: string | null): string => formatMoney({ amount, currency });
  const comparedWith = (paid: string | null): string => `The customer paid ${money(paid)} of ${formatMoney(order)}.`;
  if (order.needs_receipt)
    return { tone: 'warn', text: 'M-Pesa says that it was paid, but not with which receipt. Attach its payment.' };
  const difference = describeDifference(amount_received, order);
  const refund = isZero(amount_refunded) ? '' : ` ${money(amount_refunded)} has been refunded since.`;
  if (difference)
    return {
      tone: 'warn',
      title: difference,
      text: `${comparedWith(amount_received)} The difference was accepted.${refund}`,
    };
  if (refund) return { tone: 'warn', text: MEANINGS[order.status] + refund };

  const [named, ...others] = candidates.filter((one) => one.can_attach && namesTheOrder(one));
  if (!named || order.status === 'completed')
    return explainPrompt(order) ?? { tone: ORDER_STATUS[order.status][1], text: MEANINGS[order.status] };
  if (others.length > 0) return { tone: 'warn', text: 'Several payments name this order, and none is attached to it.' };
  const title = describeDifference(named.payment.amount, order) ?? undefined;
  const text = `${comparedWith(named.payment.amount)} The order stays unpaid unless you attach that payment.`;
  return { tone: 'warn', title, text };
}

function Candidates({ candidates, onAttached }: { candidates: Candidate[]; onAttached(): void }): VNode {
  return (
    <Card title="Unmatched payments that may be for this order">
      <div class="stack tight">
        {candidates.map((candidate) => {
          const { payment, order, can_attach } = candidate;
          const difference = can_attach && describeDifference(payment.amount, order);
          return (
            <div key={payment.id} class="block block-head">
              <PaymentBrief payment={payment} />
              <div>
                {difference && <Badge status={[difference, 'warn']} />}
                <small>{describeReasons(candidate)}.</small>
              </div>
              {can_attach && <AttachButton payment={payment} order={order} onAttached={onAttached} />}
            </div>
          );
        })}
      </div>
    </Card>
  );
}

function OrderDetails({ order }: { order: Order }): VNode {
  const { id, app_id, currency, amount_received, amount_refunded } = order;
  const deliveries = link('/deliveries', { app: app_id, transaction_id: order.checkout_request_id ?? id });
  return (
    <Card title="Details" actions={<a href={deliveries}>See its deliveries</a>}>
      <Facts
        of={{
          Amount: formatMoney(order),
          Received: amount_received && formatMoney({ amount: amount_received, currency }),
          Refunded: !isZero(amount_refunded) && formatMoney({ amount: amount_refunded, currency }),
          Reference: order.reference,
          Phone: order.phone_number && formatPhone(order.phone_number),
          'Checkout id': order.checkout_request_id,
          'Own URL': order.webhook_url && `${order.webhook_url} (${order.format})`,
          App: useSession().appName(app_id),
          Created: <Time at={order.created_at} />,
          Expires: <Time at={order.expires_at} />,
          Id: <code>{id}</code>,
        }}
      />
      {order.metadata && <Code label="Metadata" text={JSON.stringify(order.metadata)} />}
    </Card>
  );
}

const CancelButton = ({ id, onDone }: { id: string; onDone(): void }): VNode => (
  <DialogButton
    label="Cancel order"
    variant="danger"
    title="Cancel this order?"
    submit="Cancel the order"
    danger
    onSubmit={() => post(`/payments/${id}/cancel`).then(onDone)}
  >
    <p>Your webhooks are told that it was cancelled. This cannot be undone.</p>
  </DialogButton>
);

export function OrderPage({ params: [id] }: PageProps): VNode {
  const { canWrite } = useSession();
  const load = useLoad(() => get<Order>(`/payments/${id}`), {
    pollAfter({ status, amount_received, push }) {
      // An attached payment completes its order a moment later.
      if (amount_received && status !== 'completed' && status !== 'cancelled') return 1000;
      if (status !== 'pending') return undefined;
      // Somebody who has sent a prompt is waiting at the counter.
      return push ? 2000 : 5000;
    },
  });
  const shown = load.data;
  const candidateLoad = useLoad(async () => (shown ? loadCandidates(shown) : []), {
    key: [shown?.id, shown?.amount_received],
    pollAfter: () => (shown?.status === 'pending' ? 30_000 : undefined),
  });
  const candidates = candidateLoad.data ?? [];
  const isOpen = shown?.status === 'pending' || shown?.status === 'failed';
  return (
    <Page
      title={shown?.reference ? `Order ${shown.reference}` : 'Order'}
      back={['/expected', 'Orders']}
      status={shown && orderStatus(shown)}
      actions={
        canWrite &&
        shown && (
          <>
            {isOpen && <CancelButton id={shown.id} onDone={load.reload} />}
            <PromptButton order={shown} onDone={load.reload} />
          </>
        )
      }
    >
      <Loaded load={load}>
        {(order) => {
          const { app_id, transaction_id } = order;
          const { tone, title, text } = explain(order, candidates);
          const paymentLink = transaction_id && <a href={storyLink({ app_id, transaction_id })}>See the payment</a>;
          return (
            <>
              <Notice tone={tone} title={title} actions={paymentLink}>
                {text}
              </Notice>
              <Loaded load={candidateLoad}>
                {() => candidates.length > 0 && <Candidates candidates={candidates} onAttached={load.reload} />}
              </Loaded>
              <OrderDetails order={order} />
            </>
          );
        }}
      </Loaded>
    </Page>
  );
}
