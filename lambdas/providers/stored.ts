// Turns what is stored into what a provider's code takes. The ipn function loads this, so it imports no driver.
import type { App } from '../domain/app.ts';
import { type Callback, callbackBytes } from '../domain/callback.ts';
import { unseal } from '../platform/crypto.ts';
import type { Inbound } from './intake.ts';
import { mergePatch } from './setting-paths.ts';

/** An app's settings, with the credentials decrypted. */
export async function settingsOf(app: App): Promise<Record<string, unknown>> {
  return app.credentials ? mergePatch(app.settings, await unseal(app.credentials, `app/${app.id}`)) : app.settings;
}

export function inboundOf(callback: Callback): Inbound {
  const { action, contentType, url, headers, receivedAt, source } = callback;
  return { action, body: callbackBytes(callback), contentType, url, headers, receivedAt, source };
}
