import { Command, InvalidArgumentError } from 'commander';
import { TEST_PHONES } from '../local/daraja/customers.ts';
import { STAND_IN_SETTINGS } from '../local/daraja/stand-in.ts';
import { messageOf } from '../local/errors.ts';
import type { LogLine } from '../local/log.ts';
import { createDemo, runDemo } from './dev-demo.ts';
import { printable, readableLogLine } from './terminal.ts';

interface DevOptions {
  readonly port: number;
  readonly data: string;
  readonly demo: boolean;
  readonly strictUrls?: boolean;
}

function parsePort(text: string): number {
  if (!/^\d+$/.test(text) || Number(text) > 65_535) throw new InvalidArgumentError('A port is from 0 to 65535.');
  return Number(text);
}

function printLogLine(line: LogLine): void {
  const readable = readableLogLine(line);
  if (readable) console.error(readable);
}

function exitAfterCrash(error: unknown): never {
  console.error(`A local engine crashed: ${messageOf(error)}`);
  process.exit(1);
}

function printStandIn(origin: string): void {
  const { pays, cancels, timesOut, paysWithCallbacksLost } = TEST_PHONES;
  // Not the demo's shortcode, whose payments another app would pull too.
  console.log(`Daraja stand-in ${JSON.stringify({ ...STAND_IN_SETTINGS, shortcode: '600001', api_url: origin })}`);
  console.log(`Test phones     ${pays} pays, ${cancels} cancels, ${timesOut} times out,`);
  console.log(`                ${paysWithCallbacksLost} pays and its callbacks are lost`);
}

async function dev({ port, data, demo: wantsDemo, strictUrls }: DevOptions): Promise<void> {
  // Loaded here, so that other commands and --help do not wait for the AWS SDK.
  const { startRuntime } = await import('../local/runtime.ts');
  const givenToken = process.env.TARISHI_ADMIN_TOKEN?.trim() || undefined;
  const runtime = await startRuntime({
    port,
    dataFolder: data,
    strictUrls,
    darajaStandIn: !strictUrls,
    operatorToken: givenToken,
    onLog: printLogLine,
    onCrash: exitAfterCrash,
  });
  const demo = createDemo(runtime);
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
    process.on(signal, () => void Promise.allSettled([demo.close(), runtime.stop()]).then(() => process.exit(0)));
  }

  console.log(`Tarishi is running at ${runtime.origin}. Ctrl-C stops it.`);
  console.log(`Data folder     ${runtime.dataFolder}`);
  console.log(`Operator token  ${givenToken ? 'from TARISHI_ADMIN_TOKEN' : runtime.operatorToken}`);
  if (runtime.mpesa) printStandIn(runtime.origin);
  if (wantsDemo && strictUrls) console.log('No demo: --strict-urls refuses its receiver, which is on loopback.');
  await runDemo(demo, runtime, wantsDemo ? runtime.mpesa : undefined).catch((error: unknown) => {
    console.error(`The demo did not run. ${printable(messageOf(error))}`);
  });
}

export function devCommand(): Command {
  return new Command('dev')
    .description('run a whole gateway on this machine, with no AWS account')
    .option('--port <number>', 'the port to listen on, on loopback', parsePort, 4000)
    .option('--data <folder>', 'where all state is kept', '.tarishi')
    .option('--no-demo', 'create no demo account and send no demo payment')
    .option('--strict-urls', 'refuse http:// and loopback webhooks, as a deployed gateway does')
    .action(dev);
}
