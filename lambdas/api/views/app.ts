import * as v from 'valibot';
import type { App } from '../../domain/app.ts';
import { iso, isoOrNull } from '../../domain/time.ts';
import { appUrlOf, bareAppUrlOf } from '../../providers/app-url.ts';
import { driverOf } from '../../providers/registry/drivers.ts';
import { mergePatch } from '../../providers/setting-paths.ts';
import { settingsOf } from '../../providers/stored.ts';
import { anyObject } from '../fields.ts';
import type { Caller } from '../route.ts';
import { secretUrlsIn } from '../url-settings.ts';
import { integer, maybeText, maybeTime, time } from './records.ts';

export const appSchema = v.object({
  id: integer,
  name: v.string(),
  provider: v.string(),
  settings: anyObject,
  callback_url: maybeText,
  validation_url: maybeText,
  require_token: v.boolean(),
  previous_token_expires_at: maybeTime,
  allowed_ips: v.nullable(v.union([v.string(), v.array(v.string())])),
  default_format: maybeText,
  warnings: v.array(v.string()),
  created_at: time,
  updated_at: time,
});

const OPEN_TO_FORGERY =
  'Anyone who guesses the app id can forge a callback, because require_token is off and allowed_ips is not set.';

/** Only a write key sees the query of a URL. Format 1 stored it among the plain settings, so it is redacted here too. */
async function shownSettings(app: App, scope: Caller['scope']): Promise<App['settings']> {
  const urls =
    scope === 'write' ? secretUrlsIn(app, await settingsOf(app)).whole : secretUrlsIn(app, app.settings).redacted;
  return mergePatch(app.settings, urls);
}

/** A read key gets no URL that holds a token. */
export async function appView(app: App, { scope }: Caller): Promise<v.InferOutput<typeof appSchema>> {
  const { route, validation, warnings } = driverOf(app);
  const bare = bareAppUrlOf(app);
  let base = route ? bare : null;
  if (app.token) base = scope === 'write' ? await appUrlOf(app) : null;
  const previousUntil = app.previousToken && app.previousToken.until > Date.now() ? app.previousToken.until : null;
  return {
    id: app.id,
    name: app.name,
    provider: app.provider,
    settings: await shownSettings(app, scope),
    callback_url: base && `${base}/callback`,
    validation_url: base && validation ? `${base}/validateTransaction` : null,
    require_token: app.token !== null && app.requireToken,
    previous_token_expires_at: isoOrNull(previousUntil),
    allowed_ips: app.allowedIps,
    default_format: app.defaultFormat,
    warnings: [
      ...(warnings?.(bare, app.settings) ?? []),
      ...(app.token && !app.requireToken && !app.allowedIps ? [OPEN_TO_FORGERY] : []),
    ],
    created_at: iso(app.createdAt),
    updated_at: iso(app.updatedAt),
  };
}
