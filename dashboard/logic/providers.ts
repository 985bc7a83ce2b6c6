import type { Profile, SettingField } from '../../lambdas/providers/profile.ts';
import { PROFILES, profileOf } from '../../lambdas/providers/registry/profiles.ts';
import type { App } from '../api/types.ts';

export const takesPayments = (app: App): boolean => profileOf(app).handles !== 'messages';

/** The labels of the SMS carriers, joined with "or". */
export const SMS_CARRIERS = Object.values(PROFILES)
  .filter(({ handles }) => handles === 'messages')
  .map(({ label }) => label)
  .join(' or ');

export const splitList = (text: string): string[] => text.split(/[\s,;]+/).filter(Boolean);

function settingValue({ kind, ticked }: SettingField, text: string): unknown {
  if (!text) return null;
  if (kind === 'list') return splitList(text);
  if (kind === 'flag') return ticked ?? true;
  // Anything else is sent as typed, so that the API says what is wrong with it.
  return kind === 'number' && /^\d+$/.test(text) ? Number(text) : text;
}

/**
 * A merge patch from what was typed, in which null removes a setting. A blank secret is left out, which keeps it.
 * A group of nested settings that is all blank is removed, with its secrets.
 */
export function settingsFrom({ fields }: Profile, typed: (path: string) => string): Record<string, unknown> {
  const patch: Record<string, unknown> = {};
  for (const field of fields) {
    const text = typed(field.path);
    if (field.kind === 'secret' && !text) continue;
    const value = settingValue(field, text);
    const [name = '', inner] = field.path.split('.');
    const isUsed = fields.some(({ path }) => path.startsWith(`${name}.`) && typed(path));
    patch[name] = inner && isUsed ? { ...(patch[name] as object), [inner]: value } : value;
  }
  return patch;
}
