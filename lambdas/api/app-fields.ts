import * as v from 'valibot';
import { parseRange } from '../domain/address.ts';
import type { App } from '../domain/app.ts';
import { findPatternProblem } from '../domain/pattern.ts';
import { seal } from '../platform/crypto.ts';
import { pathsOfKind } from '../providers/profile.ts';
import { driverOf } from '../providers/registry/drivers.ts';
import { ADDRESS_LISTS, profileOf } from '../providers/registry/profiles.ts';
import { mergePatch, settingAt, splitSecrets } from '../providers/setting-paths.ts';
import { settingsOf } from '../providers/stored.ts';
import { invalidField } from './errors.ts';
import { anyObject, format, text } from './fields.ts';
import { parseOrReject } from './input.ts';
import { secretUrlsIn } from './url-settings.ts';
import { requireAllowed } from './urls.ts';

const LIST_NAMES = [...ADDRESS_LISTS.keys()].map((name) => `"${name}"`).join(' or ');

export const appFields = v.strictObject({
  name: v.optional(text(200)),
  settings: v.optional(anyObject),
  require_token: v.optional(v.boolean()),
  allowed_ips: v.nullish(
    v.union([text(64), v.pipe(v.array(text(64)), v.maxLength(100))], `must be ${LIST_NAMES} or a list of CIDRs`),
  ),
  default_format: v.nullish(format),
});

type Settings = Record<string, unknown>;

/** Returns the app with the request's fields applied. */
export async function withAppFields(app: App, given: v.InferOutput<typeof appFields>): Promise<App> {
  const { name = app.name, require_token = app.requireToken, default_format = app.defaultFormat } = given;
  return {
    ...app,
    name,
    requireToken: require_token,
    defaultFormat: default_format,
    ...(given.allowed_ips !== undefined && { allowedIps: checkRanges(given.allowed_ips) }),
    ...(given.settings && (await withSettings(app, given.settings))),
    updatedAt: Date.now(),
  };
}

function checkRanges(given: string | string[] | null): App['allowedIps'] {
  if (given === null || (typeof given === 'string' && ADDRESS_LISTS.has(given))) return given;
  const ranges = [given].flat();
  const wrong = ranges.findIndex((range) => !ADDRESS_LISTS.has(range) && !parseRange(range));
  if (wrong >= 0)
    throw invalidField('allowed_ips', `must hold addresses, CIDRs or ${LIST_NAMES}, which entry ${wrong + 1} is not`);
  return ranges.length > 0 ? ranges : null;
}

async function withSettings(app: App, patch: Settings): Promise<Pick<App, 'settings' | 'credentials'>> {
  const profile = profileOf(app);
  const settings = parseOrReject(driverOf(app).settings, mergePatch(await settingsOf(app), patch), 'settings');
  for (const path of pathsOfKind(profile, 'url')) {
    const url = settingAt(settings, path);
    if (typeof url !== 'string' || settingAt(patch, path) === undefined) continue;
    await requireAllowed(url, `settings.${path}`);
    const { username, password } = new URL(url);
    if (username || password)
      throw invalidField(`settings.${path}`, 'must hold no credentials, since settings are shown to read keys');
  }
  const pattern = settingAt(settings, 'validation.reference_pattern');
  const problem = typeof pattern === 'string' ? await findPatternProblem(pattern) : null;
  if (problem) throw invalidField('settings.validation.reference_pattern', problem);

  const { plain, secret } = splitSecrets(settings, pathsOfKind(profile, 'secret'));
  const urls = secretUrlsIn(app, settings);
  const sealed = mergePatch(secret, urls.whole);
  return {
    settings: mergePatch(plain, urls.redacted),
    credentials: Object.keys(sealed).length > 0 ? await seal(sealed, `app/${app.id}`) : null,
  };
}
