import { type Command, Option } from 'commander';
import { appCommand, parseUrl } from '../options.ts';
import { noWaitOption, timeoutOption } from '../waiting.ts';
import type { SimulateOptions } from './run.ts';

async function run(scenario: string | undefined, options: SimulateOptions & { list?: boolean }): Promise<void> {
  const { listScenarios, simulate } = await import('./run.ts');
  if (scenario === undefined || options.list) listScenarios(options);
  else await simulate(scenario, options);
}

export const simulateCommand = (): Command =>
  appCommand('simulate', "send a provider's callbacks by scenario, and show the record that they leave")
    .argument('[scenario]', 'such as stk-paid or c2b')
    .option('--list', 'list the scenarios')
    .addOption(
      new Option('--provider-key <key>', "the app's secret, for a provider that signs").env('TARISHI_PROVIDER_KEY'),
    )
    .option('--to <callback-url>', 'send to this URL, with no API key and no look at the result', parseUrl)
    .option('--allow-remote', 'allow a gateway that is not on this machine')
    .option('--dry-run', 'print the requests, and send none')
    .addOption(noWaitOption())
    .addOption(timeoutOption(60))
    .optionsGroup('What the callbacks say:')
    .option('--amount <amount>', '(default: a usual one for the provider)')
    .option('--currency <code>', '(default: a usual one for the provider)')
    .option('--phone <phone>', "the customer's phone (default: an invented one)")
    .option('--reference <text>', 'the account or invoice (default: one such as ORDER-1001)')
    .option('--name <name>', "the customer's name", 'AMANI KIO')
    .option('--text <text>', 'the text of an incoming SMS', 'Habari')
    .option('--shortcode <number>', "the paybill or till (default: the app's first)")
    .option('--receipt <id>', 'the id of the payment or message (default: a new one)')
    .option('--request-id <id>', "the id of the request: a checkout id, or a payout's conversation id")
    .action(run);
