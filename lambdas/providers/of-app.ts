import type { App } from '../domain/app.ts';
import { type Callback, callbackBytes } from '../domain/callback.ts';
import { unseal } from '../platform/crypto.ts';
import type { Driver, Inbound } from './driver.ts';
import { driverFor, type ProviderName } from './index.ts';

/** From what is stored to what a driver takes. */

export const driverOf = (app: App): Driver => driverFor(app.provider as ProviderName);

/** With the credentials decrypted. */
export async function settingsOf(app: App): Promise<Record<string, unknown>> {
  return app.credentials ? { ...app.settings, ...(await unseal(app.credentials, `app/${app.id}`)) } : app.settings;
}

export function inboundOf(callback: Callback): Inbound {
  const { action, contentType, url, headers, source } = callback;
  return { action, body: callbackBytes(callback), contentType, url, headers, source };
}
