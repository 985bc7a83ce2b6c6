import { Command } from 'commander';
import { pathsOfKind } from '../lambdas/providers/profile.ts';
import { ADDRESS_LISTS, PROFILES, PROVIDER_NAMES } from '../lambdas/providers/registry/profiles.ts';
import { Gateway, type GatewayOptions } from './api/client.ts';
import type { App } from './api/resources.ts';
import { confirmOrFail } from './confirm.ts';
import { CommandError } from './errors.ts';
import { gatewayCommand, parseAssignment, parseCount, parseList, parseSeconds } from './options.ts';
import { type Columns, printFields, printList, printNote } from './output.ts';
import { providersCommand } from './providers.ts';

interface AppFlags extends GatewayOptions {
  readonly name?: string;
  readonly provider?: string;
  readonly set?: [string, string][];
  readonly requireToken?: boolean;
  readonly allowedIps?: string[];
  readonly defaultFormat?: string;
}

const COLUMNS: Columns<App> = {
  ID: (app) => app.id,
  PROVIDER: (app) => app.provider,
  NAME: (app) => app.name,
};

const LIST_SETTINGS = Object.values(PROFILES).flatMap((profile) => pathsOfKind(profile, 'list'));
const ADDRESS_LIST_NAMES = [...ADDRESS_LISTS.keys()].map((name) => `"${name}"`).join(', ');
const WORDS = new Map([
  ['true', true],
  ['false', false],
  ['null', null],
  ['', null],
]);

/** Digits stay text, since a shortcode or key can start with 0 and an amount must not become a float. */
function settingValue(name: string, text: string): unknown {
  if (WORDS.has(text)) return WORDS.get(text);
  return LIST_SETTINGS.includes(name) ? parseList(text.replace(/["[\]]/g, '')) : text;
}

function settingsOf(assignments: [string, string][]): Record<string, unknown> {
  const settings: Record<string, unknown> = Object.create(null);
  for (const [path, text] of assignments) {
    const [name = '', inner, ...deeper] = path.split('.');
    if (deeper.length > 0) throw new CommandError(`${path} is not a setting`);
    const value = settingValue(path, text);
    settings[name] = inner === undefined ? value : { ...(settings[name] as object), [inner]: value };
  }
  return settings;
}

const fieldsOf = (flags: AppFlags): object => ({
  name: flags.name,
  provider: flags.provider,
  settings: flags.set && settingsOf(flags.set),
  require_token: flags.requireToken,
  allowed_ips: flags.allowedIps,
  default_format: flags.defaultFormat,
});

const withFieldFlags = (command: Command): Command =>
  command
    .option('--set <name=value>', 'a setting, such as shortcodes=600731; no value removes it', parseAssignment)
    .option('--require-token', 'refuse callbacks without the URL token')
    .option('--no-require-token', 'accept the bare app id')
    .option('--allowed-ips <list>', `CIDRs or ${ADDRESS_LIST_NAMES}, with commas; "" allows any`, parseList)
    .option('--default-format <format>', "the format for orders' own URLs");

async function show(options: GatewayOptions, method: string, path: string, body?: object): Promise<void> {
  const app = await new Gateway(options).call<App>(method, path, body);
  printFields(options.json ? app : { ...app, warnings: null }, options);
  for (const warning of app.warnings) printNote(`warning: ${warning}`);
}

async function remove(id: number, options: GatewayOptions & { yes?: boolean }): Promise<void> {
  const gateway = new Gateway(options);
  await confirmOrFail(`delete app ${id} (${(await gateway.app(id)).name}) and its webhooks`, options);
  await gateway.call('DELETE', `/apps/${id}`);
  printFields({ id, deleted: true }, options);
}

export function appsCommand(): Command {
  const ofApp = (name: string, description: string): Command =>
    gatewayCommand(name, description).argument('<id>', "the app's id", parseCount);
  const list = gatewayCommand('list', "list the account's apps").action(async (options: GatewayOptions) =>
    printList(await new Gateway(options).list<App>('/apps'), COLUMNS, options),
  );
  const create = withFieldFlags(gatewayCommand('create', 'create an app, and show its callback URL'))
    .argument('<name>')
    .requiredOption('--provider <provider>', `one of ${PROVIDER_NAMES.join(', ')}`)
    .action((name: string, flags: AppFlags) => show(flags, 'POST', '/apps', fieldsOf({ ...flags, name })));
  const update = withFieldFlags(ofApp('update', 'change an app; settings are merged'))
    .option('--name <name>', 'a new name')
    .action((id: number, flags: AppFlags) => show(flags, 'PATCH', `/apps/${id}`, fieldsOf(flags)));
  const rotate = ofApp('rotate-token', 'give an app a new callback URL')
    .option('--overlap <seconds>', 'how long the old one still works (default: a day)', parseSeconds)
    .option('--revoke-earlier', 'end the overlaps of URLs that were rotated before')
    .action((id: number, options: GatewayOptions & { overlap?: number; revokeEarlier?: true }) =>
      show(options, 'POST', `/apps/${id}/rotate-token`, {
        overlap_seconds: options.overlap,
        revoke_earlier: options.revokeEarlier,
      }),
    );
  return new Command('apps')
    .description("manage apps, each of which takes one provider's callbacks")
    .addCommand(list, { isDefault: true })
    .addCommand(providersCommand())
    .addCommand(create)
    .addCommand(ofApp('show', 'show an app').action((id, options) => show(options, 'GET', `/apps/${id}`)))
    .addCommand(update)
    .addCommand(rotate)
    .addCommand(ofApp('delete', 'delete an app and its webhooks').option('-y, --yes', 'do not ask').action(remove));
}
