import { Command, Option } from 'commander';
import { Gateway } from './api/client.ts';
import { confirmOrFail } from './confirm.ts';
import { CommandError } from './errors.ts';
import { type AppOptions, appCommand, parseTime } from './options.ts';
import { print, printFields, printJson } from './output.ts';
import { noWaitOption, timeoutOption, type WaitOptions, waitFor } from './waiting.ts';

interface Reconciliation {
  pull: { status: string; reason: string | null; running: boolean };
}

/** The gateway, and the path of the M-Pesa app that the flags name. */
async function openApp(options: AppOptions): Promise<{ gateway: Gateway; path: string }> {
  const gateway = new Gateway(options);
  return { gateway, path: `/apps/${(await gateway.app(options.app, 'mpesa')).id}` };
}

async function check(options: AppOptions): Promise<void> {
  const { gateway, path } = await openApp(options);
  const result = await gateway.call<{ status: string; reason: string | null }>('POST', `${path}/check-daraja`);
  if (options.json) printJson(result);
  if (result.status !== 'accepted') throw new CommandError(result.reason ?? result.status);
  if (!options.json) print('Daraja accepts the credentials.');
}

async function registerUrls(options: AppOptions & { responseType: string; yes?: boolean }): Promise<void> {
  const { gateway, path } = await openApp(options);
  await confirmOrFail("register this app's URLs, which Daraja allows only once for a live shortcode", options);
  printFields(await gateway.call('POST', `${path}/register-urls`, { response_type: options.responseType }), options);
}

async function registerPull(nominated_number: string, options: AppOptions): Promise<void> {
  const { gateway, path } = await openApp(options);
  printFields(await gateway.call('POST', `${path}/register-pull`, { nominated_number }), options);
}

async function pull(options: AppOptions & WaitOptions & { since?: string }): Promise<void> {
  const { gateway, path } = await openApp(options);
  const before = await gateway.call<Reconciliation>('POST', `${path}/reconcile`, { since: options.since });
  if (!options.wait) return printFields(before.pull, options);
  const result = await waitFor('Pull to finish', options.timeout, async () => {
    const state = (await gateway.get<Reconciliation>(`${path}/reconciliation`)).pull;
    return state.running ? undefined : state;
  });
  printFields(result, options);
  if (result.status === 'failing') process.exitCode = 1;
}

async function showStatus(options: AppOptions): Promise<void> {
  const { gateway, path } = await openApp(options);
  printFields((await gateway.get<Reconciliation>(`${path}/reconciliation`)).pull, options);
}

export const darajaCommand = (): Command =>
  new Command('daraja')
    .description("set up an M-Pesa app with Safaricom's Daraja API, and look for lost payments")
    .addCommand(appCommand('check', "try the app's Daraja credentials").action(check))
    .addCommand(
      appCommand('register-urls', 'register the confirmation and validation URLs; Daraja allows it once')
        .addOption(
          new Option('--response-type <type>', 'what M-Pesa does with a payment when validation does not answer')
            .choices(['Completed', 'Cancelled'])
            .default('Completed'),
        )
        .option('-y, --yes', 'do not ask')
        .action(registerUrls),
    )
    .addCommand(
      appCommand('register-pull', 'register the shortcode for Pull')
        .argument('<phone>', 'the number that Safaricom has on file for the shortcode')
        .action(registerPull),
    )
    .addCommand(
      appCommand('pull', "list the shortcode's recent payments now, and record those that are missing")
        .option('--since <time>', 'an ISO time, or an age such as 2h (default: 48h, the most)', parseTime)
        .addOption(noWaitOption())
        .addOption(timeoutOption(300))
        .action(pull),
    )
    .addCommand(appCommand('status', 'show whether Pull works, and how far it has checked').action(showStatus));
