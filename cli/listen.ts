import { createHmac } from 'node:crypto';
import type { Command } from 'commander';
import { ApiError, Gateway } from './api/client.ts';
import type { Webhook } from './api/resources.ts';
import { CommandError } from './errors.ts';
import { type AppOptions, appCommand, parseUrl } from './options.ts';
import { print, printJsonLine, printNote } from './output.ts';
import { Relay } from './relay.ts';
import { repeatUntilStopped, stopSignal } from './waiting.ts';
import { type WebhookFlags, webhookFields, withWebhookFlags } from './webhook-flags.ts';

const CLEANUP_TIMEOUT_MS = 5000;

interface ListenOptions extends AppOptions, WebhookFlags {
  readonly forwardTo: URL;
}

/** Derived from the key and app, so the local server is set up only once. No real webhook has this secret. */
const listenerSecret = (apiKey: string, appId: number): string =>
  `whsec_${createHmac('sha256', apiKey).update(`listen/${appId}`).digest('base64')}`;

const isNotFound = (error: unknown): boolean => error instanceof ApiError && error.status === 404;

async function deleteListener(gateway: Gateway, relay: Relay, id: number): Promise<void> {
  const signal = AbortSignal.timeout(CLEANUP_TIMEOUT_MS);
  try {
    const left = await relay.exchange(signal);
    await gateway.call('DELETE', `/webhooks/${id}`, undefined, signal);
    if (left.length > 0) printNote('Some events were still waiting, and were not forwarded.');
  } catch (error) {
    if (!isNotFound(error))
      printNote(`Webhook ${id} could not be deleted. The gateway does that itself within 15 minutes.`);
  }
}

async function listen(options: ListenOptions): Promise<void> {
  const { forwardTo, format, json = false } = options;
  const gateway = new Gateway(options);
  const app = await gateway.app(options.app);
  const secret = options.secret ?? (format === 'slack' ? undefined : listenerSecret(gateway.key, app.id));
  const signal = stopSignal();
  const webhook = await gateway.call<Webhook>('POST', `/apps/${app.id}/webhooks`, {
    ...webhookFields({ ...options, secret }),
    callback_url: 'tarishi://listen',
    description: 'tarishi listen',
  });
  const { id, webhook_secret } = webhook;
  const shownTarget = forwardTo.origin + forwardTo.pathname;
  if (json) printJsonLine({ webhook_id: id, app_id: app.id, format: webhook.format, webhook_secret });
  else {
    print(`Forwarding the events of app ${app.id} to ${shownTarget}, in the ${webhook.format} format. Ctrl-C stops.`);
    if (webhook_secret) print(`Signing secret  ${webhook_secret}`);
  }

  const relay = new Relay(gateway, id, forwardTo, json);
  await repeatUntilStopped(() => relay.step(signal), signal).catch((error) => {
    if (!isNotFound(error)) throw error;
    throw new CommandError(
      `Webhook ${id} was deleted, or expired while this machine was offline. Events since then were not forwarded`,
    );
  });
  await deleteListener(gateway, relay, id);
}

export const listenCommand = (): Command =>
  withWebhookFlags(
    appCommand('listen', "relay an app's events to a server on this machine, signed, with no tunnel").requiredOption(
      '--forward-to <url>',
      'such as localhost:3000/webhooks',
      parseUrl,
    ),
  ).action(listen);
