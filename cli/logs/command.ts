import { type Command, Option } from 'commander';
import { Gateway, type Query } from '../api/client.ts';
import type { DeliveryDetail } from '../api/resources.ts';
import { CommandError } from '../errors.ts';
import { type AppOptions, appCommand, parseCount, parseTime } from '../options.ts';
import {
  type Columns,
  cellsOf,
  print,
  printFields,
  printJsonLine,
  printList,
  printNote,
  printRow,
  showProgress,
} from '../output.ts';
import { isLogId } from '../replay.ts';
import { stopSignal } from '../waiting.ts';
import { CALLBACK_COLUMNS, DELIVERY_COLUMNS, MESSAGE_COLUMNS, TRANSACTION_COLUMNS } from './columns.ts';
import { followLog, type Row } from './follow.ts';

interface LogOptions extends AppOptions {
  readonly follow?: boolean;
  readonly status?: string;
  readonly transaction?: string;
  readonly reference?: string;
  readonly webhook?: number;
  readonly since?: string;
  readonly until?: string;
  readonly limit: number;
}

const LOGS = new Map<string, Columns<never>>([
  ['deliveries', DELIVERY_COLUMNS],
  ['transactions', TRANSACTION_COLUMNS],
  ['callbacks', CALLBACK_COLUMNS],
  ['messages', MESSAGE_COLUMNS],
]);

function queryOf(log: string, { status, transaction, reference, webhook, since, until }: LogOptions): Query {
  if (webhook && log !== 'deliveries') throw new CommandError('--webhook filters only deliveries');
  if (reference && log === 'messages') throw new CommandError('Messages have no reference');
  const spelled =
    log === 'transactions' ? status?.toUpperCase().replace(/^(STATUS_)?/, 'STATUS_') : status?.toLowerCase();
  const subject = log === 'messages' ? 'message_id' : 'transaction_id';
  return { status: spelled, [subject]: transaction, reference, webhook_id: webhook, since, until };
}

async function showEntry(gateway: Gateway, id: string, options: LogOptions): Promise<void> {
  const entry = await gateway.get<Partial<DeliveryDetail>>(
    `/${id.startsWith('cb_') ? 'callbacks' : 'deliveries'}/${id}`,
  );
  if (options.json) return printFields(entry, options);
  printFields({ ...entry, attempts: null, body_base64: null }, options);
  for (const attempt of entry.attempts ?? []) {
    print('');
    printFields(attempt, options);
  }
}

async function logs(log: string, options: LogOptions): Promise<void> {
  if (isLogId(log)) return showEntry(new Gateway(options), log, options);
  const columns = LOGS.get(log) as Columns<Row> | undefined;
  if (!columns)
    throw new CommandError(`There is no log "${log}". Name one of ${[...LOGS.keys()].join(', ')}, or an id`);
  const query = queryOf(log, options);
  const gateway = new Gateway(options);
  const appId = options.app || (await (options.webhook ? appOfWebhook(gateway, options.webhook) : onlyApp(gateway)));
  const path = `/apps/${appId}/${log}`;
  if (!options.follow) {
    showProgress(`Reading ${log}`);
    return printList(await gateway.list<Row>(path, query, options.limit), columns, options);
  }
  const signal = stopSignal();
  if (process.stderr.isTTY) printNote(`Following the ${log} of app ${appId}. Ctrl-C stops.`);
  const show = (row: Row): void => (options.json ? printJsonLine(row) : printRow(cellsOf(row, columns)));
  await followLog(gateway, { path, query, backlog: options.limit, show, signal }).catch((error) => {
    if (!signal.aborted) throw error;
  });
}

const onlyApp = async (gateway: Gateway): Promise<number> => (await gateway.app(undefined)).id;

const appOfWebhook = async (gateway: Gateway, id: number): Promise<number> =>
  (await gateway.get<{ app_id: number }>(`/webhooks/${id}`)).app_id;

export const logsCommand = (): Command =>
  appCommand('logs', "show or follow an app's logs, or show one entry in full")
    .argument('[log]', `${[...LOGS.keys()].join(', ')}, or the id of a delivery or callback`, 'deliveries')
    .addOption(new Option('-f, --follow', 'go on showing entries as they appear or change').conflicts('until'))
    .option('--status <status>', 'such as failed')
    .option('--transaction <id>', "a receipt, or another of the provider's ids")
    .option('--reference <text>', 'what the payer gave as the account')
    .option('--webhook <id>', "one webhook's deliveries", parseCount)
    .option('--since <time>', 'an ISO time, or an age such as 2h', parseTime)
    .option('--until <time>', 'an ISO time, or an age such as 1h', parseTime)
    .option('-n, --limit <count>', 'how many of the newest to show', parseCount, 20)
    .action(logs);
