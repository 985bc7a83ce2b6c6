import type { Message, Transaction } from '../api/resources.ts';
import { CommandError } from '../errors.ts';
import { MESSAGE_COLUMNS, TRANSACTION_COLUMNS } from '../logs/columns.ts';
import { print, printJson, printList, printRow } from '../output.ts';
import { stopSignal, type WaitOptions } from '../waiting.ts';
import { CATALOGUE, type CatalogueEntry } from './catalogue.ts';
import { type FactFlags, factsOf } from './facts.ts';
import { assessReply, type PreparedRequest, prepareRequest, type SentRequest, sendInTurn } from './send.ts';
import { withStandIn } from './stand-in.ts';
import { findTarget, type Target, type TargetOptions } from './target.ts';

export interface SimulateOptions extends TargetOptions, FactFlags, WaitOptions {
  readonly providerKey?: string;
  readonly dryRun?: boolean;
}

async function printOutcome(
  entry: CatalogueEntry,
  recordId: string | null,
  sent: SentRequest[],
  { api }: Target,
  options: SimulateOptions,
): Promise<void> {
  const isGood = sent.every((one) => assessReply(one).isGood);
  if (!isGood) process.exitCode = 1;
  const isSms = sent.some(({ url }) => url.includes('/api/sms/'));
  const [log, filter] = isSms ? ['messages', 'message_id'] : ['transactions', 'transaction_id'];
  const isRecorded = api && options.wait && isGood && recordId;
  const [record = null] = isRecorded
    ? await api.gateway.list(`/apps/${api.app.id}/${log}`, { [filter]: recordId }, 1)
    : [];

  if (options.json) {
    const callbacks = sent.map(({ label, body, reply, callback }) => {
      const { id = null, status = null, reason = null } = callback ?? {};
      return { label, id, status, reason, body, reply };
    });
    return printJson({ scenario: entry.name, subject: recordId, callbacks, record });
  }
  if (!record) return isGood && recordId ? printRow(['Its id:', recordId]) : undefined;
  print('');
  if (isSms) printList([record as Message], MESSAGE_COLUMNS, options);
  else printList([record as Transaction], TRANSACTION_COLUMNS, options);
}

function printRequests(requests: PreparedRequest[], { json }: SimulateOptions): void {
  const asText = ({ method, url, headers, body }: PreparedRequest): string =>
    [`${method} ${url}`, ...Object.entries(headers).map((header) => header.join(': ')), '', body].join('\n');
  if (json) printJson(requests.map(({ label, method, url, headers, body }) => ({ label, method, url, headers, body })));
  else print(requests.map(asText).join('\n\n'));
}

export function listScenarios(options: { json?: boolean }): void {
  const rows = CATALOGUE.map(({ name, provider, summary }) => ({ name, provider, summary }));
  printList(
    rows,
    { SCENARIO: (row) => row.name, PROVIDER: (row) => row.provider, STORY: (row) => row.summary },
    options,
  );
}

export async function simulate(name: string, options: SimulateOptions): Promise<void> {
  const entry = CATALOGUE.find((one) => one.name === name.toLowerCase());
  if (!entry) throw new CommandError(`There is no scenario "${name}". "tarishi simulate --list" shows them`);
  const { provider, signing } = entry;
  if (signing && !options.providerKey)
    throw new CommandError(
      `Pass the app's ${signing.setting} as --provider-key, to sign with. The API never returns it`,
    );

  const target = await findTarget(provider, options);
  const { recordId, callbacks } = entry.build(factsOf(options, entry, target.api?.app.settings ?? {}));
  const requests = callbacks.map((callback) => prepareRequest(callback, entry, target, options.providerKey));
  if (options.dryRun) return printRequests(requests, options);

  const signal = stopSignal();
  const sent = await withStandIn(entry.standIn, target, options, (onSend) =>
    sendInTurn(requests, entry, target, { ...options, signal, onSend }),
  );
  await printOutcome(entry, recordId, sent, target, options);
}
