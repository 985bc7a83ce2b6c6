import { existsSync, readFileSync } from 'node:fs';
import { SETTING_NAMES } from './settings.ts';

export const SETTINGS_FILE = 'tarishi.json';

/** Windows PowerShell writes UTF-16, and Notepad may add a byte-order mark, which the decoder drops. */
function readText(file: string): string {
  const bytes = readFileSync(file);
  return new TextDecoder(bytes[0] === 0xff && bytes[1] === 0xfe ? 'utf-16le' : 'utf-8').decode(bytes);
}

function parseObject(file: string): Record<string, unknown> {
  let parsed: unknown;
  try {
    parsed = JSON.parse(readText(file));
  } catch (error) {
    throw new Error(`${file} cannot be read as JSON: ${(error as Error).message}`);
  }
  if (typeof parsed === 'object' && parsed !== null && !Array.isArray(parsed)) return { ...parsed };
  throw new Error(`${file} must hold an object, such as {"alarmEmail": "ops@example.com"}`);
}

/**
 * Reads a deployment's settings, for `new App({ context: readSettingsFile() })`. Values from `-c` win over them.
 * The file is `file`, else the one that `TARISHI_SETTINGS` names, else `tarishi.json`, which alone may be missing.
 */
export function readSettingsFile(file: string | undefined = process.env.TARISHI_SETTINGS): Record<string, unknown> {
  if (!file) return existsSync(SETTINGS_FILE) ? readSettingsFile(SETTINGS_FILE) : {};
  if (!existsSync(file)) throw new Error(`The settings file ${file} does not exist`);
  const settings = parseObject(file);
  for (const [name, value] of Object.entries(settings)) {
    // Ignoring a misspelled `domain` would delete the domain.
    if (!SETTING_NAMES.some((known) => known === name)) {
      throw new Error(`${file} has "${name}", which is not a setting. The settings are ${SETTING_NAMES.join(', ')}`);
    }
    if ([value].flat().some((part) => typeof part === 'object' && part !== null)) {
      throw new Error(`${name} in ${file} must be text, a number, true, false or a list of texts`);
    }
  }
  return Object.fromEntries(Object.entries(settings).filter(([, value]) => value !== null));
}
