import { type Command, Option } from 'commander';
import { SECOND } from '../../lambdas/domain/time.ts';
import type { StatementApi } from '../../lambdas/providers/mpesa/statement/api.ts';
import { compareStatement } from '../../lambdas/providers/mpesa/statement/compare.ts';
import {
  IMPORT_TIMEOUT_MS,
  type ImportRequest,
  importPayments,
} from '../../lambdas/providers/mpesa/statement/import.ts';
import { DATE_ORDERS, type DateOrder } from '../../lambdas/providers/mpesa/statement/types.ts';
import { messageOf } from '../../local/errors.ts';
import { Gateway, isTemporaryError } from '../api/client.ts';
import { CommandError } from '../errors.ts';
import { type AppOptions, appCommand } from '../options.ts';
import { print, printNote, showProgress } from '../output.ts';
import { timeoutOption } from '../waiting.ts';
import { readStatementFile } from './read-file.ts';
import { count, printComparison, printResultAsJson } from './report.ts';

interface ReconcileOptions extends AppOptions {
  readonly apply?: boolean;
  readonly announce: boolean;
  readonly dateOrder?: DateOrder;
  readonly timeout: number;
}

const LOG_PROGRESS_EVERY = 5 * SECOND;

const statementApiOf = (gateway: Gateway): StatementApi => ({
  get: (path, query) => gateway.get(path, query),
  post: (path, body) => gateway.call('POST', path, body),
  isTemporary: isTemporaryError,
});

/** A terminal shows progress on one line. A log file or pipe gets a line now and then. */
function progressOf(verb: string, total: number): (done: number) => void {
  let loggedAt = performance.now();
  return (done) => {
    const text = `${verb} ${count(done)} of ${count(total)} payments`;
    showProgress(text);
    if (process.stderr.isTTY || performance.now() - loggedAt < LOG_PROGRESS_EVERY) return;
    loggedAt = performance.now();
    printNote(text);
  };
}

/** Returns how many payments were recorded. */
async function importMissing(api: StatementApi, request: ImportRequest): Promise<number> {
  const reportProgress = progressOf('Recorded', request.payments.length);
  let recorded = 0;
  const { imported, refused } = await importPayments(api, request, (soFar) => {
    recorded = soFar;
    reportProgress(soFar);
  }).catch((error) => {
    const state = `${count(recorded)} of ${count(request.payments.length)} payments are known to be recorded`;
    throw new CommandError(`${messageOf(error)}. ${state}. It is safe to run the command again`);
  });
  for (const { receipt, reason } of refused) printNote(`error: ${receipt} was not recorded: ${reason}`);
  if (refused.length > 0) process.exitCode = 1;
  return imported;
}

async function reconcile(file: string, options: ReconcileOptions): Promise<void> {
  const { apply, announce, dateOrder, timeout, json } = options;
  const gateway = new Gateway(options);
  const api = statementApiOf(gateway);
  const app = await gateway.app(options.app, 'mpesa');
  showProgress(`Reading ${file}`);
  const statement = await readStatementFile(file, dateOrder);
  const comparison = await compareStatement(api, app, statement, progressOf('Compared', statement.payments.length));

  for (const warning of comparison.warnings) printNote(`warning: ${warning}`);
  if (!json) printComparison(statement, comparison);
  const { missing } = comparison;
  const request = { appId: app.id, shortcode: statement.shortcode, payments: missing, announce };
  const imported = apply ? await importMissing(api, { ...request, timeoutMs: timeout * SECOND }) : 0;

  if (json) return printResultAsJson(statement, comparison, imported);
  if (missing.length === 0) return print('\nNo payment is missing.');
  if (!apply) return print('\nNothing was changed. Run again with --apply to record the missing payments.');
  const manner = announce ? '' : ', without sending webhooks';
  print(`\nRecorded ${count(imported)} of ${count(missing.length)} missing payments${manner}.`);
}

export const reconcileCommand = (): Command =>
  appCommand('reconcile', "compare an M-Pesa statement with the gateway's records")
    .argument('<file>', 'the statement, as XLS, XLSX or CSV')
    .option('--apply', 'record the missing payments')
    .option('--no-announce', 'with --apply, send no webhooks or texts for them')
    .addOption(new Option('--date-order <order>', 'for dates that could be read either way').choices(DATE_ORDERS))
    .addOption(timeoutOption(IMPORT_TIMEOUT_MS / SECOND, 'stop waiting after this long without progress'))
    .action(reconcile);
