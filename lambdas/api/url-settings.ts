import type { App } from '../domain/app.ts';
import { redactUrl } from '../domain/url.ts';
import { pathsOfKind } from '../providers/profile.ts';
import { profileOf } from '../providers/registry/profiles.ts';
import { mergePatch, settingAt, settingsWith } from '../providers/setting-paths.ts';

type Settings = Record<string, unknown>;

/** The app's URL settings that hold a secret, such as a key in their query: both whole and redacted. */
export function secretUrlsIn(app: App, settings: Settings): { whole: Settings; redacted: Settings } {
  let [whole, redacted]: [Settings, Settings] = [{}, {}];
  for (const path of pathsOfKind(profileOf(app), 'url')) {
    const url = settingAt(settings, path);
    if (typeof url !== 'string' || redactUrl(url, false) === url) continue;
    whole = mergePatch(whole, settingsWith(path, url));
    redacted = mergePatch(redacted, settingsWith(path, redactUrl(url, false)));
  }
  return { whole, redacted };
}
