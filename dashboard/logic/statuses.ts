import type { Callback, Delivery, Message, Order, Transaction, Webhook } from '../api/types.ts';

export type Tone = 'good' | 'warn' | 'bad' | 'info' | 'plain';
export type StatusLabel = readonly [label: string, tone: Tone];

export const TRANSACTION_STATUS: Record<NonNullable<Transaction['status']>, StatusLabel> = {
  STATUS_COMPLETED: ['Completed', 'good'],
  STATUS_PENDING: ['Pending', 'info'],
  STATUS_FAILED: ['Failed', 'bad'],
  STATUS_REVERSED: ['Reversed', 'warn'],
};

export const transactionStatus = ({ status }: Transaction): StatusLabel =>
  status ? TRANSACTION_STATUS[status] : ['Unknown', 'plain'];

export const DELIVERY_STATUS: Record<Delivery['status'], StatusLabel> = {
  success: ['Delivered', 'good'],
  pending: ['Sending', 'info'],
  retrying: ['Retrying', 'info'],
  failed: ['Will retry', 'warn'],
  abandoned: ['Abandoned', 'bad'],
};

export const CALLBACK_STATUS: Record<Callback['status'], StatusLabel> = {
  processed: ['Processed', 'good'],
  received: ['Received', 'info'],
  ignored: ['Ignored', 'plain'],
  unreadable: ['Unreadable', 'warn'],
  rejected: ['Rejected', 'bad'],
};

export const MESSAGE_STATUS: Record<Message['status'], StatusLabel> = {
  received: ['Received', 'good'],
  delivered: ['Delivered', 'good'],
  pending: ['Pending', 'info'],
  failed: ['Failed', 'bad'],
};

export const ORDER_STATUS: Record<Order['status'], StatusLabel> = {
  pending: ['Waiting', 'info'],
  completed: ['Paid', 'good'],
  failed: ['Failed', 'bad'],
  cancelled: ['Cancelled', 'plain'],
  expired: ['Expired', 'warn'],
};

export const WEBHOOK_STATE: Record<Webhook['state'], StatusLabel> = {
  healthy: ['Healthy', 'good'],
  slow: ['Slow', 'warn'],
  failing: ['Failing', 'bad'],
  down: ['Down', 'bad'],
  disabled: ['Disabled', 'plain'],
};

export const isInFlight = ({ status }: Delivery): boolean => status === 'pending' || status === 'retrying';
export const hasFailed = ({ status }: Delivery): boolean => status === 'failed' || status === 'abandoned';

/** How soon a page that shows these deliveries should load them again. */
export function pollDelay(deliveries: Delivery[], now = Date.now()): number | undefined {
  const waits = deliveries
    .filter((delivery) => isInFlight(delivery) || delivery.next_attempt_at)
    .map(({ next_attempt_at }) => (next_attempt_at ? Date.parse(next_attempt_at) - now : 0));
  return waits.length > 0 ? Math.min(Math.max(Math.min(...waits), 1000), 20_000) : undefined;
}
