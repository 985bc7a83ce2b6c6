type Settings = Record<string, unknown>;

const isGroup = (value: unknown): value is Settings =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** The value at a dotted path, such as `validation.url`. */
export const settingAt = (settings: object, path: string): unknown =>
  path.split('.').reduce<unknown>((holder, name) => (isGroup(holder) ? holder[name] : undefined), settings);

/** The settings that hold only this value, at a dotted path. */
export const settingsWith = (path: string, value: unknown): Settings =>
  path.split('.').reduceRight((inner, name) => ({ [name]: inner }), value) as Settings;

/** As in RFC 7386: objects merge, and null removes. */
export function mergePatch(current: Settings, patch: Settings): Settings {
  const merged = new Map(Object.entries(current));
  for (const [name, value] of Object.entries(patch)) {
    const before = merged.get(name);
    if (value === null) merged.delete(name);
    else merged.set(name, isGroup(value) ? mergePatch(isGroup(before) ? before : {}, value) : value);
  }
  return Object.fromEntries(merged);
}

/** Separates the values at the given paths from the rest. `mergePatch(plain, secret)` joins them again. */
export function splitSecrets(settings: Settings, paths: readonly string[]): { plain: Settings; secret: Settings } {
  let plain = settings;
  let secret: Settings = {};
  for (const path of paths) {
    const value = settingAt(settings, path);
    if (value === undefined) continue;
    plain = mergePatch(plain, settingsWith(path, null));
    secret = mergePatch(secret, settingsWith(path, value));
  }
  return { plain, secret };
}
