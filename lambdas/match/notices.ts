import { isListenerExpired } from '../domain/listener.ts';
import { webhooks } from '../store/apps.ts';
import { subscribedAppIds } from '../store/notice-subscribers.ts';
import type { MatchContext } from './context.ts';
import { fanOut } from './fan-out.ts';

/** Sends the `webhook.*` events in a webhook's outbox to the account's subscribers. Also deletes an expired listener. */
export async function sendNotices(address: { appId: number; id: number }, context: MatchContext): Promise<void> {
  const webhook = await webhooks.get(address);
  if (webhook && isListenerExpired(webhook, Date.now())) return webhooks.delete(webhook);
  if (!webhook || webhook.owed.length === 0) return;
  for (const appId of await subscribedAppIds(webhook.accountId)) {
    const config = await context.appConfig(appId);
    if (config) await fanOut(config, webhook.owed, context);
  }
  await webhooks.change(address, (current) => ({
    ...current,
    owed: current.owed.filter((event) => !webhook.owed.some((sent) => sent.id === event.id)),
  }));
}
