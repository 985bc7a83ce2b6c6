import { DAY, iso } from '../../lambdas/domain/time.ts';
import type { Tone } from '../logic/statuses.ts';
import { pluralize, webhookName } from '../logic/text.ts';
import { isListenerWebhook } from '../logic/verdict.ts';
import { link } from '../navigation.ts';
import { appsWithOrders } from './books.ts';
import { acrossApps, get, getAll, type Query } from './client.ts';
import type { App, Callback, Delivery, List, Reconciliation, Transaction, Webhook } from './types.ts';

/** Something that the owner should look at, and where. */
export interface Alert {
  tone: Tone;
  text: string;
  action: string;
  href: string;
}

const LOOK_BACK = 7 * DAY;
const MAX_COUNTED = 50;

/** The first page of a list in each app, for the last 7 days. `hasMore` is true if any goes on. */
async function recent<Row>(apps: App[], log: string, query: Query): Promise<{ rows: Row[]; hasMore: boolean }> {
  const filter = { ...query, since: iso(Date.now() - LOOK_BACK), limit: MAX_COUNTED };
  const pages = await Promise.all(apps.map(({ id }) => get<List<Row>>(`/apps/${id}/${log}`, filter)));
  return { rows: pages.flatMap(({ data }) => data), hasMore: pages.some(({ next_cursor }) => next_cursor) };
}

const counted = (count: number, hasMore: boolean, noun: string): string =>
  `${hasMore ? 'At least ' : ''}${pluralize(count, noun)}`;

async function webhookAlerts(apps: App[]): Promise<Alert[]> {
  const all = await acrossApps<Webhook>(apps, (app) => getAll(`${app}/webhooks`));
  const webhooks = all.filter((webhook) => !isListenerWebhook(webhook));
  if (webhooks.length === 0) {
    const text = 'Payments are recorded, but not sent anywhere: there is no webhook yet.';
    return [{ tone: 'info', text, action: 'Add a webhook', href: link('/webhooks') }];
  }
  return webhooks
    .filter(({ state, disabled_reason }) => state === 'failing' || state === 'down' || disabled_reason)
    .map((webhook) => ({
      tone: 'bad',
      text: `The webhook to ${webhookName(webhook)} is ${webhook.state}.`,
      action: 'Open the webhook',
      href: link(`/webhooks/${webhook.id}`),
    }));
}

async function deliveryAlerts(apps: App[], status: 'failed' | 'abandoned'): Promise<Alert[]> {
  const { rows, hasMore } = await recent<Delivery>(apps, 'deliveries', { status, listener: 'false' });
  const count = rows.filter(({ test }) => !test).length;
  if (count === 0) return [];
  const outcome = status === 'failed' ? 'will be retried' : 'will not be retried';
  const text = `${counted(count, hasMore, 'event')} could not be delivered, and ${outcome}.`;
  const tone = status === 'failed' ? 'warn' : 'bad';
  return [{ tone, text, action: 'See the deliveries', href: link('/deliveries', { status }) }];
}

const CALLBACK_PROBLEMS = {
  unreadable: 'could not be read. A payment may be missing',
  rejected: 'did not pass the checks. That is a forgery, or a wrong setting in the app',
};

async function callbackAlerts(apps: App[], status: keyof typeof CALLBACK_PROBLEMS): Promise<Alert[]> {
  const { rows, hasMore } = await recent<Callback>(apps, 'callbacks', { status });
  if (rows.length === 0) return [];
  const text = `${counted(rows.length, hasMore, 'callback')} ${CALLBACK_PROBLEMS[status]}.`;
  return [{ tone: 'warn', text, action: 'See the callbacks', href: link('/callbacks', { status }) }];
}

async function pullAlerts({ id, name, settings }: App): Promise<Alert[]> {
  if (!(settings.daraja as { pull_every?: number } | undefined)?.pull_every) return [];
  const { pull } = await get<Reconciliation>(`/apps/${id}/reconciliation`);
  if (pull.status !== 'failing') return [];
  const text = `The check for lost payments is failing in ${name}.`;
  return [{ tone: 'warn', text, action: 'See why', href: link('/reconcile', { app: id }) }];
}

async function unmatchedAlerts(apps: App[]): Promise<Alert[]> {
  const withOrders = await appsWithOrders(apps);
  const { rows, hasMore } = await recent<Transaction>(withOrders, 'transactions', { matched: 'false' });
  if (rows.length === 0) return [];
  const text = `${counted(rows.length, hasMore, 'payment')} matched no order.`;
  return [{ tone: 'warn', text, action: 'Match to orders', href: link('/unmatched') }];
}

/** What went wrong in the last 7 days, the most serious first. */
export async function findAlerts(apps: App[], paymentApps: App[]): Promise<Alert[]> {
  const alerts = await Promise.all([
    webhookAlerts(apps),
    deliveryAlerts(apps, 'abandoned'),
    deliveryAlerts(apps, 'failed'),
    callbackAlerts(apps, 'unreadable'),
    callbackAlerts(apps, 'rejected'),
    ...paymentApps.map(pullAlerts),
    unmatchedAlerts(paymentApps),
  ]);
  const bySeverity: Tone[] = ['bad', 'warn', 'info'];
  return alerts.flat().sort((a, b) => bySeverity.indexOf(a.tone) - bySeverity.indexOf(b.tone));
}
