import { type Command, Option } from 'commander';
import { SIGNED_FORMATS } from '../../verify/index.ts';
import { collectRepeated, gatewayCommand, parseSeconds, parseTime } from '../options.ts';
import type { VerifyOptions } from './run.ts';

export const verifyCommand = (): Command =>
  gatewayCommand('verify', "check a webhook's signature, and say why it does not match")
    .argument('[body-file]', 'the body as it arrived; - is standard input', '-')
    .option('-H, --header <header>', 'such as "webhook-id: evt_1"; one for each header', collectRepeated)
    .option('--headers <file>', 'headers as a JSON object, or one a line')
    .addOption(new Option('--secret <secret>', "the receiver's secret").env('WEBHOOK_SECRET').makeOptionMandatory())
    .addOption(new Option('--format <format>', 'what the receiver expects (default: any)').choices(SIGNED_FORMATS))
    .option('--tolerance <seconds>', 'how old a request may be', parseSeconds, 300)
    .option('--at <time>', 'when it arrived: an ISO time, or an age such as 2h (default: now)', parseTime)
    .option('--delivery <id>', "compare with the gateway's log of this delivery; nothing else needs a gateway")
    .action(async (file: string, options: VerifyOptions) => (await import('./run.ts')).verify(file, options));
