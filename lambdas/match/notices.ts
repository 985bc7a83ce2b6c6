import { isListenerExpired } from '../domain/listener.ts';
import { listApps, webhooks } from '../store/apps.ts';
import type { MatchContext } from './context.ts';
import { fanOut } from './fan-out.ts';

/** Tells an account's webhooks that ask for it of a change in one webhook's health, or ends a lapsed listener. */
export async function sendNotices(address: { appId: number; id: number }, context: MatchContext): Promise<void> {
  const webhook = await webhooks.get(address);
  if (webhook && isListenerExpired(webhook, Date.now())) return webhooks.delete(webhook);
  if (!webhook || webhook.owed.length === 0) return;
  for (const app of await listApps(webhook.accountId)) {
    const config = await context.appConfig(app.id);
    if (config) await fanOut(config, webhook.owed, context);
  }
  await webhooks.change(address, (current) => ({
    ...current,
    owed: current.owed.filter((event) => !webhook.owed.some((sent) => sent.id === event.id)),
  }));
}
