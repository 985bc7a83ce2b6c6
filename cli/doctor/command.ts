import { styleText } from 'node:util';
import { type Command, Option } from 'commander';
import { Gateway, type GatewayOptions } from '../api/client.ts';
import { gatewayCommand, parseCount, parseTime } from '../options.ts';
import { print, printJson, showProgress, toOneLine } from '../output.ts';
import { stopSignal, timeoutOption } from '../waiting.ts';
import { type Finding, Findings } from './findings.ts';
import { type CheckOptions, runChecks } from './run-checks.ts';

type DoctorFlags = GatewayOptions & Omit<CheckOptions, 'signal'>;

const COLOURS = { ok: 'green', skipped: 'gray', warning: 'yellow', failed: 'red' } as const;
const STATUS_WIDTH = 9;
const CHECK_WIDTH = 19;

function printFinding(finding: Finding): void {
  const { status, check, detail } = finding;
  showProgress();
  process.stdout.write(styleText(COLOURS[status], status.padEnd(STATUS_WIDTH), { stream: process.stdout }));
  print(`${check.padEnd(CHECK_WIDTH)} ${toOneLine(detail)}`);
  if ('fix' in finding) print(`${''.padEnd(STATUS_WIDTH + CHECK_WIDTH)} Fix: ${toOneLine(finding.fix)}`);
}

async function doctor(flags: DoctorFlags): Promise<void> {
  const gateway = new Gateway(flags);
  const signal = stopSignal();
  const findings = new Findings(flags.json ? (): void => undefined : printFinding, signal);
  await runChecks(gateway, { ...flags, signal }, findings);

  const count = (status: Finding['status']): number => findings.all.filter((one) => one.status === status).length;
  if (count('failed') > 0) process.exitCode = 1;
  if (flags.json) return printJson({ ok: count('failed') === 0, checks: findings.all });
  print(
    `\n${count('ok')} ok, ${count('warning')} with a warning, ${count('failed')} failed, ${count('skipped')} skipped.`,
  );
}

export const doctorCommand = (): Command =>
  gatewayCommand('doctor', 'check that a deployment works, with a throwaway app, and name the fix for what does not')
    .option('--app <id>', "check only this one of the account's real apps", parseCount)
    .addOption(
      new Option('--since <time>', 'how far back to look for unreadable and rejected callbacks')
        .default(parseTime('7d'), '7d')
        .argParser(parseTime),
    )
    .option('--quick', 'do not wait for a retry and a sweep, which take up to two minutes')
    .addOption(timeoutOption(45, 'how long each stage of the test payment may take'))
    .action(doctor);
