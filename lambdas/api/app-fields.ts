import * as v from 'valibot';
import { parseRange } from '../domain/address.ts';
import type { App } from '../domain/app.ts';
import { findPatternProblem } from '../domain/pattern.ts';
import { seal } from '../platform/crypto.ts';
import { driverOf, settingsOf } from '../providers/of-app.ts';
import { invalidField } from './errors.ts';
import { anyObject, format, text } from './fields.ts';
import { isObject, parseOrReject } from './input.ts';
import { requireAllowed } from './urls.ts';

export const appFields = v.strictObject({
  name: v.optional(text(200)),
  settings: v.optional(anyObject),
  require_token: v.optional(v.boolean()),
  allowed_ips: v.nullish(
    v.union([text(64), v.pipe(v.array(text(64)), v.maxLength(100))], 'must be "safaricom" or a list of CIDRs'),
  ),
  default_format: v.nullish(format),
});

type Settings = Record<string, unknown>;

/** Lays the given fields over an app. */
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
  if (given === null || given === 'safaricom') return given;
  const ranges = [given].flat();
  const wrong = ranges.findIndex((range) => range !== 'safaricom' && !parseRange(range));
  if (wrong >= 0)
    throw invalidField('allowed_ips', `must hold addresses, CIDRs or "safaricom", which entry ${wrong + 1} is not`);
  return ranges.length > 0 ? ranges : null;
}

async function withSettings(app: App, patch: Settings): Promise<Pick<App, 'settings' | 'credentials'>> {
  const driver = driverOf(app);
  const settings = parseOrReject(driver.settings, mergePatch(await settingsOf(app), patch), 'settings');
  for (const path of driver.urls) {
    const url = at(settings, path);
    if (typeof url !== 'string' || at(patch, path) === undefined) continue;
    await requireAllowed(url, `settings.${path}`);
    const { username, password } = new URL(url);
    if (username || password)
      throw invalidField(`settings.${path}`, 'must hold no credentials, since settings are shown to read keys');
  }
  const pattern = at(settings, 'validation.reference_pattern');
  const problem = typeof pattern === 'string' ? await findPatternProblem(pattern) : null;
  if (problem) throw invalidField('settings.validation.reference_pattern', problem);

  const { secret, plain = [] } = Object.groupBy(Object.entries(settings), ([name]) =>
    driver.credentials.includes(name) ? 'secret' : 'plain',
  );
  return {
    settings: Object.fromEntries(plain),
    credentials: secret ? await seal(Object.fromEntries(secret), `app/${app.id}`) : null,
  };
}

const at = (settings: Settings, path: string): unknown =>
  path.split('.').reduce<unknown>((holder, name) => (isObject(holder) ? holder[name] : undefined), settings);

/** As in RFC 7386: objects merge, and null removes. */
export function mergePatch(current: Settings, patch: Settings): Settings {
  const merged = new Map(Object.entries(current));
  for (const [name, value] of Object.entries(patch)) {
    const before = merged.get(name);
    if (value === null) merged.delete(name);
    else merged.set(name, isObject(value) ? mergePatch(isObject(before) ? before : {}, value) : value);
  }
  return Object.fromEntries(merged);
}
