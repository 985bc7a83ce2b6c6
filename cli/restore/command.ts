import { Command } from 'commander';
import { confirmOrFail } from '../confirm.ts';
import { parseList } from '../options.ts';
import { printJson, showProgress } from '../output.ts';
import { printReport } from './report.ts';
import type { RestoreOptions } from './restore.ts';

interface RestoreFlags extends RestoreOptions {
  readonly yes?: boolean;
  readonly json?: boolean;
}

const addToList = (text: string, earlier: string[] = []): string[] => [...earlier, ...parseList(text)];

async function run(flags: RestoreFlags): Promise<void> {
  // Loaded here, since the AWS SDK would slow down the start of every other command.
  const { DynamoDBClient } = await import('@aws-sdk/client-dynamodb');
  const { restore } = await import('./restore.ts');
  // A new table throttles a bulk copy until it has grown, so a write may need many tries.
  const requestHandler = { requestTimeout: 30_000, throwOnRequestTimeout: true };
  const client = new DynamoDBClient({ maxAttempts: 10, requestHandler });
  try {
    const report = await restore(client, flags, () => {
      showProgress();
      return confirmOrFail(`write to ${flags.stateTable} and ${flags.logTable}`, flags);
    });
    if (flags.json) printJson(report);
    else printReport(report);
    if (report.unrepaired.length > 0) process.exitCode = 1;
  } finally {
    client.destroy();
  }
}

export const restoreCommand = (): Command =>
  new Command('restore')
    .description("repair a running gateway's tables from backups, with the AWS credentials and region of this shell")
    .requiredOption('--state-table <name>', "the stack's StateTable output")
    .requiredOption('--log-table <name>', "the stack's LogTable output")
    .option('--state-backup <name>', 'a table that DynamoDB restored from a backup of the state table')
    .option('--log-backup <name>', 'the same for the log table')
    .option('--include <names...>', 'restore these withheld things, such as key:3 webhook:7, or all', addToList)
    .option('--overwrite <prefixes...>', 'also replace readable items under these keys, such as txn#12', addToList)
    .option('--dry-run', 'show what would be done, and change nothing')
    .option('--yes', 'do not ask')
    .option('--json', 'print JSON')
    .action(run);
