import { type HealthSignal, isProbeDue, isStaleSignal } from '../domain/health.ts';
import { type Webhook, withHealthSignal } from '../domain/webhook.ts';
import { coalesce } from '../platform/async.ts';
import { logWarning } from '../platform/logger.ts';
import { enqueue } from '../queues/send.ts';
import { webhooks } from '../store/apps.ts';

export type ReportHealth = (webhook: Webhook, signal: HealthSignal) => Promise<void>;

/** Writes health signals to their webhooks, in batches. It never throws, because no delivery depends on it. */
export function healthReporter(): ReportHealth {
  const writers = new Map<number, (signal: HealthSignal) => Promise<void>>();
  return async (webhook, signal) => {
    if (isStaleSignal(webhook.health, signal, Date.now())) return;
    const writer = writers.get(webhook.id) ?? coalesce<HealthSignal>((signals) => write(webhook, signals));
    writers.set(webhook.id, writer);
    await writer(signal);
  };
}

async function write({ appId, id }: Webhook, signals: HealthSignal[]): Promise<void> {
  const now = Date.now();
  const apply = (webhook: Webhook, signal: HealthSignal): Webhook =>
    isStaleSignal(webhook.health, signal, now) ? webhook : withHealthSignal(webhook, signal, now);
  try {
    const webhook = await webhooks.change({ appId, id }, (current) => signals.reduce(apply, current));
    const hasNewNotice = webhook?.owed.some(({ timestamp }) => Date.parse(timestamp) === now);
    if (hasNewNotice) await enqueue('match', { job: { kind: 'notices', appId, id }, appId });
  } catch (error) {
    logWarning("A webhook's health could not be updated", error, { webhook: id });
  }
}

/** While a webhook's circuit is open, only the delivery that claims the probe may send a request. */
export async function claimProbe(webhook: Webhook): Promise<boolean> {
  const now = Date.now();
  if (!isProbeDue(webhook.health, now)) return false;
  let claimed = false;
  await webhooks.change(webhook, (current) => {
    claimed = isProbeDue(current.health, now);
    return claimed ? { ...current, health: { ...current.health, probedAt: now } } : current;
  });
  return claimed;
}
