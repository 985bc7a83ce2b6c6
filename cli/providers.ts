import { Argument, Command } from 'commander';
import type { SettingField } from '../lambdas/providers/profile.ts';
import { PROFILES, PROVIDER_NAMES, type ProviderName } from '../lambdas/providers/registry/profiles.ts';
import { printList } from './output.ts';

const describeValue = ({ kind, ticked }: SettingField): string =>
  kind === 'flag' ? (ticked ?? 'true or false') : (kind ?? 'text');

function listProviders(options: { json?: boolean }): void {
  const rows = PROVIDER_NAMES.map((name) => ({ name, label: PROFILES[name].label, summary: PROFILES[name].summary }));
  printList(rows, { PROVIDER: (row) => row.name, NAME: (row) => row.label, TAKES: (row) => row.summary }, options);
}

function listSettings(provider: ProviderName, options: { json?: boolean }): void {
  printList<SettingField>(
    [...PROFILES[provider].fields],
    {
      SETTING: ({ path }) => path,
      VALUE: describeValue,
      REQUIRED: ({ required, path, group }) => (required ? (group ? `with ${path.split('.')[0]}` : 'yes') : 'no'),
      MEANING: ({ label, hint }) => [label, hint].filter(Boolean).join('. '),
    },
    options,
  );
}

export const providersCommand = (): Command =>
  new Command('providers')
    .description("list the providers, or one provider's settings")
    .addArgument(new Argument('[provider]').choices(PROVIDER_NAMES))
    .option('--json', 'print JSON')
    .action((provider: ProviderName | undefined, options: { json?: boolean }) =>
      provider ? listSettings(provider, options) : listProviders(options),
    );
