import { formatPhone } from '../../lambdas/domain/phone-display.ts';
import { customerOf } from '../../lambdas/domain/transaction.ts';
import type { Callback, Delivery, Message, Order, Transaction, Webhook } from '../api/types.ts';
import { orderStatus } from '../logic/orders.ts';
import { CALLBACK_STATUS, DELIVERY_STATUS, MESSAGE_STATUS, transactionStatus } from '../logic/statuses.ts';
import {
  callbackName,
  customerName,
  customerPhone,
  destinationName,
  formatMoney,
  fromNow,
  lastResponse,
  pluralize,
  UNKNOWN,
} from '../logic/text.ts';
import { link, messageLink, orderLink, storyLink } from '../navigation.ts';
import type { Session } from '../session.ts';
import { Badge, Time } from '../ui/layout.tsx';
import type { Column } from '../ui/table.tsx';

/** How each kind of row is shown, wherever it is listed. */
export interface TableLayout<Row> {
  columns: Column<Row>[];
  linkOf(row: Row): string;
}

function timeColumn<Row>({ apps, appName }: Session, of: (row: Row) => [time: string, appId: number]): Column<Row> {
  return {
    label: 'When',
    cell: (row) => <Time at={of(row)[0]} />,
    note: apps.length > 1 ? (row) => appName(of(row)[1]) : undefined,
  };
}

/** One payer's long text must not push the other rows out of sight. */
export const excerpt = (text: string, most = 90): string =>
  text.length > most ? `${text.slice(0, most).toWellFormed()}…` : text;

const DIRECTIONS = { PAYMENT_IN: null, PAYMENT_OUT: 'Paid out', PAYMENT_NEUTRAL: 'Own transfer' };

export const transactionLayout = (session: Session): TableLayout<Transaction> => ({
  linkOf: storyLink,
  columns: [
    { label: 'Receipt', cell: (row) => <code>{row.transaction_id}</code> },
    {
      label: 'Customer',
      cell: (row) => excerpt(customerName(row), 40),
      note: (row) => customerOf(row).name && customerPhone(row),
    },
    {
      label: 'Reference',
      cell: (row) => excerpt(row.reference ?? UNKNOWN, 40),
      note: (row) => row.payer_reference && `Typed as ${excerpt(row.payer_reference, 40)}`,
    },
    {
      label: 'Amount',
      kind: 'number',
      cell: formatMoney,
      note: (row) => (row.parent_transaction_id ? 'Refund' : DIRECTIONS[row.transaction_type ?? 'PAYMENT_IN']),
    },
    { label: 'Status', kind: 'status', cell: (row) => <Badge status={transactionStatus(row)} /> },
    timeColumn(session, (row) => [row.transaction_time ?? row.created_at, row.app_id]),
  ],
});

export const orderLayout = (session: Session): TableLayout<Order> => ({
  linkOf: orderLink,
  columns: [
    { label: 'Reference', cell: (row) => row.reference ?? <code>{row.checkout_request_id ?? row.id}</code> },
    { label: 'Phone', cell: (row) => (row.phone_number ? formatPhone(row.phone_number) : UNKNOWN) },
    { label: 'Receipt', cell: (row) => (row.transaction_id ? <code>{row.transaction_id}</code> : UNKNOWN) },
    { label: 'Amount', kind: 'number', cell: formatMoney },
    { label: 'Status', kind: 'status', cell: (row) => <Badge status={orderStatus(row)} /> },
    timeColumn(session, (row) => [row.created_at, row.app_id]),
  ],
});

export const messageLayout = (session: Session): TableLayout<Message> => ({
  linkOf: messageLink,
  columns: [
    {
      label: 'Phone',
      cell: (row) => (row.direction === 'inbound' ? `From ${row.from ?? UNKNOWN}` : `To ${row.to ?? UNKNOWN}`),
    },
    { label: 'Text', cell: (row) => excerpt(row.message ?? UNKNOWN), note: (row) => row.failure_reason },
    { label: 'Status', kind: 'status', cell: (row) => <Badge status={MESSAGE_STATUS[row.status]} /> },
    timeColumn(session, (row) => [row.created_at, row.sms_app_id]),
  ],
});

export const deliveryLayout = (session: Session, webhooks: Webhook[]): TableLayout<Delivery> => ({
  linkOf: ({ id }) => link(`/deliveries/${id}`),
  columns: [
    { label: 'Event', cell: (row) => row.event_type, note: (row) => (row.test ? 'Test' : row.transaction_id) },
    { label: 'To', cell: (row) => destinationName(row, webhooks) },
    {
      label: 'Response',
      cell: (row) => excerpt(lastResponse(row)),
      note: ({ attempt_count, next_attempt_at }) =>
        pluralize(attempt_count, 'attempt') + (next_attempt_at ? `, next ${fromNow(next_attempt_at)}` : ''),
    },
    { label: 'Status', kind: 'status', cell: (row) => <Badge status={DELIVERY_STATUS[row.status]} /> },
    timeColumn(session, (row) => [row.created_at, row.app_id]),
  ],
});

export const callbackLayout = (session: Session): TableLayout<Callback> => ({
  linkOf: ({ id }) => link(`/callbacks/${id}`),
  columns: [
    { label: 'Action', cell: callbackName, note: (row) => row.source_ip },
    { label: 'Content', cell: (row) => row.reason ?? <code class="excerpt">{excerpt(row.body)}</code> },
    { label: 'Status', kind: 'status', cell: (row) => <Badge status={CALLBACK_STATUS[row.status]} /> },
    timeColumn(session, (row) => [row.received_at, row.app_id]),
  ],
});
