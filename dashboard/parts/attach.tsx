import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { get, getPage, nullIfMissing, post } from '../api/client.ts';
import type { Order, Suggestion, Transaction, Unmatched } from '../api/types.ts';
import { describeDifference, describeReasons, orderName, orderStatus } from '../logic/orders.ts';
import { customerName, formatDateTime, formatMoney } from '../logic/text.ts';
import { orderLink } from '../navigation.ts';
import { useSession } from '../session.ts';
import { DialogButton } from '../ui/actions.tsx';
import { Checkbox, Field, type FieldReader } from '../ui/form.tsx';
import { Badge, Facts, Notice } from '../ui/layout.tsx';
import { Loaded, useLoad } from '../ui/load.tsx';
import { toast } from '../ui/toast.tsx';

interface PaymentProps {
  payment: Transaction;
  onAttached(): void;
}

/** An order that is paid takes a payment only as the receipt of the one that a query found. */
const isSamePayment = (order: Order): boolean => order.status === 'completed';

async function attach({ payment, onAttached }: PaymentProps, order: Order, field: FieldReader): Promise<void> {
  const difference = describeDifference(payment.amount, order);
  const accept_difference = Boolean(field('accept_difference'));
  if (difference && !accept_difference) throw new Error(`The payment is ${difference}. Tick the box to accept that`);
  const { transaction_id } = payment;
  await post(`/payments/${order.id}/attach`, { transaction_id, accept_difference, same_payment: isSamePayment(order) });
  toast(`${transaction_id} is attached to order ${orderName(order)}`);
  onAttached();
}

function AttachDetails({ payment, order }: { payment: Transaction; order: Order }): VNode {
  const difference = describeDifference(payment.amount, order);
  return (
    <>
      <Facts
        of={{
          Payment: `${formatMoney(payment)} from ${customerName(payment)} (${payment.transaction_id})`,
          Order: `${formatMoney(order)} for ${orderName(order)}, made ${formatDateTime(order.created_at)}`,
        }}
      />
      {difference && (
        <>
          <Notice tone="warn">The payment is {difference}.</Notice>
          <Checkbox name="accept_difference" label="Accept the difference, and mark the order as paid" />
        </>
      )}
      <p>
        {isSamePayment(order)
          ? 'M-Pesa has said that this order was paid, but gave no receipt. If this is that payment, the two records become one and are counted once.'
          : 'The order becomes paid, and your webhooks are told.'}{' '}
        This cannot be undone.
      </p>
    </>
  );
}

export function AttachButton({ order, ...props }: PaymentProps & { order: Order }): VNode | null {
  if (!useSession().canWrite) return null;
  return (
    <DialogButton
      label="Attach"
      variant="small primary"
      title={isSamePayment(order) ? 'Is this the same payment?' : 'Attach this payment to the order?'}
      submit={isSamePayment(order) ? 'It is the same payment' : 'Attach payment'}
      onSubmit={(field) => attach(props, order, field)}
    >
      <AttachDetails payment={props.payment} order={order} />
    </DialogButton>
  );
}

async function findUnpaidOrders({ app_id, currency }: Transaction, term: string): Promise<Order[]> {
  const path = `/apps/${app_id}/payments`;
  const lists = term
    ? [getPage<Order>(path, { reference: term })]
    : ['pending', 'failed', 'expired'].map((status) => getPage<Order>(path, { status, limit: 20 }));
  const byId = /^pi_\w+$/.test(term) ? await get<Order>(`/payments/${term}`).catch(nullIfMissing) : null;
  return [...(byId ? [byId] : []), ...(await Promise.all(lists)).flat()].filter(
    (order) => order.app_id === app_id && order.currency === currency && !/completed|cancelled/.test(order.status),
  );
}

function OrderChooser({ payment }: { payment: Transaction }): VNode {
  const [term, setTerm] = useState('');
  const [chosenId, setChosenId] = useState('');
  const load = useLoad(() => findUnpaidOrders(payment, term.trim()), { key: term.trim(), delayMs: term ? 300 : 0 });
  const chosen = load.data?.find(({ id }) => id === chosenId);
  const optionOf = (order: Order): [string, string] => [
    order.id,
    `${orderName(order)}: ${formatMoney(order)}, ${formatDateTime(order.created_at)}`,
  ];
  return (
    <>
      <Field
        name="term"
        label="Find by reference"
        hint="Or choose among the latest unpaid orders."
        value={term}
        onValue={setTerm}
        optional
      />
      <Loaded load={load}>
        {(orders) =>
          orders.length === 0 ? (
            <p class="muted">{term ? 'No unpaid order has this reference.' : 'This app has no unpaid orders.'}</p>
          ) : (
            <Field
              name="order"
              label="Order"
              options={[['', 'Choose an order'], ...orders.map(optionOf)]}
              value={chosen?.id}
              onValue={setChosenId}
              required
            />
          )
        }
      </Loaded>
      {chosen && <AttachDetails key={chosen.id} payment={payment} order={chosen} />}
    </>
  );
}

function ChooseOrderButton({ label, ...props }: PaymentProps & { label: string }): VNode {
  async function attachChosen(field: FieldReader): Promise<void> {
    if (!field('order')) throw new Error('Choose an order first');
    await attach(props, await get<Order>(`/payments/${field('order')}`), field);
  }
  return (
    <DialogButton
      label={label}
      variant="small"
      title="Attach to an order"
      submit="Attach payment"
      onSubmit={attachChosen}
    >
      <OrderChooser payment={props.payment} />
    </DialogButton>
  );
}

function SuggestedOrder({ suggestion, ...props }: PaymentProps & { suggestion: Suggestion }): VNode {
  const { order, can_attach } = suggestion;
  const difference = can_attach && describeDifference(props.payment.amount, order);
  return (
    <div class="block block-head suggestion">
      <div>
        <div class="row">
          <strong>
            <a href={orderLink(order)}>Order {orderName(order)}</a>
          </strong>
          {formatMoney(order)}
          <Badge status={difference ? [difference, 'warn'] : orderStatus(order)} />
        </div>
        <small>
          {describeReasons(suggestion)}.{!can_attach && order.status === 'completed' && ' Another payment has paid it.'}
        </small>
      </div>
      {can_attach && <AttachButton {...props} order={order} />}
    </div>
  );
}

/** The orders that an unmatched payment may be for, and a way to choose any other. */
export function SuggestedOrders({ payment, onAttached }: PaymentProps & { payment: Unmatched }): VNode {
  const { suggestions } = payment;
  const chooseLabel = suggestions.length > 0 ? 'Choose another order' : 'Choose an order';
  return (
    <div class="stack tight">
      {suggestions.map((one) => (
        <SuggestedOrder key={one.order.id} suggestion={one} payment={payment} onAttached={onAttached} />
      ))}
      <div class="row">
        {suggestions.length === 0 && <span class="muted">No likely order was found.</span>}
        {useSession().canWrite && <ChooseOrderButton label={chooseLabel} payment={payment} onAttached={onAttached} />}
      </div>
    </div>
  );
}
