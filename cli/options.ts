import { Command, InvalidArgumentError, Option } from 'commander';
import type { GatewayOptions } from './api/client.ts';

const LOCAL_GATEWAY = 'http://127.0.0.1:4000';
const SECONDS_IN: Record<string, number> = { s: 1, m: 60, h: 3600, d: 86_400, w: 604_800 };

export interface AppOptions extends GatewayOptions {
  readonly app?: number;
}

/** Takes `localhost:3000/hook`, `:3000` and `3000` too. A host that is not this machine defaults to HTTPS. */
export function parseUrl(given: string): URL {
  const text = given.trim().replace(/^:?(\d{2,5})(?=$|\/)/, 'localhost:$1');
  const scheme = /^(localhost|127\.[\d.]+|\[::1\])(?=$|[:/])/.test(text) ? 'http' : 'https';
  const url = URL.parse(text.includes('://') ? text : `${scheme}://${text}`);
  if (url?.protocol === 'http:' || url?.protocol === 'https:') return url;
  throw new InvalidArgumentError('It must be an http:// or https:// URL.');
}

export function parseCount(text: string): number {
  if (/^[1-9]\d{0,14}$/.test(text.trim())) return Number(text);
  throw new InvalidArgumentError('It must be a whole number, 1 or more.');
}

export function parseSeconds(text: string): number {
  if (/^\d{1,9}$/.test(text.trim())) return Number(text);
  throw new InvalidArgumentError('It must be a whole number of seconds.');
}

/** `90m` is that long ago. A time without a zone is UTC, as in the API. */
export function parseTime(given: string): string {
  const text = given.trim().toUpperCase();
  const [, count, unit = ''] = /^(\d{1,6}(?:\.\d+)?) ?([smhdw])$/.exec(text.toLowerCase()) ?? [];
  if (count) return new Date(Date.now() - Number(count) * (SECONDS_IN[unit] ?? 0) * 1000).toISOString();
  const [, day = '', clock = '00:00', zone = 'Z'] =
    /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?) ?(Z|[+-]\d\d:?\d\d)?)?$/.exec(text) ?? [];
  const time = new Date(`${day}T${clock}${zone}`).toJSON();
  if (time && new Date(day).toJSON()?.startsWith(day)) return time;
  throw new InvalidArgumentError('It must be an ISO 8601 time, or an age such as 30m, 12h or 7d.');
}

export const parseList = (text: string): string[] => text.split(/[\s,]+/).filter(Boolean);

export const collectRepeated = (text: string, earlier: string[] = []): string[] => [...earlier, text];

export function parseAssignment(text: string, earlier: [string, string][] = []): [string, string][] {
  const [, name, value] = /^([\w.]+)=(.*)$/s.exec(text) ?? [];
  if (name === undefined || value === undefined) throw new InvalidArgumentError('It must look like name=value.');
  return [...earlier, [name, value]];
}

/** An empty variable counts as unset. */
export const gatewayUrlOption = (): Option =>
  new Option('--url <url>', "the gateway's address")
    .env('TARISHI_URL')
    .default(new URL(LOCAL_GATEWAY), LOCAL_GATEWAY)
    .argParser((text) => parseUrl(text.trim() || LOCAL_GATEWAY));

/** A command that talks to a gateway. */
export const gatewayCommand = (name: string, description: string): Command =>
  new Command(name)
    .description(description)
    .optionsGroup('Gateway options:')
    .addOption(gatewayUrlOption())
    .addOption(new Option('--key <key>', "an API key; locally, the demo's by default").env('TARISHI_API_KEY'))
    .optionsGroup('Options:')
    .option('--json', 'print JSON');

export const appCommand = (name: string, description: string): Command =>
  gatewayCommand(name, description).addOption(
    new Option('--app <id>', 'the app, if the account has several')
      .env('TARISHI_APP')
      .argParser((text) => (text === '' ? undefined : parseCount(text))),
  );
