import type { App } from '../../../domain/app.ts';
import { digest } from '../../../domain/ids.ts';
import { settingsOf } from '../../stored.ts';
import type { DarajaSettings, PlainDarajaSettings } from '../daraja-settings.ts';

const SANDBOX = 'https://sandbox.safaricom.co.ke';
const PRODUCTION = 'https://api.safaricom.co.ke';

/** An app's Daraja settings, with the credentials decrypted. */
export interface DarajaAccount extends DarajaSettings {
  origin: string;
  /**
   * Names the access token and rate limit that all apps with these credentials share. The secret and the host are
   * part of it, so knowing a consumer key gives no access to its token.
   */
  id: string;
}

/** Decrypts nothing. Undefined for an app that does not call Daraja. */
export const plainDarajaSettings = (app: App): PlainDarajaSettings | undefined =>
  app.provider === 'mpesa' ? (app.settings.daraja as PlainDarajaSettings | undefined) : undefined;

export const darajaOrigin = ({ api_url, sandbox }: PlainDarajaSettings): string =>
  new URL(api_url ?? (sandbox ? SANDBOX : PRODUCTION)).origin;

export async function darajaAccountOf(app: App): Promise<DarajaAccount | undefined> {
  if (!plainDarajaSettings(app)) return undefined;
  const settings = (await settingsOf(app)).daraja as DarajaSettings;
  const origin = darajaOrigin(settings);
  return { ...settings, origin, id: digest(origin, settings.consumer_key, settings.consumer_secret) };
}
